"""Benchmarks against other simulators, and the measurements behind docs/."""
