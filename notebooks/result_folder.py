"""What the notebooks share: opening a result folder, and their look. maps.py draws its maps."""

import json
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from IPython.display import display
from matplotlib.axes import Axes

FORMAT = 1
STEPS = ("experiment", "generate", "simulate", "record", "reduce", "hexbin", "study", "report")
NOTEBOOKS = {"izhikevich": "izhikevich", "lif": "izhikevich", "spikeants": "spikeants"}  # by model

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
BLUE, SKY, GREEN, ORANGE, VERMILION, PURPLE = "#0072b2", "#56b4e9", "#009e73", "#e69f00", "#d55e00", "#cc79a7"
YELLOW, GREY = "#f0e442", "#999999"
STYLE: dict[Any, Any] = {"figure.constrained_layout.use": True, "figure.dpi": 110, "legend.frameon": False}


class FolderError(Exception):
    """A folder that a notebook cannot use."""

    def _render_traceback_(self) -> list[str]:
        """Make Jupyter show the message alone."""
        return [str(self)]


class Results:
    """A finished result folder. With `notebook`, its model must be one that this notebook draws."""

    def __init__(self, folder: str | Path, notebook: str | None = None) -> None:
        self.path = Path(folder).expanduser().resolve()
        manifest = _read_manifest(self.path)
        self.model: str = manifest["model"]
        if notebook and NOTEBOOKS.get(self.model) != notebook:
            other = NOTEBOOKS.get(self.model, "tour")
            raise FolderError(
                f"{self.path} holds results of the {self.model} model, which this notebook does not draw. "
                f"Open {other}.ipynb instead."
            )
        self._files = _finished_files(self.path, manifest["steps"])
        self.experiment = tomllib.loads((self.path / "experiment.resolved.toml").read_text("utf-8"))
        self.rows: dict[str, int] = {}
        for file in self._files:
            if "rows" in file and file["path"].endswith(".parquet"):
                name = file["path"].split("/")[0]
                self.rows[name] = self.rows.get(name, 0) + file["rows"]

    def files(self, directory: str) -> list[str]:
        """The files of a table such as `trials` or `arrow/trials`, in the order of its rows."""
        paths = [str(self.path / f["path"]) for f in self._files if f["path"].startswith(directory + "/")]
        if not paths:
            raise FolderError(f"{self.path} has no table {directory}. It has {', '.join(self.rows)}.")
        return paths

    def table(self, name: str, columns: Sequence[str] | None = None, **equal: object) -> pd.DataFrame:
        """A table from Parquet. Keywords select rows while reading: `table("spikes", trial_id=...)`."""
        filters = [(column, "==", value) for column, value in equal.items()]
        table = pq.read_table(self.files(name), columns=columns, filters=filters or None, partitioning=None)
        return table.to_pandas()

    def arrow(self, name: str) -> pd.DataFrame:
        """A table from its Arrow copy, which needs no decoding."""
        parts = [pa.ipc.open_file(path).read_all() for path in self.files("arrow/" + name)]
        return pa.concat_tables(parts).to_pandas()

    def describe(self, name: str) -> dict[str, Any]:
        """What a table's files say of it: its `meaning`, and the unit and meaning of its `columns`."""
        return json.loads(pq.read_schema(self.files(name)[0]).metadata[b"spikephase.table"])

    def column(self, name: str) -> dict[str, Any]:
        """The declaration of a column of `trials` or `points`."""
        columns = self.describe("trials")["columns"] + self.describe("points")["columns"]
        return next(c for c in columns if c["name"] == name)

    def unit(self, column: str) -> str:
        """The unit of such a column; empty if it has none."""
        return self.column(column)["unit"]

    def label(self, column: str) -> str:
        unit = self.unit(column)
        return f"{column} ({unit})" if unit not in ("", column) else column

    def trial(self, trial_id: str) -> pd.Series:
        """A row of `trials`, with the settings that are the same in every trial and so are no columns."""
        row = self.table("trials", trial_id=trial_id).to_dict("records")[0]
        return pd.Series(self.experiment["parameters"] | self.experiment["metrics"] | row)

    def examples(self, role: str) -> list[pd.Series]:
        """The trials picked for a role, each with its row of `examples`. There may be none."""
        picked = self.table("examples", role=role).to_dict("records")
        return [pd.Series(self.trial(row["trial_id"]).to_dict() | row) for row in picked]


def _read_manifest(folder: Path) -> dict[str, Any]:
    if not folder.is_dir():
        raise FolderError(f"There is no folder {folder}. Set `folder` to one that `spikephase run` wrote.")
    try:
        manifest = json.loads((folder / "manifest.json").read_text("utf-8"))
        if manifest["format"] > FORMAT:
            raise FolderError(
                f"{folder} has format {manifest['format']}, and these notebooks read up to format {FORMAT}. "
                "Use the notebooks of the spikephase that wrote it."
            )
        return {"model": manifest["model"], "steps": manifest["steps"]}
    except FileNotFoundError:
        raise FolderError(f"{folder} is not a result folder: it has no manifest.json.") from None
    except (ValueError, KeyError, TypeError):
        raise _incomplete(folder, "manifest.json is damaged") from None


def _finished_files(folder: Path, steps: dict[str, Any]) -> list[dict[str, Any]]:
    files = []
    for step in STEPS:
        if not steps.get(step, {}).get("complete"):
            raise _incomplete(folder, f"the step {step} has not finished")
        files += [file for part in steps[step]["parts"] or [] for file in part["files"]]
    for file in files:
        path = folder / file["path"]
        if not path.is_file():
            raise _incomplete(folder, f"{file['path']} is missing")
        if path.stat().st_size != file["bytes"]:
            raise _incomplete(folder, f"{file['path']} is not the size that the manifest gives")
    return files


def _incomplete(folder: Path, why: str) -> FolderError:
    return FolderError(
        f"{folder} is incomplete: {why}. Ask for a whole copy, or finish it with `spikephase run {folder}`."
    )


def say_absent(axes: Axes, message: str) -> None:
    """Fill a chart's place when the sweep holds nothing for it."""
    axes.text(0.5, 0.5, message, ha="center", va="center", color="0.4", transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])


def show_claims(results: Results) -> None:
    """Show the table `claims`, or say why it is empty."""
    claims = results.table("claims", ["claim_id", "claim", "criterion", "estimate", "low", "high", "verdict"])
    if claims.empty:
        print("This sweep is not the paper's, and decides none of its claims.")
        return
    with pd.option_context("display.max_colwidth", None):
        display(claims.set_index("claim_id").round(3))
