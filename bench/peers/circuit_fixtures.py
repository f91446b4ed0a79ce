"""Write the small circuits of testdata/circuits that hold our other neurons to Brian2.

Brian2 integrates the published equations in float64, by its own Euler method.
Run it from the root of the repository:

    python -m bench.peers.circuit_fixtures
"""

import csv
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import brian2
import numpy as np

TESTDATA = Path(__file__).parents[2] / "testdata/circuits"
NEURONS, EXCITATORY, EDGES, STEPS, STEP_MS = 40, 30, 300, 2000, 0.1


@dataclass(frozen=True)
class Circuit:
    model: str
    synapse: str
    constants: Mapping[str, float]
    bias: tuple[float, float]  # the range that each neuron's is drawn from
    weights: tuple[float, float]  # excitatory and inhibitory
    # The rest is in Brian2's language, with potentials as numbers of mV.
    equations: str
    threshold: str
    reset: str
    arrivals: tuple[str, str] = ("g_exc += effect", "g_inh -= effect")


DECAY = """
dg_exc/dt = -g_exc / (tau_exc_ms * ms) : 1
dg_inh/dt = -g_inh / (tau_inh_ms * ms) : 1
"""
CONDUCTANCES = "synaptic = g_exc * (v_exc - v) + g_inh * (v_inh - v) : 1" + DECAY
CURRENTS = "synaptic = g_exc - g_inh : 1" + DECAY
ADEX = """
upswing = slope * exp((v - v_threshold) / slope) : 1
dv/dt = (v_rest - v + upswing - u + bias + synaptic) / (tau_ms * ms) : 1 (unless refractory)
du/dt = (a * (v - v_rest) - u) / (tau_w_ms * ms) : 1
"""
SYNAPSES = {"tau_exc_ms": 5, "tau_inh_ms": 10}
REVERSALS = {"v_exc": 0, "v_inh": -80}
ADEX_CONSTANTS = SYNAPSES | {
    "tau_ms": 9.4,
    "v_rest": -70.6,
    "v_init": -65,
    "v_reset": -60,
    "v_threshold": -50.4,
    "v_peak": -30,
    "slope": 2,
    "tau_w_ms": 144,
    "a": 0.13,
    "b": 2.7,
}

CIRCUITS = {
    "conductance": Circuit(
        "lif",
        "conductance",
        SYNAPSES
        | REVERSALS
        | {
            "tau_ms": 20,
            "refractory_ms": 5,
            "v_rest": -60,
            "v_init": -57,
            "v_reset": -62,
            "v_threshold": -50,
        },
        bias=(6, 20),
        weights=(0.017, -0.11),
        equations="dv/dt = (v_rest - v + bias + synaptic) / (tau_ms * ms) : 1 (unless refractory)\n"
        + CONDUCTANCES,
        threshold="v >= v_threshold",
        reset="v = v_reset",
    ),
    "izhikevich": Circuit(
        "izhikevich",
        "delta",
        {"a": 0.02, "b": 0.2, "c": -60, "d": 6, "v_peak": 30, "v_init": -70, "u_init": -14, "substeps": 1},
        bias=(2, 12),
        weights=(0.31, -0.73),
        # As in NeMo, u sees the new v. An arrival is a current that lasts one step.
        equations="""
        rise = (0.04 * v**2 + 5 * v + 140 - u + bias) / ms + arrived / dt : Hz
        dv/dt = rise : 1
        du/dt = a * (b * (v + dt * rise) - u) / ms : 1
        darrived/dt = -arrived / dt : 1
        """,
        threshold="v >= v_peak",
        reset="v = c; u += d",
        arrivals=("arrived += effect", "arrived += effect"),
    ),
    "adex-current": Circuit(
        "adex",
        "current",
        ADEX_CONSTANTS | {"refractory_ms": 0},
        bias=(15, 35),
        weights=(0.8, -1.3),
        equations=ADEX + CURRENTS,
        threshold="v >= v_peak",
        reset="v = v_reset; u += b",
    ),
    "adex-conductance": Circuit(
        "adex",
        "conductance",
        ADEX_CONSTANTS | REVERSALS | {"refractory_ms": 2},
        bias=(15, 35),
        weights=(0.017, -0.06),
        equations=ADEX + CONDUCTANCES,
        threshold="v >= v_peak",
        reset="v = v_reset; u += b",
    ),
}


@dataclass(frozen=True)
class Network:
    bias: np.ndarray
    sources: np.ndarray
    targets: np.ndarray
    strengths: np.ndarray
    delay_steps: np.ndarray


def draw_network(circuit: Circuit) -> Network:
    """Return a network with fractional strengths, repeated pairs and self-connections."""
    random = np.random.default_rng(1)
    return Network(
        bias=random.uniform(*circuit.bias, NEURONS).round(2),
        sources=random.integers(NEURONS, size=EDGES),
        targets=random.integers(NEURONS, size=EDGES),
        strengths=random.uniform(0.5, 10, EDGES).round(3),
        delay_steps=random.integers(1, 40, EDGES),
    )


def simulate(circuit: Circuit, network: Network) -> list[tuple[int, int]]:
    """Return the step and the neuron of each spike, with steps counted our way."""
    dt = STEP_MS * brian2.ms
    refractory_ms = circuit.constants.get("refractory_ms", 0)
    neurons = brian2.NeuronGroup(
        NEURONS,
        "\n".join([circuit.equations, "bias : 1"]),
        threshold=circuit.threshold,
        reset=circuit.reset,
        refractory=refractory_ms * brian2.ms + dt,  # Brian2 counts the step of the spike
        method="euler",
        namespace=dict(circuit.constants),
        dt=dt,
    )
    neurons.bias = network.bias
    neurons.v = circuit.constants["v_init"]
    if "u_init" in circuit.constants:
        neurons.u = circuit.constants["u_init"]
    monitor = brian2.SpikeMonitor(neurons)
    simulation = brian2.Network(neurons, monitor)

    # Brian2 delivers after its neurons have moved, which is a step late for a delta synapse.
    delay_steps = network.delay_steps - (circuit.synapse == "delta")
    excitatory = network.sources < EXCITATORY
    for rows, weight, arrival in zip(
        [excitatory, ~excitatory], circuit.weights, circuit.arrivals, strict=True
    ):
        synapses = brian2.Synapses(neurons, neurons, "effect : 1", on_pre=arrival, dt=dt)
        synapses.connect(i=network.sources[rows], j=network.targets[rows])
        synapses.effect = weight * network.strengths[rows]
        synapses.delay = delay_steps[rows] * dt
        simulation.add(synapses)

    simulation.run((STEPS - 1) * dt, namespace={})
    # Brian2 stamps a spike with the start of its step, and we with the end.
    steps = np.rint(monitor.t / dt).astype(int) + 1
    return sorted(zip(steps.tolist(), monitor.i[:].tolist(), strict=True))


def experiment(circuit: Circuit) -> str:
    neuron = {"model": circuit.model, "synapse": circuit.synapse, **circuit.constants}
    lines = ['model = "circuit"', "", "[parameters]", f"duration_ms = {STEPS * STEP_MS:g}"]
    lines += [f"w_exc = {circuit.weights[0]}", f"w_inh = {circuit.weights[1]}"]
    lines += [
        "",
        "[record]",
        'trials = "all"',
        "",
        "[nodes]",
        'file = "cells.csv"',
        'id = "name"',
        "",
        "[neuron]",
    ]
    lines += [f"{key} = {json.dumps(value)}" for key, value in neuron.items()]
    lines += ['bias = { column = "bias" }']
    for population, transmitter in [("exc", "ACh"), ("inh", "GABA")]:
        lines += ["", f"[populations.{population}]", f'where = {{ transmitter = "{transmitter}" }}']
    for population in ["exc", "inh"]:
        lines += [
            "",
            "[[connections]]",
            'file = "edges.csv"',
            f'from = "{population}"',
            f'weight = "w_{population}"',
        ]
        lines += ['strength = { column = "synapses" }', 'delay_ms = { column = "lag" }']
    return "\n".join(lines) + "\n"


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def write(folder: Path, circuit: Circuit) -> None:
    network = draw_network(circuit)
    names = np.array([f"N{neuron:02}" for neuron in range(NEURONS)])
    transmitters = np.where(np.arange(NEURONS) < EXCITATORY, "ACh", "GABA")
    lags = (network.delay_steps * STEP_MS).round(1)
    cells = zip(names, transmitters, network.bias, strict=True)
    edges = zip(names[network.sources], names[network.targets], network.strengths, lags, strict=True)
    spikes = [(names[neuron], round(step * STEP_MS, 1)) for step, neuron in simulate(circuit, network)]

    folder.mkdir(exist_ok=True)
    (folder / "circuit.toml").write_text(experiment(circuit))
    write_table(folder / "cells.csv", ["name", "transmitter", "bias"], cells)
    write_table(folder / "edges.csv", ["pre", "post", "synapses", "lag"], edges)
    write_table(folder / "spikes.csv", ["name", "time_ms"], spikes)


def main() -> None:
    brian2.prefs.codegen.target = "numpy"
    for name, circuit in CIRCUITS.items():
        write(TESTDATA / name, circuit)


if __name__ == "__main__":
    main()
