"""Whole runs of the presets."""

from . import ours

PRESETS = ["izhikevich-quick", "spikeants-quick", "lif-quick", "brunel-quick", "vogels-abbott"]
PRESETS += ["izhikevich-paper", "spikeants-paper", "brunel-paper"]


def whole(preset: str) -> list[object]:
    # A shard does nothing but simulate, so the run after it is everything else.
    simulating = ours.run(preset, preset, "--shard", "0/1")
    rest = ours.run(preset, preset, keep=True)
    again = ours.run(preset, preset, keep=True)
    seconds, memory = simulating.seconds + rest.seconds, max(simulating.megabytes, rest.megabytes)
    report = (rest.folder / "report.html").stat().st_size / 1e6
    outside = f"{rest.seconds / seconds:.0%}"
    return [
        preset,
        simulating.simulated,
        seconds,
        outside,
        memory,
        rest.disk_megabytes(),
        report,
        again.seconds,
    ]


def main() -> None:
    header = ["preset", "trials", "s", "outside the simulation", "memory, MB", "disk, MB", "report, MB"]
    ours.show("The presets, on two cores", [*header, "unchanged rerun, s"], map(whole, PRESETS))
