"""How the paper's diagram changes with 16 Euler sub-steps, and with LIF neurons."""

import numpy as np
import pandas as pd

from . import ours
from .diagrams import show_claims, side_by_side

BAND_EDGES = [0.1, 4, 7, 15, 31, 100]
PLACE = ["network_id", "w_exc", "w_inh", "stimulus"]


def changed(both: pd.DataFrame, metric: str) -> float:
    """Return the share of hexagons that appear, vanish, or change band or by over a tenth of the range."""
    if metric == "dominant_hz":
        moved = np.digitize(both["first"], BAND_EDGES) != np.digitize(both["second"], BAND_EDGES)
    else:
        moved = (both["first"] - both["second"]).abs() > (both["first"].max() - both["first"].min()) / 10
    return float((moved | both.isna().any(axis="columns")).mean())


def main() -> None:
    runs = {
        "4 sub-steps": ours.run("izhikevich-paper", "izhikevich-paper", keep=True),
        "16 sub-steps": ours.run("substeps", "izhikevich-paper", *ours.settings(substeps=16), keep=True),
        "LIF": ours.run(
            "lif", "lif-quick", *ours.settings(realizations=6, samples=100, hexbin__gridsize=12), keep=True
        ),
    }
    trials = {name: run.table("trials") for name, run in runs.items()}
    rows = []
    for name, t in trials.items():
        shares = [(t.outcome == outcome).mean() for outcome in ("rested", "sustained", "saturated")]
        shares.append(t.unstable.mean() if "unstable" in t else 0.0)
        bands = t[t.outcome == "sustained"].band.value_counts(normalize=True, dropna=False)
        listed = ", ".join(f"{band} {share:.0%}" for band, share in bands.items() if share >= 0.02)
        rows.append([name, *(f"{share:.1%}" for share in shares), listed])
    ours.show("Trials", ["", "rested", "sustained", "saturated", "unstable", "bands of the sustained"], rows)

    coarse, fine = runs["4 sub-steps"], runs["16 sub-steps"]
    metrics = ["dynamic_range", "dominant_hz", "last_spike_ms", "max_rate_hz", "peak_time_ms"]
    shown = [f"{changed(side_by_side(coarse, fine, metric), metric):.0%}" for metric in metrics]
    ours.show("Hexagons that change at 16 sub-steps", metrics, [shown])
    pairs = trials["4 sub-steps"].merge(trials["16 sub-steps"], on=PLACE)
    other = pairs.outcome_x != pairs.outcome_y
    flagged = pairs.unstable_x
    print(
        f"\nOf {len(pairs):,} trials, {other.mean():.1%} change their outcome: "
        f"{other[flagged].mean():.1%} of the unstable ones, and {other[~flagged].mean():.1%} of the rest."
    )
    show_claims(runs)
