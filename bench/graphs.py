"""How the 2015 paper's common panel changes with the graph and with the spread of strengths."""

import pandas as pd
from scipy import stats

from . import ours

GRAPHS = {0: "random", 1: "small world", 2: "scale free"}
GOOD_STOPS = 6


def by_network(run: ours.Run) -> pd.DataFrame:
    """Return each statistic for each network. Shares are in percent."""
    network = ["graph", "strength_sd", "realization"]
    trials, points = run.table("trials"), run.table("points")
    trials = trials[trials.stimulus > 0]
    shares = {name: 100.0 * (trials.outcome == name) for name in ("rested", "sustained", "saturated")}
    ranges = {"good points": 100.0 * (points.dynamic_range >= GOOD_STOPS), "stops": points.dynamic_range}
    return pd.concat(
        [
            trials[network].assign(**shares).groupby(network).mean(),
            points[network].assign(**ranges).groupby(network).mean(),
        ],
        axis="columns",
    )


def with_interval(values: pd.Series) -> str:
    low, high = stats.ttest_1samp(values, 0).confidence_interval()
    return f"{values.mean():.1f} ({low:.1f} to {high:.1f})"


def main() -> None:
    networks = by_network(ours.run("izhikevich-wiring", "izhikevich-wiring", keep=True))
    rows = [
        [GRAPHS[int(graph)], "log-normal" if spread else "equal", *group.apply(with_interval)]
        for (graph, spread), group in networks.groupby(["graph", "strength_sd"])
    ]
    ours.show("Means over networks, with 95% intervals", ["graph", "strengths", *networks.columns], rows)
