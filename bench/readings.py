"""The claims of the SpikeAnts paper under each reading of what it leaves open."""

from . import ours
from .diagrams import show_claims

# The paper preset with a coarser diagram. Its curves and its 10 runs a setting stay.
COARSE = ours.settings(
    connection_probability=[0.02, 0.044, 0.096, 0.21, 0.46, 0.68, 1],
    weight=[0.005, 0.013, 0.032, 0.079, 0.2, 0.5],
    record="none",
)


def main() -> None:
    readings = {
        "default": [],
        "always groom": ours.settings(timeout="groom"),
        "always forage": ours.settings(timeout="forage"),
        "clock off": ours.settings(clock_while_foraging="false"),
    }
    runs = {
        name: ours.run(f"reading {name}", "spikeants-paper", *COARSE, *flags, keep=True)
        for name, flags in readings.items()
    }
    show_claims(runs)
