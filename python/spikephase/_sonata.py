"""SONATA's HDF5 spike files, which the program reads only once they are converted to Parquet."""

import glob
import hashlib
import itertools
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ._errors import Error, optional
from ._spikes import MS_PER_UNIT

HDF5_ENDING = r"(?i)\.(h5|hdf5)\s*$"
ROWS_AT_ONCE = 1 << 20
UNIT_NAMES = {"second": "s", "seconds": "s", "millisecond": "ms", "milliseconds": "ms"}


def overrides_for_runs(
    experiment: str | Mapping[str, Any], overrides: Mapping[str, Any], converted: Path
) -> dict[str, Any]:
    """The settings that make a table of finished runs readable: its HDF5 files go into `converted`.

    There are none for any other experiment, nor for a table in a file that names no HDF5.
    """
    keys, base = (
        (_read_keys(experiment), Path(experiment).parent)
        if isinstance(experiment, str)
        else (experiment, Path())
    )
    if keys.get("model", "external") != "external":
        return {}
    runs = overrides.get("points", keys.get("points"))
    folder = Path()  # where the table's paths start
    if isinstance(runs, str | os.PathLike):
        path = Path(runs) if "points" in overrides else base / runs
        runs, folder = _read_runs(path), path.parent
    if not isinstance(runs, pd.DataFrame) or "spikes" not in runs:
        return {}
    if "folder" in keys.get("spikes", {}):
        folder = base / keys["spikes"]["folder"]
    folder = Path(overrides.get("spikes.folder", folder))
    paths = runs["spikes"].map(
        lambda cell: _readable(str(cell).strip(), folder, converted), na_action="ignore"
    )
    return {"points": runs.assign(spikes=paths), "spikes.folder": folder}


def _readable(pattern: str, folder: Path, converted: Path) -> str:
    if not re.search(HDF5_ENDING, pattern):
        return pattern
    names = [pattern] if (folder / pattern).exists() else sorted(glob.glob(pattern, root_dir=folder))
    if not names:
        raise Error(f"points: there is no spike file {folder / pattern}; correct the column spikes")
    return str(_convert([folder / name for name in names], converted))


def _read_keys(file: str) -> dict[str, Any]:
    try:
        return tomllib.loads(Path(file).read_text("utf-8-sig"))
    except (OSError, ValueError):
        return {}  # a preset, a folder, or a fault that the program explains


def _read_runs(path: Path) -> pd.DataFrame | None:
    try:
        if path.suffix == ".parquet":
            runs = pd.read_parquet(path)
        else:
            runs = pd.read_csv(path, sep=None, engine="python", dtype=str, encoding="utf-8-sig")
        runs = runs.rename(columns=str.strip)
        return runs if runs["spikes"].map(lambda cell: re.search(HDF5_ENDING, str(cell))).any() else None
    except Exception:
        return None  # the program reads more forms, and explains its refusals


def _convert(files: list[Path], folder: Path) -> Path:
    """One Parquet file for those of a run. It is named after their contents, so it is written once."""
    digest = hashlib.sha256()
    for file in files:
        with file.open("rb") as contents:
            digest.update(hashlib.file_digest(contents, "sha256").digest())
    target = folder.absolute() / f"{files[0].stem}-{digest.hexdigest()[:16]}.parquet"
    if target.exists():
        return target
    folder.mkdir(parents=True, exist_ok=True)
    unfinished = target.with_suffix(f".{os.getpid()}.tmp")
    chunks = (chunk for file in files for chunk in _chunks(file))
    first = next(chunks, _table("", np.empty(0), np.empty(0)))
    try:
        with pq.ParquetWriter(unfinished, first.schema) as writer:
            for chunk in itertools.chain([first], chunks):
                writer.write_table(chunk)
        unfinished.replace(target)
    finally:
        unfinished.unlink(missing_ok=True)
    return target


def _table(population: str, ids: np.ndarray, times_ms: np.ndarray) -> pa.Table:
    table = pa.table({"node_id": ids.astype(np.int64), "time_ms": times_ms})
    return table.append_column("population", pa.repeat(population, len(ids))) if population else table


def _chunks(path: Path) -> Iterator[pa.Table]:
    """A file's spikes, some at a time."""
    h5py = optional("h5py", f"Reading {path}")
    try:
        with h5py.File(path, "r") as file:
            spikes = file["spikes"]
            # An older file has no populations, and calls the ids gids.
            for population, group in [("", spikes)] if "gids" in spikes else spikes.items():
                ids, times = group["node_ids" if population else "gids"], group["timestamps"]
                if len(ids) != len(times):
                    raise Error(
                        f"{path}: {group.name} has {len(ids)} ids and {len(times)} times; write it again"
                    )
                scale = _ms_per_unit(path, times.attrs.get("units", "ms"))
                for start in range(0, len(ids), ROWS_AT_ONCE):
                    rows = slice(start, start + ROWS_AT_ONCE)
                    yield _table(population, ids[rows], times[rows].astype(float) * scale)
    except (OSError, KeyError, AttributeError, ValueError) as error:
        raise Error(
            f"{path}: this is no whole SONATA spike file ({error}); "
            "one has /spikes/POPULATION/node_ids and timestamps"
        ) from None


def _ms_per_unit(path: Path, stated: str | bytes) -> float:
    unit = stated.decode() if isinstance(stated, bytes) else str(stated)
    unit = UNIT_NAMES.get(unit, unit)
    if unit not in MS_PER_UNIT:
        raise Error(f"{path}: its timestamps are in {unit!r}; write them in ms")
    return MS_PER_UNIT[unit]
