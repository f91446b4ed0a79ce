"""The exceptions."""

import importlib
from types import ModuleType


class Error(Exception):
    """Something that spikephase refuses or could not do. The message says where, and how to fix it."""

    __module__ = "spikephase"

    def _render_traceback_(self) -> list[str]:
        """Make Jupyter show the message alone."""
        return [str(self)]


class FolderError(Error):
    """A result folder that is missing, unfinished or damaged, or lacks what was asked of it."""

    __module__ = "spikephase"


def optional(package: str, purpose: str) -> ModuleType:
    """Import a package that is not installed with this one."""
    try:
        return importlib.import_module(package)
    except ModuleNotFoundError as error:
        if error.name != package:
            raise
        raise Error(f"{purpose} needs {package}; run `pip install {package}`") from None
