"""What goes into and comes out of another simulator's run of the impulse protocol."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Network:
    """A graph, and the parameters that all its trials share. The names are spikephase's."""

    edges: Integers  # a row (source, target) for each edge
    neurons: int
    inhibitory: int
    duration_ms: int = 1024
    delay_exc_ms: int = 1
    delay_inh_ms: int = 1

    @property
    def excitatory(self) -> int:
        return self.neurons - self.inhibitory

    def by_type(self, exc: float, inh: float) -> NDArray[np.float64]:
        """Return one value for each excitatory neuron, then the other for each inhibitory one."""
        return np.where(np.arange(self.neurons) < self.excitatory, float(exc), float(inh))


@dataclass(frozen=True)
class Trial:
    w_exc: float
    w_inh: float
    stimulus: int


@dataclass(frozen=True)
class Result:
    exc: Integers  # excitatory spikes in each step
    inh: Integers
    loop_seconds: float  # the simulation loop alone
    run_seconds: float  # also setting the trial up and fetching its counts; never compiling
    spikes: Integers | None = None  # if recorded, a row (step, neuron) for each spike, sorted


def sorted_spikes(steps: Integers, neurons: Integers) -> Integers:
    """Return rows (step, neuron) in the order of spikephase's tables."""
    return np.column_stack([steps, neurons])[np.lexsort((neurons, steps))]
