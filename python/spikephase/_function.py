"""A Python function as the program of an experiment."""

import contextlib
import functools
import importlib
import io
import os
import pickle
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from ._errors import Error
from ._fingerprint import Fingerprint

# Names the pickle. It lasts as long as one call, so a result folder never holds or names one.
PICKLE_VARIABLE = "SPIKEPHASE_FUNCTION"


@dataclass
class Parcel:
    """What a worker is sent."""

    function: Callable[..., Any]
    in_equations: list[tuple[Any, str, object]]  # see Fingerprint
    time_unit: str | None


class Function:
    """A function as it is now. Its digest is part of `command`, and so of every trial's key."""

    def __init__(self, function: Callable[..., Any], time_unit: str | None) -> None:
        self._function, self._time_unit = function, time_unit
        self._digest, _ = self._pack()
        self.command = [_python(), "-P", "-m", "spikephase._worker", self._digest]

    @contextlib.contextmanager
    def offered(self) -> Iterator[dict[str, str]]:
        """The environment in which `command` runs the function."""
        digest, parcel = self._pack()
        if digest != self._digest:
            raise Error(
                "the function, or something that it uses, has changed since this sweep; sweep it again"
            )
        with tempfile.TemporaryDirectory(prefix="spikephase-") as scratch:
            path = Path(scratch, digest)
            path.write_bytes(parcel)
            search_path = os.pathsep.join(os.path.abspath(folder) for folder in sys.path)
            yield {PICKLE_VARIABLE: str(path), "PYTHONPATH": search_path, "MPLBACKEND": "agg"}

    def _pack(self) -> tuple[str, bytes]:
        packed = io.BytesIO()
        try:
            fingerprint = Fingerprint([self._function, self._time_unit])
            _Pickler(packed).dump(Parcel(self._function, fingerprint.in_equations, self._time_unit))
        except (pickle.PicklingError, TypeError, RecursionError) as error:
            raise Error(
                f"the function uses something that cannot be sent to a worker ({error}); "
                "create that inside the function"
            ) from error
        return fingerprint.hex, packed.getvalue()


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        # NEST's module is of a class of its own, which cloudpickle does not take for a module.
        if isinstance(value, ModuleType) and type(value) is not ModuleType:
            return importlib.import_module, (value.__name__,)
        # A notebook's cached helper would be sent by its name, which a worker cannot find.
        if hasattr(type(value), "cache_info") and value.__module__ == "__main__":
            return functools.cache, (value.__wrapped__,)
        return super().reducer_override(value)


def _python() -> str:
    """This Python: by its plain name if that finds it, so that trials outlive the environment's path."""
    beside = shutil.which("python", path=os.path.dirname(sys.executable))
    return "python" if beside and os.path.samefile(beside, sys.executable) else sys.executable
