"""The claims of the SpikeAnts paper under each reading of what it leaves open."""

from . import ours
from .diagrams import show_claims


def main() -> None:
    readings = {
        "default": [],
        "always groom": ours.settings(timeout="groom"),
        "always forage": ours.settings(timeout="forage"),
        "clock off": ours.settings(clock_while_foraging="false"),
    }
    runs = {}
    for name, flags in readings.items():
        folder = f"reading {name}" if flags else "spikeants-paper"
        runs[name] = ours.run(folder, "spikeants-paper", *flags, keep=True)
    show_claims(runs)
