"""NumPy gets a circuit's metrics from its spikes."""

import numpy as np
import pytest
from support import experiment, read


def metrics(spikes, neurons, start, end, width):
    # Whole picoseconds, so that a spike at the edge of a bin lies where its digits say.
    time = np.round(spikes.time_ms.to_numpy() * 1e9).astype(np.int64) - round(start * 1e9)
    node = spikes.node_id.to_numpy()[time >= 0]
    time = time[time >= 0]
    bins = int((end - start) // width)
    counts = np.zeros((neurons, bins + 1))
    np.add.at(counts, (node, time // round(width * 1e9)), 1)
    counts = counts[:, :bins]
    total = counts.sum(axis=0)
    intervals = [np.diff(time[node == n]) for n in np.unique(node)]
    cvs = [i.std() / i.mean() for i in intervals if len(i) >= 2]
    found = {
        "rate_hz": len(node) / neurons / (end - start) * 1000,
        "active_share": len(np.unique(node)) / neurons,
        "cv_isi": np.mean(cvs) if cvs else np.nan,
    }
    if not total.any():
        return found | {"synchrony": np.nan, "swing": np.nan, "dominant_hz": np.nan}
    power = np.abs(np.fft.rfft(total - total.mean())) ** 2
    return found | {
        "synchrony": np.sqrt(counts.mean(axis=0).var() / counts.var(axis=1).mean()),
        "swing": np.sqrt(max(0, total.var() - total.mean())) / total.mean(),
        "dominant_hz": np.fft.rfftfreq(bins, width / 1000)[np.argmax(power > power.max() * (1 - 1e-9))],
    }


@pytest.mark.parametrize("name", ["circuit-recorded"])
def test_metrics_follow_from_the_spikes(folder):
    settings = experiment(folder)
    start, width = settings["metrics"]["discard_ms"], settings["metrics"]["bin_ms"]
    end = settings["parameters"]["duration_ms"]
    nodes, spikes, rates = read(folder, "nodes"), read(folder, "spikes"), read(folder, "node_rates")
    activity, trials = read(folder, "activity"), read(folder, "trials")
    assert {"silent", "AI", "SI", "AR"} <= set(trials.phase)
    inh = nodes.node_id[nodes.population == "inh"]

    for trial in trials.itertuples():
        own = spikes[spikes.trial_id == trial.trial_id]
        for metric, value in metrics(own, len(nodes), start, end, width).items():
            assert getattr(trial, metric) == pytest.approx(value, rel=1e-9, abs=1e-9, nan_ok=True), metric

        counts = own[own.time_ms >= start].groupby("node_id").size()
        hz = counts / (end - start) * 1000
        listed = rates[rates.trial_id == trial.trial_id].set_index("node_id")
        assert listed.spikes.to_dict() == counts.to_dict()
        assert np.allclose(listed.rate_hz, hz)
        assert trial.inh_rate_hz == pytest.approx(hz.reindex(inh, fill_value=0).mean())
        assert trial.mixed_rate_hz == pytest.approx(hz.reindex([0, 1, 199], fill_value=0).mean())

        steps = activity[activity.trial_id == trial.trial_id].set_index("time_ms")
        assert steps.spikes.to_dict() == own.groupby("time_ms").size().to_dict()
        assert (steps.exc_spikes + steps.inh_spikes).equals(steps.spikes)
