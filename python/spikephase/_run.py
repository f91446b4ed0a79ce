"""Running an experiment."""

import json
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from . import _program
from ._experiment import Translator
from ._result import Result


def run(
    experiment: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] | None = None,
    set: Mapping[str, Any] | None = None,
    *,
    workers: int = 0,
    quiet: bool = False,
) -> Result:
    """Bring a result folder up to date with an experiment, as `spikephase run` does.

    Args:
        experiment: A preset, a TOML file, a result folder, or a dict with the keys of such a file. Where a
            file would name a table, a dict may hold a DataFrame, a networkx graph or a matrix.
        out: The result folder. By default it is results/NAME, after the preset, the file or a dict's `name`.
        set: Keys to override, such as `{"samples": 50, "w_exc": [20, 40]}`.
        workers: Trials to run at once, or 0 for one on each core.
        quiet: Show nothing but warnings.

    Raises:
        Error: With the program's message.
        KeyboardInterrupt: Once the finished trials are saved. The same call continues from there.
    """
    with tempfile.TemporaryDirectory(prefix="spikephase-") as scratch:
        translator = Translator(Path(scratch))
        if isinstance(experiment, Mapping):
            source, text = "-", translator.document(experiment)
            out = out or Path("results", str(experiment.get("name", "experiment")))
        else:
            source, text = os.path.expanduser(experiment), ""
        flags = ["--json", f"--workers={workers}", *translator.settings(set or {})]
        if out:
            flags.append(f"--out={os.path.expanduser(out)}")
        printed = _program.call(["run", *flags, "--", source], stdin=text, quiet=quiet, reword=translator.reword)
    summary = json.loads(printed)
    return Result(summary["out"], summary)
