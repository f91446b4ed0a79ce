"""Compile Brian2's circuits beforehand. The sections that need them do so otherwise."""

from .peers import circuits_brian2
from .peers.circuits import REGIMES


def main() -> None:
    brunel = [circuits_brian2.brunel(regime) for regime in REGIMES]
    others = [circuits_brian2.VOGELS_ABBOTT, circuits_brian2.BRAIN]
    for circuit in brunel + others:
        print(circuits_brian2.build(circuit))
    for circuit in brunel[:1] + others:
        print(circuits_brian2.build(circuit, fast_math=False))
