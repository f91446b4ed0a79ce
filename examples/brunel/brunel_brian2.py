"""A small network of Brunel (2000) in Brian2: python brunel_brian2.py G ETA DURATION_MS SEED OUT"""

import sys

import brian2 as b2
import numpy as np
from brian2 import Hz, ms, mV

EXCITATORY, INHIBITORY = 400, 100
INDEGREES = 40, 10  # from each of the two
J_MV = 0.5

b2.prefs.codegen.target = "numpy"  # needs no compiler


def simulate(g: float, eta: float, duration_ms: float, seed: int) -> b2.SpikeMonitor:
    b2.seed(seed)
    size = EXCITATORY + INHIBITORY
    # Brian2 counts the step of the spike as refractory, so this is 2 ms after it.
    neurons = b2.NeuronGroup(
        size,
        "dv/dt = -v / (20*ms) : volt (unless refractory)",
        threshold="v >= 20*mV",
        reset="v = 10*mV",
        refractory=2.1 * ms,
        method="exact",
    )
    # Arrivals act before the threshold is tested, as in NEST. That adds a step to this delay of 1.5 ms.
    synapses = b2.Synapses(neurons, neurons, "w : volt", on_pre="v_post += w", delay=1.4 * ms)
    sources = np.concatenate([draw_sources(target) for target in range(size)])
    synapses.connect(i=sources, j=np.repeat(np.arange(size), sum(INDEGREES)))
    synapses.w = np.where(sources < EXCITATORY, J_MV, -g * J_MV) * mV
    drive = b2.PoissonInput(neurons, "v", N=1000, rate=eta / J_MV * Hz, weight=J_MV * mV)
    monitor = b2.SpikeMonitor(neurons)

    network = b2.Network(neurons, synapses, drive, monitor)
    network.schedule = ["start", "groups", "synapses", "thresholds", "resets", "end"]
    network.run(duration_ms * ms, namespace={})
    return monitor


def draw_sources(target: int) -> np.ndarray:
    """Distinct neurons of each population, never the target itself."""
    others = np.delete(np.arange(EXCITATORY + INHIBITORY), target)
    populations = others[others < EXCITATORY], others[others >= EXCITATORY]
    pairs = zip(populations, INDEGREES, strict=True)
    return np.concatenate([np.random.choice(members, count, replace=False) for members, count in pairs])


if __name__ == "__main__":
    g, eta, duration_ms, seed, out = sys.argv[1:]
    spikes = simulate(float(g), float(eta), float(duration_ms), int(seed))
    np.savetxt(out, np.column_stack([spikes.i, spikes.t]), fmt=["%d", "%.4f"], header="i t", comments="")
