"""A small network of Brunel (2000) in NEST: python brunel_nest.py G ETA DURATION_MS SEED FOLDER"""

import sys

import nest

EXCITATORY, INHIBITORY = 400, 100
INDEGREES = 40, 10  # from each of the two
J_MV = 0.5
NEURON = {"tau_m": 20.0, "t_ref": 2.0, "E_L": 0.0, "V_m": 0.0, "V_reset": 10.0, "V_th": 20.0}


def simulate(g: float, eta: float, duration_ms: float, seed: int, folder: str) -> None:
    """Write the spikes into the folder, as NEST's own .dat file."""
    nest.ResetKernel()
    nest.set(rng_seed=seed, resolution=0.1, data_path=folder)
    neurons = nest.Create("iaf_psc_delta", EXCITATORY + INHIBITORY, NEURON)
    populations = neurons[:EXCITATORY], neurons[EXCITATORY:]
    for sources, indegree, weight in zip(populations, INDEGREES, (J_MV, -g * J_MV), strict=True):
        rule = {
            "rule": "fixed_indegree",
            "indegree": indegree,
            "allow_autapses": False,
            "allow_multapses": False,
        }
        nest.Connect(sources, neurons, rule, {"weight": weight, "delay": 1.5})
    drive = nest.Create("poisson_generator", params={"rate": eta * 1000 / J_MV})
    nest.Connect(drive, neurons, syn_spec={"weight": J_MV, "delay": 0.1})
    nest.Connect(neurons, nest.Create("spike_recorder", params={"record_to": "ascii"}))
    nest.Simulate(duration_ms)


if __name__ == "__main__":
    g, eta, duration_ms, seed, folder = sys.argv[1:]
    simulate(float(g), float(eta), float(duration_ms), int(seed), folder)
