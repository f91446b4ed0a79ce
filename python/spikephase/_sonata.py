"""SONATA's HDF5 spike files, which the program reads only once they are converted to Parquet."""

import glob
import hashlib
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ._errors import Error, optional
from ._spikes import MS_PER_UNIT

HDF5_ENDING = r"\.(h5|hdf5)\b"
ROWS_AT_ONCE = 1 << 20
UNIT_NAMES = {"second": "s", "seconds": "s", "millisecond": "ms", "milliseconds": "ms"}


def with_readable_spikes(points: Any, base: Path, converted: Path) -> Any:
    """The table of finished runs, with absolute paths in `spikes`, and Parquet files in place of HDF5.

    `points` is a DataFrame, whose paths start from the working folder, or the path of a table from `base`.
    A table in a file that names no HDF5 is left to the program, and the result is then None.
    """
    folder = Path.cwd()
    if isinstance(points, str | os.PathLike):
        path = base / points
        points, folder = _read_runs(path), path.parent
    if not isinstance(points, pd.DataFrame) or "spikes" not in points:
        return None

    def readable(cell: Any) -> str:
        pattern = folder.absolute() / os.path.expanduser(str(cell).strip())
        if not re.search(HDF5_ENDING + "$", pattern.name, re.IGNORECASE):
            return str(pattern)
        files = [pattern] if pattern.exists() else [Path(file) for file in sorted(glob.glob(str(pattern)))]
        if not files:
            raise Error(f"points: there is no spike file {pattern}; correct the column spikes")
        return str(_convert(files, converted))

    return points.assign(spikes=points["spikes"].map(readable, na_action="ignore"))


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
    schema = pa.schema({"population": pa.string(), "node_id": pa.uint64(), "time_ms": pa.float64()})
    try:
        with pq.ParquetWriter(unfinished, schema) as writer:
            for file in files:
                for population, ids, times_ms in _chunks(file):
                    writer.write_table(
                        pa.table([pa.repeat(population, len(ids)), ids, times_ms], schema=schema)
                    )
        unfinished.replace(target)
    finally:
        unfinished.unlink(missing_ok=True)
    return target


def _chunks(path: Path) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Runs of a file's spikes: their population, ids and times in ms."""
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
                    yield population, ids[rows], times[rows].astype(float) * scale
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
