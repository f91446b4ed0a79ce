"""NumPy gets the metrics of another simulator's runs from their raw files."""

import numpy as np
import pandas as pd
import pytest
from support import read, spikephase
from test_circuit_metrics import metrics

NEURONS, END = 60, 700


@pytest.mark.parametrize(("start", "width"), [(0, 1), (100.25, 2.5)])
def test_metrics_follow_from_unsorted_files_off_any_grid(tmp_path, start, width):
    random = np.random.default_rng(1)
    runs = []
    for jitter in [1, 5, 30]:
        node = random.integers(0, NEURONS - 10, 900)  # the last ten are silent
        time = (random.integers(0, 28, 900) * 25 + random.normal(0, jitter, 900)) % END
        pd.DataFrame({"i": node, "t": time / 1000}).to_csv(tmp_path / f"{jitter}.csv.gz")
        runs.append(pd.DataFrame({"node_id": node, "time_ms": time}).sort_values("time_ms"))
    (tmp_path / "runs.csv").write_text("jitter,spikes\n1,1.csv.gz\n5,5.csv.gz\n30,30.csv.gz\n")
    (tmp_path / "e.toml").write_text(
        f"model = 'external'\npoints = 'runs.csv'\nparameters.duration_ms = {END}\n"
        f"[spikes]\nneurons = {NEURONS}\ntime_unit = 's'\n[metrics]\ndiscard_ms = {start}\nbin_ms = {width}\n"
    )
    folder = tmp_path / "out"
    spikephase("run", tmp_path / "e.toml", "--out", folder, "--until", "reduce")

    spikes = read(folder, "spikes")
    for trial, raw in zip(read(folder, "trials").itertuples(), runs, strict=True):
        for metric, value in metrics(raw, NEURONS, start, END, width).items():
            assert getattr(trial, metric) == pytest.approx(value, rel=1e-9), metric
        own = spikes[spikes.trial_id == trial.trial_id]
        assert own.node_id.tolist() == raw.node_id.tolist()
        assert own.time_ms.to_numpy() == pytest.approx(raw.time_ms.to_numpy(), rel=0, abs=1e-9)
