"""How many trials `refine` needs for the error that uniform sampling has, against a dense run."""

import numpy as np

from . import ours
from .diagrams import side_by_side

# The paper's common network. The truth has the same networks as each test, and far more points.
EXPERIMENT = """
model = "izhikevich"
realizations = 4
record = "none"
[hexbin]
gridsize = 8
bootstrap = 100
"""
DENSE = 2500
START = 40  # samples on each network before refining
BUDGET = 100  # samples' worth of points in all
UNIFORM = [50, 100, 200, 400]
SEEDS = range(11, 23)
METRICS = ["dynamic_range", "dominant_hz", "last_spike_ms", "max_rate_hz"]


def squared_error(truth: ours.Run, run: ours.Run, metric: str) -> float:
    """Return the mean over hexagons, as a share of the map's range. A white hexagon counts as 0."""
    both = side_by_side(truth, run, metric).fillna(0)
    return float((((both["first"] - both["second"]) / np.ptp(both["first"])) ** 2).mean())


def main() -> None:
    experiment = ours.write("refine.toml", EXPERIMENT)
    uniform = {metric: np.zeros(len(UNIFORM)) for metric in METRICS}
    refined = dict.fromkeys(METRICS, 0.0)

    def sweep(name: str, seed: int, samples: int, keep: bool = True) -> ours.Run:
        flags = ours.settings(seed=seed, samples=samples)
        return ours.run(name, experiment, *flags, "--until", "hexbin", keep=keep)

    for seed in SEEDS:
        truth = sweep("truth", seed, DENSE, keep=False)
        for i, samples in enumerate(UNIFORM):
            run = sweep("test", seed, samples, keep=i > 0)
            for metric in METRICS:
                uniform[metric][i] += squared_error(truth, run, metric) / len(SEEDS)
        for metric in METRICS:
            folder, points = sweep("test", seed, START).folder, str(4 * (BUDGET - START))
            run = ours.command(folder, "refine", folder, "--points", points, "--metric", metric)
            refined[metric] += squared_error(truth, run, metric) / len(SEEDS)

    rows = []
    for metric, error in refined.items():
        # Errors fall as samples grow; the samples for an error are interpolated on logarithmic axes.
        falling = np.minimum.accumulate(uniform[metric])
        needed = float(np.exp(np.interp(-np.log(error), -np.log(falling), np.log(UNIFORM))))
        bound = "at most " if error < falling[-1] else ""
        plain = uniform[metric][UNIFORM.index(BUDGET)]
        rows.append([metric, 4 * BUDGET, float(plain**0.5), error**0.5, f"{bound}{BUDGET / needed:.2f}"])
    header = ["map", "points", "error, uniform", "error, refined", "share of uniform's trials for that error"]
    ours.show("Refinement", header, rows)
