"""Write the spikes of Brian2 and NEST that the Go tests of sim/internal/impulse compare with.

Run it from the root of the repository:

    python -m bench.peers.impulse_fixtures
"""

import gzip
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from . import impulse_brian2, impulse_nest
from .impulse import Network, Result, Trial

TESTDATA = Path(__file__).parents[2] / "sim/internal/impulse/testdata"


def small_network(delay_exc_ms: int, delay_inh_ms: int) -> Network:
    """Return 75 neurons, which is no multiple of a vector, with a few self-edges."""
    connected = np.random.default_rng([delay_exc_ms, delay_inh_ms]).random((75, 75)) < 0.12
    return Network(np.argwhere(connected), 75, 20, 200, delay_exc_ms, delay_inh_ms)


def case(
    network: Network, trials: Sequence[Trial], results: Sequence[Result], constants: Mapping[str, float]
) -> dict[str, Any]:
    shared = {name: value for name, value in asdict(network).items() if name != "edges"} | dict(constants)
    return {
        "edges": network.edges.tolist(),
        "trials": [
            {"parameters": shared | asdict(trial), "spikes": np.asarray(result.spikes).tolist()}
            for trial, result in zip(trials, results, strict=True)
        ],
    }


def write(name: str, package: str, cases: list[dict[str, Any]]) -> None:
    content = {"simulator": f"{package} {version(package)}", "networks": cases}
    text = json.dumps(content, separators=(",", ":"))
    (TESTDATA / f"{name}.json.gz").write_bytes(gzip.compress(text.encode(), mtime=0))


def main() -> None:
    cases = []
    trials = [Trial(14.3, -21.7, 6), Trial(27.1, -63.9, 3), Trial(41.9, -118.3, 60)]
    for delays in [(1, 1), (4, 4), (2, 7), (11, 1)]:
        network = small_network(*delays)
        cases.append(case(network, trials, impulse_brian2.run_izhikevich(network, trials, record=True), {}))
    write("izhikevich", "brian2", cases)

    cases = []
    trials = [Trial(6.13, -4.71, 14), Trial(9.37, -17.9, 9), Trial(16.3, -23.1, 2)]
    settings: list[tuple[tuple[int, int], dict[str, float]]] = [
        ((1, 1), {}),
        ((3, 3), {}),
        ((2, 5), {"refractory_ms": 0, "tau_ms": 3.5}),
        ((6, 1), {"refractory_ms": 5, "tau_ms": 24, "v_rest": -62, "v_reset": -66.5, "v_threshold": -49}),
        ((2, 1), {"v_rest": -50}),  # above the threshold, so neurons fire on their own
    ]
    for delays, constants in settings:
        network = small_network(*delays)
        if "v_rest" in constants:  # NEST would move these along with the resting potential
            constants = {"v_reset": -70, "v_threshold": -55} | constants
        cases.append(case(network, trials, impulse_nest.run_lif(network, trials, constants), constants))
    write("lif", "nest-simulator", cases)


if __name__ == "__main__":
    main()
