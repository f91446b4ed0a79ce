"""Circuits in NEST, on one thread."""

import os
import time
from typing import Any

from . import circuits
from .circuits import Timing

os.environ.setdefault("PYNEST_QUIET", "1")

import nest  # noqa: E402


def brunel(regime: circuits.Brunel, duration_ms: float) -> Timing:
    began = _start()
    constants = {"tau_m": 20.0, "t_ref": 2.0, "E_L": 0.0, "V_m": 0.0, "V_reset": 10.0, "V_th": 20.0}
    cells = nest.Create("iaf_psc_delta", 12500, constants)
    drive = nest.Create("poisson_generator", params={"rate": regime.eta * 10000.0})
    nest.Connect(drive, cells, syn_spec={"weight": 0.1, "delay": 1.5})
    for sources, indegree, weight in (cells[:10000], 1000, 0.1), (cells[10000:], 250, -0.1 * regime.g):
        rule = {"rule": "fixed_indegree", "indegree": indegree}
        rule |= {"allow_autapses": False, "allow_multapses": False}
        nest.Connect(sources, cells, rule, {"weight": weight, "delay": 1.5})
    return _run(cells, duration_ms, began)


def vogels_abbott(duration_ms: float) -> Timing:
    """NEST integrates this neuron with adaptive Runge-Kutta steps, which is more work than ours."""
    began = _start()
    leak = 10.0  # nS
    constants = {"C_m": 200.0, "g_L": leak, "t_ref": 5.0, "E_L": -60.0, "V_m": -60.0, "V_reset": -60.0}
    constants |= {"V_th": -50.0, "E_ex": 0.0, "E_in": -80.0, "tau_syn_ex": 5.0, "tau_syn_in": 10.0}
    cells = nest.Create("iaf_cond_exp", circuits.COBA_NEURONS, constants)
    train = {"rate": float(circuits.COBA_KICK_HZ), "stop": float(circuits.COBA_KICK_MS)}
    excite = {"weight": circuits.COBA_W_EXC * leak, "delay": circuits.STEP_MS}
    inhibit = {"weight": -circuits.COBA_W_INH * leak, "delay": circuits.STEP_MS}
    rule = {"rule": "pairwise_bernoulli", "p": 0.02, "allow_autapses": False}
    nest.Connect(nest.Create("poisson_generator", params=train), cells, syn_spec=excite)
    nest.Connect(cells[: circuits.COBA_EXCITATORY], cells, rule, excite)
    nest.Connect(cells[circuits.COBA_EXCITATORY :], cells, rule, inhibit)
    return _run(cells, duration_ms, began)


def _start() -> float:
    nest.ResetKernel()
    nest.verbosity = nest.VerbosityLevel.ERROR
    nest.set(resolution=circuits.STEP_MS, local_num_threads=1)
    return time.perf_counter()


def _run(cells: Any, duration_ms: float, began: float) -> Timing:
    with nest.RunManager():
        ready = time.perf_counter()
        nest.Run(float(duration_ms))
        loop_seconds = time.perf_counter() - ready
    return Timing(loop_seconds, 1000 * nest.local_spike_counter / len(cells) / duration_ms, ready - began)
