"""Instructions per trial on arm64, with NEON and without, counted under QEMU.

An emulator's speed says nothing of a real processor's, so nothing is timed.
"""

import json
import os
import re
import shutil
import subprocess
from collections.abc import Mapping
from pathlib import Path

from . import ours

ROOT = Path(__file__).parents[1]
PROGRAM = ours.SCRATCH / "spikephase-arm64"
PLUGIN = ours.SCRATCH / "count_instructions.so"

# One point on each of the paper's 25 panels, and its ten stimuli.
ONE_POINT_A_PANEL = ours.settings(realizations=1, samples=1)
SWEEPS = {
    "Izhikevich": ["izhikevich-paper", *ONE_POINT_A_PANEL],
    "LIF": ["lif-quick", *ONE_POINT_A_PANEL],
}

# One point of each, in short trials, since an emulator is slow.
CIRCUITS: dict[str, tuple[str, dict[str, float]]] = {
    "Brunel, 100 ms": ("brunel-quick", {"g": 5, "eta": 2, "duration_ms": 100}),
    "Vogels-Abbott, 100 ms": ("vogels-abbott", {"w_exc": 0.6, "w_inh": 6.7, "duration_ms": 100}),
}


def build() -> None:
    ours.SCRATCH.mkdir(parents=True, exist_ok=True)
    for_arm = os.environ | {"GOARCH": "arm64"}
    subprocess.run(["go", "build", "-o", PROGRAM, "./cmd/spikephase"], cwd=ROOT, env=for_arm, check=True)
    banner = subprocess.check_output(["qemu-aarch64", "--version"], text=True)
    major = int(re.findall(r"version (\d+)", banner)[0])
    version = f"-DPLUGIN_VERSION={1 if major < 9 else 2}"
    source = ROOT / "bench/count_instructions.c"
    subprocess.run(["cc", "-O2", "-shared", "-fPIC", version, "-o", PLUGIN, source], check=True)


def count(sweep: list[str], neon: bool) -> tuple[float, int]:
    """Return the millions of instructions and the trials of a process that wires, simulates and caches."""
    folder = ours.SCRATCH / "neon"
    shutil.rmtree(folder, ignore_errors=True)
    flags = ["--out", str(folder), "--shard", "0/1", "--workers", "1", "--json"]
    done = subprocess.run(
        ["qemu-aarch64", "-plugin", str(PLUGIN), str(PROGRAM), "run", *sweep, *flags],
        env=os.environ | ({} if neon else {"GODEBUG": "cpu.asimd=off"}),
        capture_output=True,
        text=True,
        check=True,
    )
    instructions = int(re.findall(r"instructions: (\d+)", done.stderr)[0])
    stages = {stage["name"]: stage["computed"] for stage in json.loads(done.stdout)["stages"]}
    return instructions / 1e6, stages["simulate"]


def millions_per_trial(sweep: list[str], neon: bool) -> float:
    millions, trials = count(sweep, neon)
    return millions / trials


def millions_for_one_more(preset: str, point: Mapping[str, float], neon: bool) -> float:
    """Leave out the wiring of a circuit, which outweighs a short trial."""
    text = (ROOT / f"experiments/{preset}.toml").read_text()
    experiment = ours.write("neon.toml", text[: text.index("[hexbin]")])
    sweep = [
        str(experiment),
        *ours.settings(realizations=1, **point),
        "--set",
        "metrics.discard_ms=0",
    ]
    one, _ = count([*sweep, *ours.settings(repeats=1)], neon)
    three, _ = count([*sweep, *ours.settings(repeats=3)], neon)
    return (three - one) / 2


def main() -> None:
    build()
    rows = []
    for name, sweep in SWEEPS.items():
        scalar, neon = millions_per_trial(sweep, neon=False), millions_per_trial(sweep, neon=True)
        rows.append([name, scalar, neon, scalar / neon])
    for name, (preset, point) in CIRCUITS.items():
        scalar = millions_for_one_more(preset, point, neon=False)
        neon = millions_for_one_more(preset, point, neon=True)
        rows.append([name, scalar, neon, scalar / neon])
    ours.show("Millions of arm64 instructions per trial", ["model", "scalar", "NEON", "ratio"], rows)
