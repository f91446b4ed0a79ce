"""SONATA's HDF5 spikes give the metrics that NumPy does."""

from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from support import computed

import spikephase as sp

pytestmark = pytest.mark.usefixtures("workplace")

NEURONS, DURATION_MS = 30, 400


def random_spikes(seed):
    random = np.random.default_rng(seed)
    return random.integers(NEURONS - 2, size=500), random.uniform(0, DURATION_MS, 500)


def save(path, group, ids, times, ids_name="node_ids", units="ms"):
    with h5py.File(path, "a") as file:
        file[f"{group}/{ids_name}"] = ids.astype("u8")
        file[f"{group}/timestamps"] = times
        file[f"{group}/timestamps"].attrs["units"] = units


def check(trial, ids, times):
    counts = np.histogram2d(ids, times, [np.arange(NEURONS + 1), np.arange(DURATION_MS + 1)])[0]
    intervals = [np.diff(np.sort(times[ids == node])) for node in range(NEURONS)]
    expected = {
        "rate_hz": 1000 * counts.mean(),
        "active_share": counts.any(axis=1).mean(),
        "cv_isi": np.mean([gaps.std() / gaps.mean() for gaps in intervals if len(gaps) > 1]),
        "synchrony": np.sqrt(counts.mean(axis=0).var() / counts.var(axis=1).mean()),
    }
    assert trial[list(expected)].to_dict() == pytest.approx(expected, rel=1e-4)


def test_a_file_of_runs_may_name_new_and_old_hdf5_and_text():
    runs = [random_spikes(seed) for seed in range(3)]
    Path("data").mkdir()
    save("data/new.h5", "spikes/v1", runs[0][0], runs[0][1] / 1000, units=np.bytes_("s"))
    save("data/old.h5", "spikes", *runs[1], ids_name="gids")
    pd.DataFrame({"node_id": runs[2][0], "time_ms": runs[2][1]}).to_csv("data/text.csv", index=False)
    Path("data/runs.csv").write_text("g,spikes\n0,new.h5\n1,ol*.h5\n2,text.csv\n")
    Path("e.toml").write_text(f"""
        model = "external"
        points = "data/runs.csv"
        parameters.duration_ms = {DURATION_MS}
        spikes.neurons = {NEURONS}
        hexbin.metrics = []
    """)
    for (_, trial), run in zip(sp.run("e.toml").table("trials").iterrows(), runs, strict=True):
        check(trial, *run)
    assert computed(sp.run("e.toml")) == 0


def experiment(path):
    return {
        "model": "external",
        "points": pd.DataFrame({"g": [1], "spikes": [Path(path)]}),
        "parameters": {"duration_ms": DURATION_MS},
        "populations": {"exc": {"size": 20}, "inh": {"size": 10}},
        "hexbin": {"metrics": []},
    }


def test_ids_restart_in_each_population():
    ids, times = random_spikes(3)
    save("two.h5", "spikes/exc", ids[ids < 20], times[ids < 20])
    save("two.h5", "spikes/inh", ids[ids >= 20] - 20, times[ids >= 20])
    trial = sp.run(experiment("two.h5")).table("trials").iloc[0]
    check(trial, ids, times)
    assert trial["inh_rate_hz"] == pytest.approx((ids >= 20).sum() / 10 / 0.4)


def test_a_bad_file_is_named():
    save("nodes.h5", "nodes/v1", *random_spikes(0))
    save("hours.h5", "spikes/v1", *random_spikes(0), units="h")
    Path("cut.h5").write_bytes(Path("hours.h5").read_bytes()[:3000])
    faults = {"nodes": "no whole SONATA", "cut": "no whole SONATA", "hours": "in 'h'", "absent": "correct"}
    for name, message in faults.items():
        with pytest.raises(sp.Error, match=f"{name}.h5.*{message}"):
            sp.run(experiment(f"{name}.h5"))
