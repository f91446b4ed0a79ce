"""The hexagons are those of matplotlib's `hexbin`."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from result_folder import hexagon_corners
from support import PRESETS, SWEEPS, experiment, read

AGGREGATES = {"median": np.median, "mean": np.mean, "variance": np.var, "min": min, "max": max, "count": len}


def on_scale(panel: pd.Series, axis: str, values: object) -> np.ndarray:
    return np.log10(values) if panel[f"{axis}_scale"] == "log" else np.asarray(values)


def hexbin(axes: object, panel: pd.Series, rows: pd.DataFrame, source: str, aggregate: str) -> PolyCollection:
    limits = [on_scale(panel, axis, [panel[f"{axis}_min"], panel[f"{axis}_max"]]) for axis in "xy"]
    return axes.hexbin(
        rows[panel["x_axis"]],
        rows[panel["y_axis"]],
        rows[source].astype(float),
        gridsize=panel["gridsize_x"],
        extent=np.concatenate(limits),
        xscale=panel["x_scale"],
        yscale=panel["y_scale"],
        reduce_C_function=AGGREGATES[aggregate],
        mincnt=1,
    )


def by_place(centres: np.ndarray) -> np.ndarray:
    return np.lexsort(centres.round(6).T)


@pytest.mark.parametrize("name", PRESETS + SWEEPS)
def test_centres_counts_and_values(folder: Path) -> None:
    settings, hexbins = experiment(folder)["hexbin"], read(folder, "hexbins")
    points, trials = (read(folder, table).query("sweep == 'main'") for table in ("points", "trials"))
    panel_parameters = [settings[side] for side in ("columns", "rows") if settings[side] != "none"]
    axes, compared = Figure().subplots(), 0

    for asked in settings["metrics"]:
        source, _, aggregate = asked.partition(":")
        aggregate = aggregate or settings["aggregate"]
        binned = (points if source in points else trials).dropna(subset=source)
        for _, panel in read(folder, "panels").iterrows():
            rows, where = binned, f"{asked} in panel {panel['panel']}"
            for parameter in panel_parameters:
                rows = rows[rows[parameter] == panel[parameter]]
            got = hexbins[
                (hexbins[["source", "aggregate", "panel"]] == [source, aggregate, panel["panel"]]).all(axis=1)
            ]
            if rows.empty:
                assert got.empty, where
                continue
            values, counts = (hexbin(axes, panel, rows, source, how) for how in (aggregate, "count"))
            centres = np.column_stack([on_scale(panel, axis, got[axis]) for axis in "xy"])
            ours, theirs = by_place(centres), by_place(values.get_offsets())
            assert_allclose(centres[ours], values.get_offsets()[theirs], atol=1e-9, err_msg=where)
            assert_array_equal(got["count"].iloc[ours], counts.get_array()[theirs], err_msg=where)
            assert_allclose(got["value"].iloc[ours], values.get_array()[theirs], atol=1e-12, err_msg=where)
            compared += len(got)
    assert compared == len(hexbins) > 0


@pytest.mark.parametrize("name", ["izhikevich-axes", "spikeants-sampled"])
def test_the_sweeps_above_cover_every_aggregate_on_a_log_axis(folder: Path) -> None:
    assert set(read(folder, "hexbins")["aggregate"]) == AGGREGATES.keys()
    assert set(read(folder, "panels").iloc[0][["x_scale", "y_scale"]]) == {"linear", "log"}


def test_the_notebooks_draw_matplotlibs_shape(results: Callable[[str], Path]) -> None:
    folder = results("izhikevich-axes")
    panel, hexagons = read(folder, "panels").iloc[0], read(folder, "hexbins").query("panel == 0")
    drawn = hexbin(Figure().subplots(), panel, read(folder, "trials"), "energy", "count")
    shape, corners = drawn.get_paths()[0].vertices[:6], hexagon_corners(hexagons, panel)
    assert_allclose(corners[..., 0], np.outer(hexagons["x"], shape[:, 0]), rtol=1e-6)  # the log axis
    assert_allclose(corners[..., 1], np.add.outer(hexagons["y"].to_numpy(), shape[:, 1]), rtol=1e-6)
