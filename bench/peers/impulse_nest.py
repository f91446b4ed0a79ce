"""The impulse protocol in NEST, on one thread at a resolution of 1 ms."""

import os
import time
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .impulse import Network, Result, Trial, sorted_spikes

os.environ.setdefault("PYNEST_QUIET", "1")

import nest  # noqa: E402


def run_izhikevich(network: Network, trials: Sequence[Trial]) -> list[Result]:
    """Run the trials on NEST's `izhikevich`, at spikephase's default constants.

    NEST takes two half steps of v and one step of u, in float64, as Izhikevich (2003) did. That is
    not spikephase's scheme, so the spikes differ.
    """
    constants = {
        "consistent_integration": False,
        "V_th": 30.0,
        "U_m": -14.0,
        "a": network.by_type(0.02, 0.1),
        "b": 0.2,
        "c": -65.0,
        "d": network.by_type(8, 2),
    }
    return [_run(network, trial, "izhikevich", constants, rest=-70.0, forced=0.0) for trial in trials]


def run_lif(network: Network, trials: Sequence[Trial], constants: Mapping[str, float]) -> list[Result]:
    """Run the trials on `iaf_psc_delta`. Constants have spikephase's names, and default to NEST's."""
    names = {
        "tau_ms": "tau_m",
        "refractory_ms": "t_ref",
        "v_rest": "E_L",
        "v_reset": "V_reset",
        "v_threshold": "V_th",
    }
    given = {names[name]: float(value) for name, value in constants.items()}
    rest = given.get("E_L", nest.GetDefaults("iaf_psc_delta")["E_L"])
    return [_run(network, trial, "iaf_psc_delta", given, rest=rest, forced=1e60) for trial in trials]


def _run(
    network: Network, trial: Trial, model: str, constants: Mapping[str, Any], rest: float, forced: float
) -> Result:
    """Run one trial. A neuron is forced by starting at a potential from which it fires in step 0."""
    start = time.perf_counter()
    nest.ResetKernel()
    nest.verbosity = nest.VerbosityLevel.ERROR
    nest.set(resolution=1.0, local_num_threads=1)
    cells = nest.Create(model, network.neurons)
    cells.set({name: np.asarray(value).tolist() for name, value in constants.items()})
    cells.V_m = np.where(np.arange(network.neurons) < trial.stimulus, forced, rest).tolist()
    sources, targets = network.edges.T
    if len(sources) > 0:
        synapses = {
            "weight": network.by_type(trial.w_exc, trial.w_inh)[sources],
            "delay": network.by_type(network.delay_exc_ms, network.delay_inh_ms)[sources],
        }
        nest.Connect(sources + 1, targets + 1, "one_to_one", synapses)  # NEST counts from 1
    recorder = nest.Create("spike_recorder")
    nest.Connect(cells, recorder)

    with nest.RunManager():
        loop_start = time.perf_counter()
        nest.Run(float(network.duration_ms))
        loop_seconds = time.perf_counter() - loop_start

    events = recorder.events
    steps = np.rint(events["times"]).astype(np.int64) - 1  # a spike is stamped with its step's end
    neurons = np.asarray(events["senders"], np.int64) - 1
    exc = np.bincount(steps[neurons < network.excitatory], minlength=network.duration_ms)
    inh = np.bincount(steps[neurons >= network.excitatory], minlength=network.duration_ms)
    seconds = time.perf_counter() - start
    return Result(exc, inh, loop_seconds, seconds, sorted_spikes(steps, neurons))
