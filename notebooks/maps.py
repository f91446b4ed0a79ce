"""A map as the notebooks show it: with a title, or with the reason why it is absent."""

from collections.abc import Mapping

import numpy as np
from matplotlib.colorbar import Colorbar
from matplotlib.colors import Colormap, Normalize
from result_folder import Results


def phase_diagram(
    results: Results,
    metric: str,
    title: str,
    cmap: str | Colormap = "viridis",
    norm: Normalize | None = None,
    marks: Mapping[str, tuple[float, float]] | None = None,
) -> Colorbar | None:
    """Draw one map of `hexbins`, and return its colour bar if it has one.

    `norm` is meant for values in the metric's unit, so a map of variances or counts ignores it.
    """
    aggregates = results.table("hexbins", ["aggregate"], metric=metric)["aggregate"]
    if aggregates.empty:
        print(f"{title}: no map of {metric} here. No trial has a value, or hexbin.metrics leaves it out.")
        return None
    if aggregates[0] in ("variance", "count") and norm is not None:
        cmap, norm = "viridis", None
    panels = np.ravel(results.plot(metric, cmap=cmap, norm=norm, marks=marks))
    panels[0].figure.suptitle(title)
    return next((shapes.colorbar for axes in panels for shapes in axes.collections if shapes.colorbar), None)
