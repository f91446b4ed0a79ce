"""The process that calls a swept function, trial after trial, as a persistent program (docs/external.md)."""

import inspect
import json
import os
import pickle
import random
import sys
import traceback
from pathlib import Path
from typing import Any

import numpy as np

from ._errors import Error
from ._function import PICKLE_VARIABLE, Parcel
from ._spikes import spike_table


def main(digest: str) -> None:
    path = Path(os.environ.get(PICKLE_VARIABLE, ""))
    if path.name != digest:
        sys.exit("This experiment's simulator is a Python function. Hand it to spikephase.sweep again.")
    # The function, and any program that it starts, must not read the requests.
    requests = os.fdopen(os.dup(0), encoding="utf-8")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    replies = os.fdopen(os.dup(1), "w", encoding="utf-8")

    parcel: Parcel = pickle.loads(path.read_bytes())
    for function, name, value in parcel.in_equations:
        function.__globals__[name] = value
    for request in requests:
        verdict = attempt(parcel, json.loads(request))
        sys.stdout.flush()
        sys.stderr.flush()
        print(f"\nspikephase: {verdict}", file=replies, flush=True)


def attempt(parcel: Parcel, trial: dict[str, Any]) -> str:
    """Run a trial, and say how it went."""
    random.seed(trial["seed"])
    np.random.seed(trial["seed"])
    arguments = trial["parameters"] | {"seed": trial["seed"]}
    accepted = inspect.signature(parcel.function).parameters
    if not any(argument.kind is argument.VAR_KEYWORD for argument in accepted.values()):
        arguments = {name: value for name, value in arguments.items() if name in accepted}
    try:
        spike_table(parcel.function(**arguments), parcel.time_unit).to_parquet(trial["out"], index=False)
    except Error as error:
        return f"failed {error}"
    except Exception as error:
        assert error.__traceback__
        traceback.print_exception(type(error), error, error.__traceback__.tb_next)
        return "failed " + " ".join(f"{type(error).__name__}: {error}".split())
    return "done"


if __name__ == "__main__":
    main(sys.argv[1])
