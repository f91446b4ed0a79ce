"""How time and memory grow with workers, trials, neurons and duration."""

from . import ours

# Sustained activity, so that no trial ends early and every neuron fires at about the same rate.
SUSTAINED = """
model = "izhikevich"
record = "none"
[parameters]
w_exc = { uniform = [50, 70] }
w_inh = { uniform = [-90, -70] }
"""


def sized(samples: int = 200, neurons: int = 1000, duration_ms: int = 1024, degree: int = 20) -> ours.Run:
    flags = ours.settings(
        samples=samples,
        neurons=neurons,
        inhibitory=neurons * 2 // 5,
        connection_probability=degree / neurons,
        stimulus=neurons // 20,
        duration_ms=duration_ms,
    )
    return ours.median_run("scale", ours.write("scale.toml", SUSTAINED), *flags)


def main() -> None:
    cases = {
        "200 trials of 1,000 neurons for 1,024 ms": {},
        "10 times the trials": {"samples": 2000},
        "10 times the neurons": {"neurons": 10_000},
        "10 times the duration": {"duration_ms": 10_240},
        "100 times the neurons, a tenth of the trials": {"neurons": 100_000, "samples": 20},
        "100,000 neurons with 100 edges each, 4 trials": {"neurons": 100_000, "samples": 4, "degree": 100},
    }
    rows: list[list[object]] = []
    base = None
    for label, size in cases.items():
        run = sized(**size)
        base = base or run
        spikes = run.table("trials").energy.sum() / 1e6
        rows.append([label, run.seconds, run.seconds / base.seconds, float(spikes), run.megabytes])
    ours.show("Growth, on one core", ["sweep", "s", "times the first", "million spikes", "memory, MB"], rows)

    rows = []
    sweeps = {
        "izhikevich-paper": ours.settings(realizations=1, samples=100, record__trials=1),
        "spikeants-paper": ours.settings(realizations=1, record="none"),
    }
    for preset, flags in sweeps.items():
        one, two = (ours.median_run("cores", preset, *flags, cores=cores) for cores in (1, 2))
        rows.append([preset, one.simulated, one.seconds, two.seconds, one.seconds / two.seconds])
    ours.show("Two cores against one", ["sweep", "trials", "one, s", "two, s", "ratio"], rows)
