"""What it costs to cut a sweep into shards, and how the finishing job grows with the trials."""

from . import ours

SHARDS = 50

# The paper's sweep on tiny networks: as many records, at a fraction of the simulating.
TINY = ours.settings(neurons=32, inhibitory=[2, 4, 6, 8, 10], stimulus=list(range(10)), duration_ms=128)


def sharded(preset: str, *flags: str) -> list[object]:
    single = ours.run("shards", preset, *flags, "--shard", "0/1", cores=1)
    shards = [
        ours.run("shards", preset, *flags, "--shard", f"{i}/{SHARDS}", cores=1, keep=i > 0).seconds
        for i in range(SHARDS)
    ]
    extra = (sum(shards) - single.seconds) / SHARDS
    return [preset, single.simulated, single.seconds, extra, max(shards) * SHARDS / sum(shards)]


def finished(samples: int) -> list[object]:
    flags = [*TINY, *ours.settings(samples=samples)]
    simulated = ours.run("finish", "izhikevich-paper", *flags, "--shard", "0/1").simulated
    run = ours.run("finish", "izhikevich-paper", *flags, keep=True)
    return [simulated, run.seconds, run.megabytes, sum(path.is_file() for path in run.folder.rglob("*"))]


def main() -> None:
    rows = [
        sharded("izhikevich-paper", *ours.settings(realizations=1, samples=60)),
        sharded("spikeants-quick"),
    ]
    header = ["sweep", "trials", "in one piece, s", "extra for each shard, s", "slowest over mean"]
    ours.show(f"{SHARDS} shards, one after another on one core", header, rows)
    header = ["trials", "s", "memory, MB", "files"]
    ours.show(
        "The finishing job of a sweep of tiny networks, on two cores", header, map(finished, [200, 2000])
    )
