"""A digest of what a function does, which is the same in every Python session.

It covers what a worker gets. What a notebook or the main script defines is pickled, so its code and the
values that it uses count. A module is imported, so its file counts, unless it is an installed library.
Comments, line numbers and unused variables do not count.
"""

import ast
import dis
import hashlib
import importlib.machinery
import importlib.util
import re
import site
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np
import pandas as pd

from . import _networks

LIBRARIES = [
    Path(folder).resolve()
    for folder in [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
] + [Path(__file__).resolve().parent]

# What Python adds to a class by itself.
CLASS_BOOKKEEPING = {"__dict__", "__weakref__", "__slotnames__", "__firstlineno__", "__doc__", "_abc_impl"}
ATTRIBUTE_STEPS = {"LOAD_ATTR", "LOAD_METHOD"}
BRIAN_OWN_NAMES = {"i", "j", "t", "dt", "N"}


class Fingerprint:
    """The digest of a function.

    Attributes:
        in_equations: Brian2 looks up the names in its equations among its caller's variables, where no pickle
            sees them. These are the global ones, each with the function that names it.
    """

    def __init__(self, function: object) -> None:
        self.in_equations: list[tuple[FunctionType, str, object]] = []
        self._known: dict[int, tuple[object, bytes]] = {}  # holds each object, so that its id stays its own
        self._sources: dict[str, bytes] = {}
        code = self._digest(function)
        self.hex = self._digest([code, sorted(self._sources.items())]).hex()[:32]

    def _digest(self, value: object) -> bytes:
        if value is None or value is ... or type(value) in (bool, int, float, complex, str):
            return hashlib.sha256(ascii(value).encode()).digest()
        if type(value) is bytes:
            return hashlib.sha256(b"bytes " + value).digest()
        if id(value) not in self._known:
            self._known[id(value)] = (value, b"itself")
            digest = hashlib.sha256(type(value).__name__.encode())
            for part in self._parts(value):
                digest.update(self._digest(part))
            self._known[id(value)] = (value, digest.digest())
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> list[Any]:
        """The things that make a value what it is."""
        if type(value) in (list, tuple):
            return list(value)
        if type(value) is dict:
            return list(value.items())
        if type(value) in (set, frozenset):
            return sorted(self._digest(member) for member in value)
        if isinstance(value, ModuleType):
            self._add_module(value.__name__)
            return [value.__name__]
        if _is_imported(value):
            self._add_module(value.__module__)
            return [value.__module__, value.__qualname__]
        if isinstance(value, FunctionType):
            return self._function_parts(value)
        if isinstance(value, CodeType):
            signature = [value.co_argcount, value.co_posonlyargcount, value.co_kwonlyargcount]
            names = [value.co_names, value.co_varnames, value.co_freevars]
            return [value.co_code, value.co_exceptiontable, value.co_consts, names, signature]
        if isinstance(value, type):
            members = {name: item for name, item in vars(value).items() if name not in CLASS_BOOKKEEPING}
            return [value.__qualname__, value.__bases__, members]
        if hasattr(type(value), "cache_info"):
            return [value.__wrapped__]
        return _data_parts(value)

    def _function_parts(self, function: FunctionType) -> list[Any]:
        steps = list(_instructions(function.__code__))
        for name in _imported_by(steps, function.__globals__.get("__package__")):
            self._add_module(name)
        loaded = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
        used = {name: function.__globals__[name] for name in sorted(loaded & function.__globals__.keys())}
        enclosed = [cell.cell_contents for cell in function.__closure__ or []]
        defaults = [function.__defaults__, function.__kwdefaults__]
        for value in [*used.values(), *enclosed]:
            self._add_submodules(value, {step.argval for step in steps if step.opname in ATTRIBUTE_STEPS})
        if "brian2" in sys.modules or any(step.argval == "brian2" for step in steps):
            constants = [step.argval for step in steps if step.opname == "LOAD_CONST"]
            for name in _names_in_equations(function, [*constants, *used.values(), *enclosed]):
                used[name] = function.__globals__[name]
                self.in_equations.append((function, name, used[name]))
        return [function.__code__, defaults, enclosed, used]

    def _add_submodules(self, package: object, attributes: set[str]) -> None:
        """After `import lab.model`, a function names only `lab`, and reaches the module as an attribute."""
        if not isinstance(package, ModuleType):
            return
        for name in {f"{package.__name__}.{attribute}" for attribute in attributes} & sys.modules.keys():
            self._add_module(name)
            self._add_submodules(sys.modules[name], attributes)

    def _add_module(self, name: str) -> None:
        """Count the file of a module of the user's, and those of the modules that it imports."""
        spec = _find_module(name)
        if name in self._sources or not spec or not spec.has_location or not spec.origin:
            return
        path = Path(spec.origin).resolve()
        if not path.is_file() or any(path.is_relative_to(folder) for folder in LIBRARIES):
            return
        self._sources[name] = path.read_bytes()
        if path.suffix == ".py":
            tree = ast.parse(self._sources[name], path)
            self._sources[name] = ast.dump(tree).encode()
            steps = list(_instructions(compile(tree, path, "exec", dont_inherit=True)))
            for imported in [spec.parent or name, *_imported_by(steps, spec.parent)]:
                self._add_module(imported)


def _data_parts(value: Any) -> list[Any]:
    """What a pickle would hold of a value, without the caches that pandas and networkx fill as they go."""
    if type(value) is np.ndarray:
        return [str(value.dtype), value.shape, value.tolist() if value.dtype.hasobject else value.tobytes()]
    if isinstance(value, pd.DataFrame):
        return [list(value.columns), value.index.to_numpy(), [cells.to_numpy() for _, cells in value.items()]]
    if isinstance(value, pd.Series):
        return [value.name, value.index.to_numpy(), value.to_numpy()]
    if _networks.is_graph(value):
        return [value.graph, list(value.nodes(data=True)), list(value.edges(data=True))]
    reducer = cloudpickle.Pickler.dispatch_table.get(type(value))
    reduced = reducer(value) if reducer else value.__reduce_ex__(4)
    if isinstance(reduced, str):
        return [reduced]
    return [list(part) if isinstance(part, Iterator) else part for part in reduced]


def _is_imported(value: Any) -> bool:
    """Whether a worker finds this function or class by its name."""
    module, name = getattr(value, "__module__", None), getattr(value, "__qualname__", None)
    if not isinstance(name, str) or not isinstance(module, str) or module == "__main__":
        return False
    if isinstance(value, type) and "<locals>" not in name and module in sys.modules:
        return True  # some built-in types have a name that their module does not list
    found: Any = sys.modules.get(module)
    for part in name.split("."):
        found = getattr(found, part, None)
    return found is value


def _find_module(name: str) -> importlib.machinery.ModuleSpec | None:
    """Where a module lies. Unlike importlib's find_spec, this imports no package on the way."""
    if name in sys.modules:
        return None if name == "__main__" else getattr(sys.modules[name], "__spec__", None)
    package = name.rpartition(".")[0]
    if not package:
        return importlib.util.find_spec(name)
    parent = _find_module(package)
    if not parent or not parent.submodule_search_locations:
        return None
    return importlib.machinery.PathFinder.find_spec(name, list(parent.submodule_search_locations))


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    """Those of some code, and of the functions and classes within it."""
    yield from (step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _imported_by(steps: list[dis.Instruction], package: str | None) -> Iterator[str]:
    """The names in import statements that may be modules."""
    for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME" and (package or not level.argval):
            name = importlib.util.resolve_name("." * level.argval + step.argval, package)
            yield name
            yield from (f"{name}.{member}" for member in members.argval or [])


def _names_in_equations(function: FunctionType, values: list[Any]) -> list[str]:
    """The function's global constants that the text among some values names."""
    texts = [str(value) for value in values if isinstance(value, str) or type(value).__name__ == "Equations"]
    words = set(re.findall(r"[A-Za-z]\w*", " ".join(texts)))
    words -= {*BRIAN_OWN_NAMES, *function.__code__.co_varnames, *function.__code__.co_cellvars}
    return sorted(word for word in words if _is_brian_constant(function.__globals__.get(word)))


def _is_brian_constant(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 0  # a quantity
    return isinstance(value, int | float | np.number) or type(value).__name__ == "TimedArray"
