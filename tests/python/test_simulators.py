"""The examples of Brian2 and NEST agree with our own circuit, and the first notebook and the manual run."""

import re

import numpy as np
import papermill
import pytest
from support import ROOT, computed

import spikephase as sp

pytestmark = [pytest.mark.system, pytest.mark.usefixtures("workplace")]

EXAMPLES = ROOT / "examples/brunel"
METRICS = ["rate_hz", "cv_isi", "synchrony"]


@pytest.fixture(scope="module")
def ours(tmp_path_factory):
    result = sp.run(EXAMPLES / "circuit.toml", tmp_path_factory.mktemp("ours"), {"hexbin.metrics": []})
    return result.table("trials").groupby("g")[METRICS]


def errors(theirs, ours):
    """How far their mean lies from ours, in standard errors of such a difference."""
    spread = ours.std() * np.sqrt(1 / len(theirs) + 1 / len(ours))
    return (theirs[METRICS].mean() - ours.mean()).abs() / spread


@pytest.mark.parametrize("simulator", ["brian2", "nest"])
def test_a_script_agrees_with_our_circuit(simulator, ours):
    overrides = {"repeats": 2, "hexbin.metrics": []}
    assert computed(sp.run(EXAMPLES / f"{simulator}.toml", set=overrides | {"g": [4]})) == 2
    result = sp.run(EXAMPLES / f"{simulator}.toml", set=overrides | {"g": [4, 6]})
    assert computed(result) == 2
    for g, theirs in result.table("trials").groupby("g"):
        assert errors(theirs, ours.get_group(g)).max() < 4
        assert errors(theirs, ours.get_group(5)).max() > 8  # so another network would be told apart


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # Brian2's, on import
def test_brian2_finds_a_notebooks_constant_and_its_edit_is_noticed():
    cells = {"__name__": "__main__"}
    exec(
        """if True:
        import brian2 as b2
        tau = 10 * b2.ms

        def ramp(drive):
            b2.prefs.codegen.target = "numpy"
            equation = "dv/dt = drive / tau : 1"
            group = b2.NeuronGroup(1, equation, threshold="v > 0.999", reset="v = 0", method="euler")
            monitor = b2.SpikeMonitor(group)
            b2.run(45 * b2.ms)
            return monitor
        """,
        cells,
    )
    for period_ms in (10, 20):
        cells["tau"] = period_ms * cells["b2"].ms
        result = sp.sweep(cells["ramp"], {"drive": 1, "duration_ms": 45}, neurons=1, hexbin={"metrics": []})
        times = result.table("spikes")["time_ms"]
        assert times.tolist() == pytest.approx(np.arange(period_ms, 45, period_ms) - 0.1)


def test_the_first_notebook_goes_from_nothing_to_diagrams(tmp_path):
    notebook = papermill.execute_notebook(
        ROOT / "notebooks/start.ipynb", None, cwd=tmp_path, progress_bar=False
    )
    outputs = {cell.id: cell.outputs for cell in notebook.cells if cell.cell_type == "code"}
    assert all(any("image/png" in output.get("data", {}) for output in shown) for shown in outputs.values())
    assert [
        output.text for shown in outputs.values() for output in shown if output.get("name") == "stderr"
    ] == []
    assert "Results are in" in "".join(output.get("text", "") for output in outputs["maps"])


def test_the_manuals_examples_run():
    names = {"__name__": "__main__"}
    for block in re.findall(r"(?ms)^```python\n(.*?)^```", (ROOT / "docs/python.md").read_text("utf-8")):
        exec(block, names)
        assert names.pop("result").table("hexbins")["label"].nunique() > 1
