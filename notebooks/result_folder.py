"""What the notebooks share: opening a result folder, and their look. maps.py draws its maps."""

import sys
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
from IPython.display import display
from matplotlib.axes import Axes

# The module spikephase reads and draws a folder without its program, so it need not be installed.
sys.path.append(str(Path(__file__).resolve().parents[1] / "python"))

from spikephase import FolderError, Result  # noqa: E402
from spikephase._folder import Folder  # noqa: E402

# By model.
NOTEBOOKS = {"izhikevich": "izhikevich", "lif": "izhikevich", "spikeants": "spikeants", "circuit": "brunel"}

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
BLUE, SKY, GREEN, ORANGE, VERMILION, PURPLE = "#0072b2", "#56b4e9", "#009e73", "#e69f00", "#d55e00", "#cc79a7"
GREY = "#999999"
STYLE: dict[Any, Any] = {"figure.constrained_layout.use": True, "figure.dpi": 110, "legend.frameon": False}


class Results(Result):
    """A finished result folder. With `notebook`, its model must be one that this notebook draws."""

    def __init__(self, folder: str | Path, notebook: str | None = None) -> None:
        self._folder = Folder(Path(folder).expanduser().resolve(), needed="report")
        super().__init__(folder)
        self.model = self._folder.model
        if notebook and NOTEBOOKS.get(self.model) != notebook:
            other = NOTEBOOKS.get(self.model, "tour")
            raise FolderError(
                f"{self.path} holds results of the {self.model} model, which this notebook does not draw. "
                f"Open {other}.ipynb instead."
            )

    def files(self, directory: str) -> list[str]:
        """The files of a table such as `trials` or `arrow/trials`, in the order of its rows."""
        return [str(path) for path in self._folder.files(directory)]

    def arrow(self, name: str) -> pd.DataFrame:
        """A table from its Arrow copy, which needs no decoding."""
        parts = [pa.ipc.open_file(path).read_all() for path in self.files("arrow/" + name)]
        return pa.concat_tables(parts).to_pandas()

    def unit(self, column: str) -> str:
        """The unit of a column of `trials` or `points`; empty if it has none."""
        return self._folder.column(column)["unit"]

    def trial(self, trial_id: str) -> pd.Series:
        """A row of `trials`, with the settings that are the same in every trial and so are no columns."""
        row = self.table("trials", trial_id=trial_id).to_dict("records")[0]
        return pd.Series(self.experiment["parameters"] | self.experiment["metrics"] | row)

    def examples(self, role: str) -> list[pd.Series]:
        """The trials picked for a role, each with its row of `examples`. There may be none."""
        picked = self.table("examples", role=role).to_dict("records")
        return [pd.Series(self.trial(row["trial_id"]).to_dict() | row) for row in picked]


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
