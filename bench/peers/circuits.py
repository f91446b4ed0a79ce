"""The circuits that other simulators run beside us, and what such a run gives."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

STEP_MS = 0.1


@dataclass(frozen=True)
class Timing:
    loop_seconds: float  # the simulation loop alone
    rate_hz: float  # over all neurons and the whole run
    wiring_seconds: float | None = None  # if the peer drew the edges itself


@dataclass(frozen=True)
class Brunel:
    """One of the four examples of Brunel (2000), on the network of the preset brunel-paper."""

    name: str
    g: float
    eta: float


REGIMES = [Brunel("AI", 5, 2), Brunel("SI, fast", 6, 4), Brunel("SI, slow", 4.5, 0.9), Brunel("SR", 3, 2)]
BRUNEL_MS = 1200

# The conductance benchmark, as in the preset vogels-abbott. Conductances are in units of the leak.
COBA_MS = 1000
COBA_EXCITATORY, COBA_NEURONS = 3200, 4000
COBA_W_EXC, COBA_W_INH = 0.6, 6.7
COBA_KICK_HZ, COBA_KICK_MS = 200, 50

BRAIN_MS = 1000
BRAIN_NEURONS = 138_639  # as in the fly brain of Shiu et al. (2024)
BRAIN_DRIVE_HZ = 150
BRAIN_WEIGHT = 0.7  # mV a synapse, at which a few hundred neurons respond


@dataclass(frozen=True)
class Brain:
    sources: NDArray[np.int64]
    targets: NDArray[np.int64]
    synapses: NDArray[np.int64]  # negative from an inhibitory source
    driven: NDArray[np.int64]


def made_up_brain() -> Brain:
    """Return a workload of a fly brain's size, with 15 million edges. It is not biology.

    Neurons lie on a ring and mostly reach near ones, but their numbers hide that order. Degrees and
    counts of synapses have heavy tails.
    """
    neurons, driven = BRAIN_NEURONS, 21
    random = np.random.default_rng(1)
    degrees = np.minimum(random.lognormal(4.355, 0.85, neurons).astype(int) + 1, 8000)
    sources = np.repeat(np.arange(neurons), degrees)
    reach = (600 * random.pareto(1.0, len(sources)) + 1).astype(np.int64)
    reach *= random.choice([-1, 1], len(sources))
    sources, targets = np.divmod(np.unique(sources * neurons + (sources + reach) % neurons), neurons)
    synapses = np.minimum(np.floor(1 + 3.2 * random.pareto(2.0, len(sources))), 2400).astype(np.int32)
    signs = np.where(random.random(neurons) < 0.35, -1, 1)
    signs[:driven] = 1
    numbers = random.permutation(neurons)
    return Brain(numbers[sources], numbers[targets], synapses * signs[sources], numbers[:driven])
