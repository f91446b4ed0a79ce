"""The notebooks, Python and R, run to their end and draw their figures."""

import os
import re
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib.image
import nbformat
import numpy as np
import pytest
from support import PROGRAM, ROOT, experiment, read

pytestmark = pytest.mark.system

NOTEBOOKS = ROOT / "notebooks"

IZHIKEVICH = {"fig-phases", "fig4", "fig5", "fig6", "fig7", "fig8", "fig9"}
SPIKEANTS = {"fig-phases", "fig1", "fig2", "fig3", "fig4", "fig5-left", "fig5-right", "fig6"}
FURTHER = ["further", "further-2", "further-3", "further-4", "further-5"]

# For each folder, the figures that have data, and those that only say that they have none.
FIGURES = {
    "izhikevich-quick": (IZHIKEVICH | {"further"}, set()),
    "spikeants-quick": (SPIKEANTS | {"further"}, set()),
    "izhikevich-axes": ({"fig-phases", "fig4", "fig5", "fig9", *FURTHER}, set()),
    "izhikevich-line": (IZHIKEVICH - {"fig5"} | {"further"}, set()),
    "lif-weak": (IZHIKEVICH - {"fig5"}, set()),
    "spikeants-sampled": (SPIKEANTS - {"fig3", "fig6"} | {*FURTHER[:4]}, {"fig3", "fig6"}),
}

Output = Callable[[str], Path]


@pytest.fixture(scope="module")
def output(results: Callable[[str], Path], tmp_path_factory: pytest.TempPathFactory) -> Output:
    """A function from a folder's name to what run.py wrote for it. Two folders run at a time."""
    out = tmp_path_factory.mktemp("notebooks")

    def run(folder: Path) -> subprocess.CompletedProcess[str]:
        command = [sys.executable, NOTEBOOKS / "run.py", folder, "--out", out, "--r"]
        environment = os.environ | {"SPIKEPHASE": str(PROGRAM)}
        return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=900)

    with ThreadPoolExecutor(2) as pool:
        runs = dict(zip(FIGURES, pool.map(run, [results(name) for name in FIGURES]), strict=True))

    def written(name: str) -> Path:
        assert runs[name].returncode == 0, runs[name].stderr
        return out / name

    return written


def coloured_share(picture: Path) -> float:
    """Text and axes are grey, so colour is data."""
    return float((np.ptp(matplotlib.image.imread(picture)[..., :3], axis=2) > 0.2).mean())


def printed(notebook: Path, cell_id: str) -> str:
    (cell,) = [cell for cell in nbformat.read(notebook, 4).cells if cell.id == cell_id]
    return "".join(out.get("text") or out.data["text/plain"] for out in cell.outputs)


@pytest.mark.parametrize("language", ["python", "r"])
@pytest.mark.parametrize("name", FIGURES)
def test_every_figure_is_drawn(output: Output, name: str, language: str) -> None:
    with_data, without = FIGURES[name]
    pictures = {path.stem: coloured_share(path) for path in (output(name) / language).glob("f*.png")}
    assert {figure for figure, share in pictures.items() if share > 0.0003} == with_data
    assert pictures.keys() - with_data == without


@pytest.mark.parametrize("name", FIGURES)
def test_nothing_warns(output: Output, name: str) -> None:
    notebooks, (page,) = list(output(name).glob("python/*.ipynb")), output(name).glob("r/*.html")
    assert len(notebooks) == 2
    outputs = [
        out for path in notebooks for cell in nbformat.read(path, 4).cells for out in cell.get("outputs", [])
    ]
    assert [out.text for out in outputs if out.get("name") == "stderr"] == []
    assert re.findall("## Warning.*", page.read_text("utf-8")) == []


def test_a_map_without_values_is_explained(output: Output) -> None:
    out = output("lif-weak")
    assert "no map of dominant_hz here" in printed(out / "python/izhikevich.ipynb", "fig5")
    assert "no map of dominant_hz here" in (out / "r/izhikevich.html").read_text("utf-8")


@pytest.mark.parametrize("name", FIGURES)
def test_the_tour_gives_neo_the_right_units(output: Output, name: str, folder: Path) -> None:
    tour = output(name) / "python/tour.ipynb"
    trial_id, source = re.search(r"of trial (\S+) in .* table (\w+)", printed(tour, "choose")).groups()
    assert source == ("example_spikes" if name == "lif-weak" else "spikes")
    parameters = experiment(folder)["parameters"]
    trial = read(folder, "trials").set_index("trial_id").loc[trial_id]
    if source == "spikes":
        spikes = read(folder, "recorded").set_index("trial_id")["spikes"][trial_id]
        seconds = parameters["duration_ms"] / 1000
    else:
        spikes, seconds = (
            trial["energy"],
            read(folder, "examples").set_index("trial_id")["detail_ms"][trial_id] / 1000,
        )
    shown = float(re.search(r"mean rate (\S+) Hz", printed(tour, "neo"))[1])
    assert shown == pytest.approx(spikes / seconds / trial.get("neurons", trial.get("ants")), rel=1e-5)
    assert shown > 0


@pytest.mark.parametrize("name", ["izhikevich-quick", "spikeants-quick"])
def test_the_tours_sql_rebuilds_a_metric(output: Output, name: str) -> None:
    rows = [line.split() for line in printed(output(name) / "python/tour.ipynb", "activity").splitlines()[1:]]
    assert len(rows) == 5
    assert [row[-1] for row in rows] == [row[-2] for row in rows]


@pytest.mark.parametrize("notebook", ["izhikevich", "spikeants", "start", "tour"])
def test_notebooks_are_committed_without_outputs(notebook: str) -> None:
    cells = nbformat.read(NOTEBOOKS / f"{notebook}.ipynb", 4).cells
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)
