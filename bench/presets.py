"""Whole runs of the presets, and what it costs to cut a sweep into shards."""

from . import ours

PRESETS = ["izhikevich-quick", "spikeants-quick", "lif-quick", "izhikevich-paper", "spikeants-paper"]
SHARDS = 100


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


def sharded(preset: str, *flags: str) -> list[object]:
    single = ours.run("shards", preset, *flags, "--shard", "0/1", cores=1)
    shards = [
        ours.run("shards", preset, *flags, "--shard", f"{i}/{SHARDS}", cores=1, keep=i > 0).seconds
        for i in range(SHARDS)
    ]
    extra = (sum(shards) - single.seconds) / SHARDS
    return [preset, single.simulated, single.seconds, extra, max(shards) * SHARDS / sum(shards)]


def main() -> None:
    header = ["preset", "trials", "s", "outside the simulation", "memory, MB", "disk, MB", "report, MB"]
    ours.show("The presets, on two cores", [*header, "unchanged rerun, s"], map(whole, PRESETS))
    rows = [
        sharded("izhikevich-paper", *ours.settings(realizations=2)),
        sharded("spikeants-quick", *ours.settings(realizations=10)),
    ]
    header = ["sweep", "trials", "in one piece, s", "extra for each shard, s", "slowest over mean"]
    ours.show(f"{SHARDS} shards, one after another on one core", header, rows)
