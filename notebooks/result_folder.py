"""What the notebooks share: opening a result folder, and drawing its hexagons."""

import json
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colorbar import Colorbar
from matplotlib.colorizer import Colorizer
from matplotlib.colors import Colormap, Normalize
from matplotlib.figure import Figure

FORMAT = 1
STEPS = ("experiment", "generate", "simulate", "record", "reduce", "hexbin", "study", "report")
NOTEBOOKS = {"izhikevich": "izhikevich", "lif": "izhikevich", "spikeants": "spikeants"}  # by model

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
BLUE, SKY, GREEN, ORANGE, VERMILION, PURPLE = "#0072b2", "#56b4e9", "#009e73", "#e69f00", "#d55e00", "#cc79a7"
GREY = "#999999"
STYLE: dict[Any, Any] = {"figure.constrained_layout.use": True, "figure.dpi": 110, "legend.frameon": False}


class FolderError(Exception):
    """A folder that a notebook cannot use."""

    def _render_traceback_(self) -> list[str]:
        """Make Jupyter show the message alone."""
        return [str(self)]


class Results:
    """A finished result folder. With `notebook`, its model must be one that this notebook draws."""

    def __init__(self, folder: str | Path, notebook: str | None = None) -> None:
        self.path = Path(folder).expanduser().resolve()
        manifest = _read_manifest(self.path)
        self.model: str = manifest["model"]
        if notebook and NOTEBOOKS.get(self.model) != notebook:
            other = NOTEBOOKS.get(self.model, "tour")
            raise FolderError(
                f"{self.path} holds results of the {self.model} model, which this notebook does not draw. "
                f"Open {other}.ipynb instead."
            )
        self._files = _finished_files(self.path, manifest["steps"])
        self.experiment = tomllib.loads((self.path / "experiment.resolved.toml").read_text("utf-8"))
        self.rows: dict[str, int] = {}
        for file in self._files:
            if "rows" in file and file["path"].endswith(".parquet"):
                name = file["path"].split("/")[0]
                self.rows[name] = self.rows.get(name, 0) + file["rows"]

    def files(self, directory: str) -> list[str]:
        """The files of a table such as `trials` or `arrow/trials`, in the order of its rows."""
        paths = [str(self.path / f["path"]) for f in self._files if f["path"].startswith(directory + "/")]
        if not paths:
            raise FolderError(f"{self.path} has no table {directory}. It has {', '.join(self.rows)}.")
        return paths

    def table(self, name: str, columns: Sequence[str] | None = None, **equal: object) -> pd.DataFrame:
        """A table from Parquet. Keywords select rows while reading: `table("spikes", trial_id=...)`."""
        filters = [(column, "==", value) for column, value in equal.items()]
        table = pq.read_table(self.files(name), columns=columns, filters=filters or None, partitioning=None)
        return table.to_pandas()

    def arrow(self, name: str) -> pd.DataFrame:
        """A table from its Arrow copy, which needs no decoding."""
        parts = [pa.ipc.open_file(path).read_all() for path in self.files("arrow/" + name)]
        return pa.concat_tables(parts).to_pandas()

    def describe(self, name: str) -> dict[str, Any]:
        """What a table's files say of it: its `meaning`, and the unit and meaning of its `columns`."""
        return json.loads(pq.read_schema(self.files(name)[0]).metadata[b"spikephase.table"])

    def unit(self, column: str) -> str:
        """The unit of a column of `trials` or `points`; empty if it has none."""
        columns = self.describe("trials")["columns"] + self.describe("points")["columns"]
        return next(c["unit"] for c in columns if c["name"] == column)

    def label(self, column: str) -> str:
        unit = self.unit(column)
        return f"{column} ({unit})" if unit not in ("", column) else column

    def trial(self, trial_id: str) -> pd.Series:
        """A row of `trials`, with the settings that are the same in every trial and so are no columns."""
        row = self.table("trials", trial_id=trial_id).to_dict("records")[0]
        return pd.Series(self.experiment["parameters"] | self.experiment["metrics"] | row)

    def examples(self, role: str) -> list[pd.Series]:
        """The trials picked for a role, each with its row of `examples`. There may be none."""
        picked = self.table("examples", role=role).to_dict("records")
        return [pd.Series(self.trial(row["trial_id"]).to_dict() | row) for row in picked]


def _read_manifest(folder: Path) -> dict[str, Any]:
    if not folder.is_dir():
        raise FolderError(f"There is no folder {folder}. Set `folder` to one that `spikephase run` wrote.")
    try:
        manifest = json.loads((folder / "manifest.json").read_text("utf-8"))
        if manifest["format"] > FORMAT:
            raise FolderError(
                f"{folder} has format {manifest['format']}, and these notebooks read up to format {FORMAT}. "
                "Use the notebooks of the spikephase that wrote it."
            )
        return {"model": manifest["model"], "steps": manifest["steps"]}
    except FileNotFoundError:
        raise FolderError(f"{folder} is not a result folder: it has no manifest.json.") from None
    except (ValueError, KeyError, TypeError):
        raise _incomplete(folder, "manifest.json is damaged") from None


def _finished_files(folder: Path, steps: dict[str, Any]) -> list[dict[str, Any]]:
    files = []
    for step in STEPS:
        if not steps.get(step, {}).get("complete"):
            raise _incomplete(folder, f"the step {step} has not finished")
        files += [file for part in steps[step]["parts"] or [] for file in part["files"]]
    for file in files:
        path = folder / file["path"]
        if not path.is_file():
            raise _incomplete(folder, f"{file['path']} is missing")
        if path.stat().st_size != file["bytes"]:
            raise _incomplete(folder, f"{file['path']} is not the size that the manifest gives")
    return files


def _incomplete(folder: Path, why: str) -> FolderError:
    return FolderError(
        f"{folder} is incomplete: {why}. Ask for a whole copy, or finish it with `spikephase run {folder}`."
    )


def say_absent(axes: Axes, message: str) -> None:
    """Fill a chart's place when the sweep holds nothing for it."""
    axes.text(0.5, 0.5, message, ha="center", va="center", color="0.4", transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])


def hexagon_corners(hexagons: pd.DataFrame, panel: pd.Series) -> np.ndarray:
    """The six corners (x, y) of each hexagon. On a log axis a cell is a ratio, not a difference."""
    in_cells = {"x": np.array([1, 1, 0, -1, -1, 0]) / 2, "y": np.array([-1, 1, 2, 1, -1, -2]) / 6}
    corners = []
    for axis, offsets in in_cells.items():
        centres, shares = hexagons[axis].to_numpy()[:, None], offsets / panel[f"gridsize_{axis}"]
        low, high = panel[f"{axis}_min"], panel[f"{axis}_max"]
        log = panel[f"{axis}_scale"] == "log"
        corners.append(centres * (high / low) ** shares if log else centres + (high - low) * shares)
    return np.stack(corners, axis=-1)


def phase_diagram(
    results: Results, metric: str, title: str, cmap: str | Colormap = "viridis", norm: Normalize | None = None
) -> Colorbar | None:
    """Draw one map of `hexbins`, panel by panel, and return its colour bar if it has values.

    `norm` is meant for values in the metric's unit, so a map of variances or counts ignores it.
    """
    panels, hexagons = results.arrow("panels"), results.table("hexbins", metric=metric)
    if hexagons.empty:
        print(f"{title}: no map of {metric} here. No trial has a value, or hexbin.metrics leaves it out.")
        return None
    source, aggregate = hexagons.iloc[0][["source", "aggregate"]]
    label = f"{aggregate} of {results.label(source)}"
    if aggregate in ("variance", "count"):
        label = f"{aggregate} of {source}"
        if aggregate == "variance" and results.unit(source):
            label += f" ({results.unit(source)})²"
        cmap, norm = (cmap if norm is None else "viridis"), None
    colours = Colorizer(cmap, norm)
    colours.autoscale_None(hexagons["value"].to_numpy())

    figure, grid, bar = _lay_out(panels["row"].max() + 1, panels["column"].max() + 1)
    for axes in grid.flat:
        axes.set_visible(False)
    by = results.experiment["hexbin"]
    for _, panel in panels.iterrows():
        axes, inside = grid[panel["row"], panel["column"]], hexagons[hexagons["panel"] == panel["panel"]]
        shapes = PolyCollection(list(hexagon_corners(inside, panel)), colorizer=colours, edgecolors="face")
        shapes.set(array=inside["value"].to_numpy(), linewidth=0.3)
        axes.add_collection(shapes)
        axes.set(visible=True, xscale=panel["x_scale"], xlim=(panel["x_min"], panel["x_max"]))
        axes.set(yscale=panel["y_scale"], ylim=(panel["y_min"], panel["y_max"]))
        axes.tick_params(labelsize=8)
        names = [by[place] for place in ("columns", "rows") if by[place] != "none"]
        axes.set_title("\n".join(f"{name} = {panel[name]}" for name in names), fontsize=8, y=1)
    figure.suptitle(title)
    figure.supxlabel(results.label(by["x"]), fontsize="medium")
    figure.supylabel(results.label(by["y"]), fontsize="medium")
    return figure.colorbar(shapes, cax=bar, label=label)


def _lay_out(rows: int, columns: int) -> tuple[Figure, np.ndarray, Axes]:
    """A grid of panels and a place for their colour bar. Automatic layout takes seconds on 25 panels."""
    side, gap = max(1.6, 4 / max(rows, columns)), 0.6  # inches, as are the margins below
    across, up = columns * (side + gap) - gap, rows * (side + gap) - gap
    width, height = 0.9 + across + 1.2, 0.65 + up + 0.85
    figure = plt.figure(figsize=(width, height), layout="none")
    figure.subplots_adjust(
        0.9 / width, 0.65 / height, 1 - 1.2 / width, 1 - 0.85 / height, gap / side, gap / side
    )
    length = min(up, 5)
    place = ((width - 0.95) / width, (0.65 + (up - length) / 2) / height, 0.22 / width, length / height)
    return figure, figure.subplots(rows, columns, squeeze=False), figure.add_axes(place)
