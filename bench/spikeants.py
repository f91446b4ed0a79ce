"""SpikeAnts at the paper's Table 1, beside Brian2 and beside our step-by-step kernel."""

import numpy as np

from . import ours
from .peers import ants

COLONIES = 100  # that we run; the others run the first few
FEW = 4
STEPS = 100_000


def compare(size: int) -> list[object]:
    experiment = ours.write("ants.toml", f'model = "spikeants"\n[parameters]\nants = {size}')
    few = ours.run("few", experiment, *ours.settings(realizations=FEW, record="all"), "--until", "reduce")
    edges, states, activity = few.table("edges"), few.table("states"), few.table("activity")
    loop, whole, same = 0.0, 0.0, 0
    for trial in few.table("trials").itertuples():
        woken = states[(states.trial_id == trial.trial_id) & (states.state == "observing")]
        wake = np.rint(woken.groupby("node_id").time_ms.min() * ants.STEPS_PER_MS).astype(int)
        theirs = ants.run_colony(edges[edges.network_id == trial.network_id][["source", "target"]], wake, {})
        changes = activity[activity.trial_id == trial.trial_id]
        lengths = np.diff(np.rint(changes.time_ms * ants.STEPS_PER_MS).astype(int), append=STEPS)
        same += np.array_equal(np.repeat(changes.foraging, lengths), theirs.foraging)
        loop, whole = loop + theirs.loop_seconds, whole + theirs.run_seconds

    def each(colonies: int, *flags: str) -> float:
        sweep = ours.settings(realizations=colonies, record="none")
        return 1000 * ours.median_run("ants", experiment, *sweep, *flags).seconds / colonies

    fast, stepwise = each(COLONIES), each(2 * FEW, "--kernel", "portable")
    loop, whole = 1000 * loop / FEW, 1000 * whole / FEW
    return [size, fast, stepwise, loop, whole, loop / fast, stepwise / fast, f"{same} of {FEW}"]


def main() -> None:
    header = ["ants", "ours, ms", "step by step, ms", "Brian2's loop, ms", "its whole run, ms"]
    header += ["ratio to loop", "to step by step", "same nF(t)"]
    ours.show("SpikeAnts, on one core", header, [compare(size) for size in (150, 1000)])
