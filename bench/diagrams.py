"""Compare the hexagons and the claims of result folders."""

import pandas as pd

from . import ours


def side_by_side(first: ours.Run, second: ours.Run, metric: str) -> pd.DataFrame:
    """Return the columns `first` and `second` for each hexagon that has a value in either."""

    def values(run: ours.Run) -> pd.Series:
        hexagons = run.table("hexbins")
        return hexagons[hexagons.metric == metric].set_index(["panel", "x", "y"]).value

    return pd.concat({"first": values(first), "second": values(second)}, axis="columns")


def show_claims(runs: dict[str, ours.Run]) -> None:
    tables = [run.table("claims") for run in runs.values()]
    rows = [
        [claims[0].claim_id, claims[0].criterion]
        + [f"{c.estimate:.3g} ({c.low:.3g} to {c.high:.3g}), {c.verdict}" for c in claims]
        for claims in zip(*(table.itertuples() for table in tables), strict=True)
    ]
    ours.show("Claims", ["claim", "needed", *runs], rows)
