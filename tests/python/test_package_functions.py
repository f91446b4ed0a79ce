"""sp.sweep: a Python function as the simulator."""

import importlib
import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import neo
import numpy as np
import pandas as pd
import pytest
from support import computed

import spikephase as sp
from spikephase._function import Function
from spikephase._spikes import spike_table

pytestmark = pytest.mark.usefixtures("workplace")

# As a notebook's cells would define it.
CELLS = """
import dataclasses, functools
import networkx as nx, numpy as np, pandas as pd

UNUSED = 1
PERIOD = 10
NAMES = {"alpha", "beta", "gamma"}
WEIGHTS = np.array([1.5, 2.5])
TABLE = pd.DataFrame({"cell": ["AVAL"]})
GRAPH = nx.path_graph(3)

@dataclasses.dataclass
class Clock:
    start: float = 0.25

    @property
    def stop(self):
        return 100

@functools.cache
def period(n, scale=1.0):
    return period(n - 1) if n else PERIOD * scale

def shifter(by):
    return lambda times: times + by

shift = shifter(0.5)

def simulate(n):
    NAMES, WEIGHTS, TABLE, GRAPH
    times = np.array([t for t in np.arange(Clock().start, Clock().stop, period(2))][:n])
    return np.zeros(len(times), int), shift(times)
"""


def defined(text):
    cells = {"__name__": "__main__"}
    exec(text, cells)
    return cells["simulate"]


def key(text):
    return Function(defined(text), "ms").command


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[:n]", "[n:]"),
        ("PERIOD = 10", "PERIOD = 10.0"),
        ("PERIOD * scale", "PERIOD / scale"),
        ("scale=1.0", "scale=2.0"),
        ("shifter(0.5)", "shifter(0.6)"),
        ("0.25", "0.5"),
        ("return 100", "return 90"),
        ("2.5", "2.6"),
        ("AVAL", "AVAR"),
        ("gamma", "delta"),
        ("path_graph", "cycle_graph"),
        ("np.zeros", "np.ones"),
    ],
)
def test_an_edit_is_noticed(old, new):
    assert key(CELLS.replace(old, new)) != key(CELLS)


def test_nothing_else_is_noticed():
    assert key("# a remark\n\n" + CELLS.replace("UNUSED = 1", "UNUSED = 2")) == key(CELLS)
    assert key(CELLS + "simulate(3), GRAPH.degree, TABLE.cell") == key(CELLS)
    script = (
        f"{CELLS}\nfrom spikephase._function import Function\nprint(Function(simulate, 'ms').command[-1])"
    )
    printed = subprocess.check_output(
        [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": "7"}
    )
    assert printed.decode().strip() == key(CELLS)[-1]


@pytest.mark.parametrize(
    "text",
    [
        "from lab.model import simulate",
        "import lab.model\ndef simulate(): return lab.model.simulate()",
        "def simulate():\n from lab import model\n return model.simulate()",
    ],
)
def test_an_edit_of_a_module_that_it_imports_is_noticed(text, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    Path("lab").mkdir()
    Path("lab/__init__.py").touch()
    Path("lab/model.py").write_text("from . import constants\ndef simulate(): return constants.TAU")
    keys = []
    try:
        for constants in ("TAU = 20", "TAU = 20  # ms", "TAU = 10"):
            Path("lab/constants.py").write_text(constants)
            importlib.invalidate_caches()
            keys.append(key(text))
    finally:
        for name in ("lab", "lab.model", "lab.constants"):
            sys.modules.pop(name, None)
    assert keys[0] == keys[1] != keys[2]


def sweep(text, n, **keys):
    parameters = {"n": n, "duration_ms": 100}
    return sp.sweep(defined(text), parameters, neurons=2, time_unit="ms", hexbin={"metrics": []}, **keys)


def test_only_new_trials_run_and_a_worker_serves_many():
    text = CELLS.replace(
        "    NAMES,", "    print(__import__('os').getpid(), file=open('calls', 'a'))\n    NAMES,"
    )
    result = sweep(text, [0, 2, 4], workers=1, record={"trials": "none"})
    assert result.table("trials")["rate_hz"].tolist() == [0, 10, 20]
    assert result.spikes(result.table("trials").iloc[1])["time_ms"].tolist() == [0.75, 10.75]
    calls = Path("calls").read_text().split()
    assert len(calls) == 3 and len(set(calls)) == 1

    assert computed(sweep(text, [0, 2, 4, 20])) == 1
    assert sweep(text.replace("PERIOD = 10", "PERIOD = 50"), [20]).table("trials")["rate_hz"].tolist() == [10]


def test_a_failing_trial_is_reported_and_spares_the_others():
    text = "def simulate(n):\n    print('about to divide')\n    return [0], [10 / n]"
    with pytest.raises(
        sp.TrialsFailed, match=r"(?s)1 of 2 trials.*ZeroDivisionError.*about to divide"
    ) as failure:
        sweep(text, [0, 1])
    assert failure.value.result.table("trials")["phase"].eq("failed").tolist() == [True, False]


@pytest.mark.system
def test_only_the_callers_own_program_runs_unasked():
    text = "import random\ndef simulate(n):\n    return [0], [n + random.random()]"
    result = sweep(text, {"uniform": [0, 50]}, samples=8, repeats=2)
    assert computed(result.refine(2, rounds=1)) == 4
    assert result.table("node_rates")["spikes"].sum() == 20

    # The folder is exchanged for one that names another command.
    script = "import sys; open('ran', 'w'); open(sys.argv[1], 'w').write('node_id,time_ms')"
    other = {key: result.experiment[key] for key in ("model", "parameters", "spikes")}
    other |= {"samples": 4, "program": {"command": ["python", "-c", script, "{out}", "{n}"]}}
    sp.run(other, "other")
    Path("ran").unlink()
    shutil.rmtree(result.path)
    shutil.copytree("other", result.path)
    for attempt in (
        lambda: result.refine(1),
        lambda: sp.open("other").refine(1),
        lambda: sp.run("other", set={"samples": 5}),
        lambda: sp.run("other").refine(1),
        lambda: sp.run("other/experiment.resolved.toml", "third"),
    ):
        with pytest.raises(sp.Error, match=r"(?s)(?=.*allow_program=True).*import sys"):
            attempt()
    assert not Path("ran").exists()
    assert computed(sp.run("other", set={"samples": 5}, allow_program=True)) == 1


LOCK = threading.Lock()


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda g, eta: None, "the function needs eta"),
        (lambda gain=1: None, "does not take g; it takes gain"),
        (lambda g: LOCK, "cannot be sent to a worker .*lock"),
    ],
)
def test_a_mistake_is_named_before_any_trial(function, message):
    with pytest.raises(sp.Error, match=message):
        sp.sweep(function, {"g": [1, 2], "duration_ms": 10}, neurons=1)


@pytest.mark.parametrize(
    ("returned", "unit"),
    [
        (([1, 1], [0.25, 0.5]), "s"),
        ({"senders": np.array([1, 1]), "times": np.array([250, 500])}, None),
        ([neo.SpikeTrain([], 1, "s"), neo.SpikeTrain([0.25, 0.5], 1, "s")], "ms"),
    ],
)
def test_times_become_milliseconds(returned, unit):
    assert spike_table(returned, unit).equals(pd.DataFrame({"node_id": [1, 1], "time_ms": [250.0, 500.0]}))


@pytest.mark.parametrize(
    ("returned", "message"),
    [(([0], [1.0]), "no unit"), (([0], [1.0, 2.0]), "one id and one time"), (None, "returned a NoneType")],
)
def test_what_is_no_spikes_is_refused(returned, message):
    with pytest.raises(sp.Error, match=message):
        spike_table(returned, None)
