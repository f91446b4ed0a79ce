"""A folder that a notebook cannot use gets a message that says why, in Python and in R."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import papermill
import pytest
from result_folder import FolderError, Results
from support import PROGRAM, ROOT, read, spikephase

NOTEBOOKS = ROOT / "notebooks"


@pytest.fixture
def copy(results: Callable[[str], Path], tmp_path: Path) -> Path:
    """A small LIF folder to spoil, under a name that needs quoting."""
    return shutil.copytree(results("lif-weak"), tmp_path / "Ann's sweep (2)")


def r(code: str, *arguments: str | Path, **environment: str) -> subprocess.CompletedProcess[str]:
    command = ["Rscript", "-e", f"arguments <- commandArgs(TRUE); {code}", *arguments]
    return subprocess.run(
        command, cwd=NOTEBOOKS, env=os.environ | environment, capture_output=True, text=True
    )


def edit_manifest(folder: Path, edit: Callable[[dict], None]) -> None:
    manifest = json.loads((folder / "manifest.json").read_text("utf-8"))
    edit(manifest)
    (folder / "manifest.json").write_text(json.dumps(manifest))


def stop_early(folder: Path) -> None:
    spikephase("run", folder, "--set", "samples=21", "--until", "simulate")


FAULTS: dict[str, tuple[Callable[[Path], object], str]] = {
    "no folder": (shutil.rmtree, "There is no folder"),
    "no manifest": (
        lambda f: (f / "manifest.json").unlink(),
        "is not a result folder: it has no manifest.json",
    ),
    "cut manifest": (
        lambda f: os.truncate(f / "manifest.json", 100),
        "is incomplete: manifest.json is damaged",
    ),
    "newer format": (
        lambda f: (f / "manifest.json").write_text('{"format": 2, "spikephase": "9.0.0"}'),
        "has format 2, and this reader knows formats up to 1",
    ),
    "grown and stopped early": (stop_early, "is incomplete: the step record has not finished"),
    "step under way": (
        lambda f: edit_manifest(f, lambda m: m["steps"]["hexbin"].update(complete=False)),
        "is incomplete: the step hexbin has not finished",
    ),
    "missing file": (
        lambda f: (f / "trials/part-000.parquet").unlink(),
        "is incomplete: trials/part-000.parquet is missing",
    ),
    "cut file": (
        lambda f: os.truncate(f / "points/part-000.parquet", 10),
        "is incomplete: points/part-000.parquet is not the size",
    ),
}


@pytest.mark.system
@pytest.mark.parametrize("fault", FAULTS)
def test_both_languages_name_the_fault_in_the_same_words(copy: Path, fault: str) -> None:
    spoil, message = FAULTS[fault]
    spoil(copy)
    with pytest.raises(FolderError) as refusal:
        Results(copy, notebook="izhikevich")
    assert message in str(refusal.value)
    assert (
        str(refusal.value)
        in r('source("result_folder.R"); open_results(arguments[1], "izhikevich")', copy).stderr
    )


def test_the_cache_is_not_needed(copy: Path) -> None:
    shutil.rmtree(copy / "_store")
    assert len(Results(copy).table("trials")) == 200


@pytest.mark.system
@pytest.mark.parametrize(
    ("notebook", "name", "model", "other"),
    [
        ("spikeants", "lif-weak", "lif", "izhikevich"),
        ("izhikevich", "spikeants-sampled", "spikeants", "spikeants"),
    ],
)
def test_a_notebook_refuses_the_other_model(
    notebook: str, folder: Path, model: str, other: str, tmp_path: Path
) -> None:
    message = f"{folder} holds results of the {model} model, which this notebook does not draw. Open {other}"
    with pytest.raises(papermill.PapermillExecutionError) as refusal:
        papermill.execute_notebook(NOTEBOOKS / f"{notebook}.ipynb", None, {"folder": str(folder)}, cwd=ROOT)
    assert refusal.value.traceback == [f"{message}.ipynb instead."]

    for helper in NOTEBOOKS.glob("*.R"):
        shutil.copy(helper, tmp_path)
    source = shutil.copy(NOTEBOOKS / f"{notebook}.Rmd", tmp_path)
    done = r("rmarkdown::render(arguments[1], params = list(folder = arguments[2]))", source, folder)
    assert done.returncode != 0
    assert f"{message}.Rmd instead." in done.stderr


def test_the_runner_gives_the_message_alone(copy: Path, tmp_path: Path) -> None:
    stop_early(copy)
    command = [sys.executable, NOTEBOOKS / "run.py", copy, "--out", tmp_path / "out"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr.startswith(f"{copy} is incomplete") and done.stderr.count("\n") == 1


# Reads a table as R does where it has no Parquet package.
READ_CSV = """source("result_folder.R")
results <- open_results(arguments[1], "izhikevich", paste(arguments[-1], collapse = ""))
results$reader <- NULL
trials <- read_table(results, "trials")
with(trials, cat(length(energy), sum(energy), sum(rested), sum(is.na(last_spike_ms))))"""


def summary(folder: Path) -> str:
    trials = read(folder, "trials")
    counts = len(trials), trials["energy"].sum(), trials["rested"].sum(), trials["last_spike_ms"].isna().sum()
    return " ".join(map(str, counts))


@pytest.mark.system
def test_r_finds_the_program_by_parameter_or_on_the_path(copy: Path, tmp_path: Path) -> None:
    assert r(READ_CSV, copy, PROGRAM, SPIKEPHASE=str(tmp_path / "absent")).stdout == summary(copy)
    (tmp_path / "spikephase").symlink_to(PROGRAM)
    path = f"{tmp_path}{os.pathsep}{os.environ['PATH']}"
    assert r(READ_CSV, copy, SPIKEPHASE="", PATH=path).stdout == summary(copy)


@pytest.mark.system
def test_r_without_the_program_reads_csv_files_if_they_are_current(copy: Path, tmp_path: Path) -> None:
    absent = {"SPIKEPHASE": str(tmp_path / "absent")}
    refusal = r(READ_CSV, copy, **absent).stderr
    assert "it has neither nanoparquet nor an arrow with zstd, and there is no program" in refusal

    (copy / "csv").mkdir()
    spikephase("export", copy, "trials", "--output", copy / "csv/trials.csv")
    assert r(READ_CSV, copy, **absent).stdout == summary(copy)

    spikephase("run", copy, "--set", "samples=21")
    assert "trials.csv has 200 rows, and the table has 210" in r(READ_CSV, copy, **absent).stderr
