"""Redraws the maps of the tables `panels`, `hexbins` and `blanks`: hexagons, grid cells or curves."""

from collections.abc import Mapping
from dataclasses import dataclass

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colorbar import Colorbar
from matplotlib.colorizer import Colorizer
from matplotlib.colors import Colormap, Normalize, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from result_folder import BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION, YELLOW, Results

PHASE_COLOURS = [SKY, GREEN, VERMILION, ORANGE, PURPLE, BLUE, YELLOW]  # in the order of a column's labels
BLANK_GREYS = ["0.87", "0.55", "0.72", "0.4"]
SURE_SHARE = 2 / 3  # a phase with fewer of a bin's votes is drawn paler

# The corners of a bin, as shares of its panel's grid spacing.
HEXAGON = {"x": np.array([1, 1, 0, -1, -1, 0]) / 2, "y": np.array([-1, 1, 2, 1, -1, -2]) / 6}
CELL = {"x": np.array([1, 1, -1, -1]) / 2, "y": np.array([-1, 1, 1, -1]) / 2}

Marks = Mapping[str, tuple[float, float]]  # texts, each with its x and y


@dataclass
class Axis:
    """One axis of a panel. The values of a list lie at 0, 1, 2 and so on, however they are spaced."""

    scale: str
    low: float
    high: float
    bins: int
    listed: np.ndarray | None

    def place(self, values: np.ndarray) -> np.ndarray:
        if self.listed is None:
            return values
        return np.interp(values, self.listed, np.arange(len(self.listed)))

    def corners(self, centres: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """A row of coordinates for each bin. On a log axis a bin is a ratio, not a difference."""
        places = self.place(centres)[:, None]
        if self.listed is not None:
            return places + offsets
        if self.scale == "log":
            return places * (self.high / self.low) ** (offsets / self.bins)
        return places + (self.high - self.low) * offsets / self.bins

    def settings(self, name: str) -> dict[str, object]:
        """Keywords for `Axes.set`."""
        if self.listed is None:
            return {f"{name}scale": self.scale, f"{name}lim": (self.low, self.high)}
        ticks = np.arange(0, len(self.listed), -(-len(self.listed) // 6))
        return {
            f"{name}lim": (-0.5, len(self.listed) - 0.5),
            f"{name}ticks": ticks,
            f"{name}ticklabels": [f"{value:.3g}" for value in self.listed[ticks]],
        }


class Panel:
    """A row of `panels`, with its bins of one map and the axes that it is drawn on."""

    def __init__(self, row: pd.Series, bins: pd.DataFrame, blanks: pd.DataFrame, axes: Axes) -> None:
        self.row, self.axes = row, axes
        self.bins, self.blanks = bins[bins["panel"] == row["panel"]], blanks[blanks["panel"] == row["panel"]]
        self.x, self.y = self._axis("x"), self._axis("y")

    def _axis(self, name: str) -> Axis:
        listed = None
        if self.row[f"{name}_listed"] and self.row["shape"] != "curve":
            listed = np.union1d(self.bins[name], self.blanks[name])
        low, high = self.row[f"{name}_min"], self.row[f"{name}_max"]
        return Axis(self.row[f"{name}_scale"], low, high, self.row[f"gridsize_{name}"], listed)

    def outlines(self, bins: pd.DataFrame) -> list[np.ndarray]:
        """The corners (x, y) of each bin."""
        shape = HEXAGON if self.row["shape"] == "hexagons" else CELL
        xs = self.x.corners(bins["x"].to_numpy(), shape["x"])
        ys = self.y.corners(bins["y"].to_numpy(), shape["y"])
        return list(np.stack([xs, ys], axis=-1))

    def draw_plane(self, colours: np.ndarray, greys: Mapping[str, str]) -> None:
        for bins, fills in ((self.blanks, self.blanks["reason"].map(greys).tolist()), (self.bins, colours)):
            tiles = PolyCollection(self.outlines(bins), facecolors=fills, edgecolors="face", linewidth=0.3)
            self.axes.add_collection(tiles)
        self.axes.set(**self.x.settings("x"), **self.y.settings("y"))

    def draw_curve(self, colours: np.ndarray, greys: Mapping[str, str]) -> None:
        line = pd.concat([self.bins[["x", "value"]], self.blanks[["x"]]]).sort_values("x")
        self.axes.plot(line["x"], line["value"], color="0.3", linewidth=1)  # it breaks at each blank
        sure = self.bins.dropna(subset=["low", "high"])
        self.axes.vlines(sure["x"], sure["low"], sure["high"], color="0.3", linewidth=1)
        self.axes.scatter(self.bins["x"], self.bins["value"], c=colours, zorder=3)
        for x, reason in zip(self.blanks["x"], self.blanks["reason"], strict=True):
            self.axes.axvline(x, color=greys[reason], linewidth=6, zorder=0)
        self.axes.set_xscale(self.x.scale)
        self.axes.xaxis.set_major_formatter("{x:g}")
        self.axes.tick_params(which="minor", labelbottom=False)

    def write(self, marks: Marks) -> None:
        for text, (x, y) in marks.items():
            if self.x.low <= x <= self.x.high and self.y.low <= y <= self.y.high:
                across, up = self.x.place(np.array([x]))[0], self.y.place(np.array([y]))[0]
                self.axes.text(across, up, text, ha="center", va="center", bbox={"fc": "white", "lw": 0})


def phase_diagram(
    results: Results,
    metric: str,
    title: str,
    cmap: str | Colormap = "viridis",
    norm: Normalize | None = None,
    marks: Marks | None = None,
) -> Colorbar | None:
    """Draw one map of `hexbins`, panel by panel, and return its colour bar if it has one.

    `norm` is meant for values in the metric's unit, so a map of variances or counts ignores it.
    """
    bins = results.table("hexbins", metric=metric)
    if bins.empty:
        print(f"{title}: no map of {metric} here. No trial has a value, or hexbin.metrics leaves it out.")
        return None
    rows, blanks = _read_panels(results), _read_blanks(results, metric, bins)
    source, aggregate = bins.iloc[0][["source", "aggregate"]]
    is_curve, is_category = rows["shape"][0] == "curve", aggregate == "mode"
    if aggregate in ("variance", "count"):
        cmap, norm = (cmap if norm is None else "viridis"), None
    scale = Colorizer(cmap, norm)
    scale.autoscale_None(bins["value"].to_numpy())
    phases = _phase_colours(results, source) if is_category else {}
    greys = dict(zip(sorted(set(blanks["reason"])), BLANK_GREYS * 4, strict=False))

    figure, grid, bar = _lay_out(rows["row"].max() + 1, rows["column"].max() + 1, share_y=is_curve)
    for _, row in rows.iterrows():
        panel = Panel(row, bins, blanks, grid[row["row"], row["column"]])
        colours = _votes(panel.bins, phases) if is_category else scale.to_rgba(panel.bins["value"].to_numpy())
        if is_curve:
            panel.draw_curve(colours, greys)
        else:
            panel.draw_plane(colours, greys)
            panel.write(marks or {})
        panel.axes.set_visible(True)
        panel.axes.tick_params(labelsize=8, which="both")
        panel.axes.set_title(_panel_title(results, row), fontsize=8, y=1)

    value_label = _value_label(results, source, aggregate)
    figure.suptitle(title)
    figure.supxlabel(_axis_label(results, rows["x_axis"][0]), fontsize="medium")
    figure.supylabel(value_label if is_curve else _axis_label(results, rows["y_axis"][0]), fontsize="medium")
    _add_legend(figure, phases, greys)
    if is_curve or is_category:
        bar.set_visible(False)
        return None
    return figure.colorbar(plt.cm.ScalarMappable(scale.norm, scale.cmap), cax=bar, label=value_label)


def _read_panels(results: Results) -> pd.DataFrame:
    """A folder of spikephase 0.1.0 has only hexagons, and no column that says so."""
    rows = results.arrow("panels")
    return rows if "shape" in rows else rows.assign(shape="hexagons", x_listed=False, y_listed=False)


def _read_blanks(results: Results, metric: str, bins: pd.DataFrame) -> pd.DataFrame:
    if "blanks" in results.rows:
        return results.table("blanks", metric=metric)
    return bins.assign(reason="").iloc[:0]


def _phase_colours(results: Results, source: str) -> dict[str, str]:
    return dict(zip(results.column(source)["labels"], PHASE_COLOURS * 4, strict=False))


def _votes(bins: pd.DataFrame, phases: Mapping[str, str]) -> np.ndarray:
    """The colour of each bin's commonest label, paler where the trials disagree."""
    colours = to_rgba_array(bins["label"].map(phases).tolist())
    is_unsure = bins["share"].to_numpy()[:, None] < SURE_SHARE
    return np.where(is_unsure, (colours + 1) / 2, colours)


def _value_label(results: Results, source: str, aggregate: str) -> str:
    unit = results.unit(source)
    if aggregate == "mode":
        return f"share of the commonest {source}"
    if aggregate == "variance" and unit:
        return f"variance of {source} ({unit})²"
    return f"{aggregate} of {source if aggregate == 'count' else results.label(source)}"


def _axis_label(results: Results, name: object) -> str:
    return results.label(name) if isinstance(name, str) else ""


def _panel_title(results: Results, row: pd.Series) -> str:
    names = [results.experiment["hexbin"].get(place, "none") for place in ("columns", "rows")]
    return "\n".join(f"{name} = {row[name]}" for name in names if name != "none")


def _add_legend(figure: Figure, phases: Mapping[str, str], greys: Mapping[str, str]) -> None:
    entries = [Patch(color=colour, label=label) for label, colour in phases.items()]
    entries += [Patch(color=grey, label=f"no value: {reason}") for reason, grey in greys.items()]
    if entries:
        corner = (0.99, 1 - 0.3 / figure.get_figheight())
        title = "paler: under 2/3 agree" if phases else None
        figure.legend(handles=entries, bbox_to_anchor=corner, fontsize=8, title=title, title_fontsize=8)


def _lay_out(rows: int, columns: int, share_y: bool) -> tuple[Figure, np.ndarray, Axes]:
    """A grid of hidden panels and a place for a colour bar. Automatic layout takes seconds on 25 panels."""
    side, gap = max(1.6, 4 / max(rows, columns)), 0.6  # inches, as are the margins below
    left, right, bottom, top = 0.9, 2.1, 0.65, 0.85
    across, up = columns * (side + gap) - gap, rows * (side + gap) - gap
    width, height = left + across + right, bottom + up + top
    figure = plt.figure(figsize=(width, height), layout="none")
    figure.subplots_adjust(
        left / width, bottom / height, 1 - right / width, 1 - top / height, gap / side, gap / side
    )
    grid = figure.subplots(rows, columns, squeeze=False, sharey=share_y)
    for axes in grid.flat:
        axes.set_visible(False)
    length = min(up - 0.4, 5)
    place = ((left + across + 0.25) / width, bottom / height, 0.22 / width, length / height)
    return figure, grid, figure.add_axes(place)
