"""Run the notebooks that fit each result folder.

OUT/<folder's name>/python gets the executed notebooks, and OUT/<folder's name>/r the rendered page.
Beside them is each figure as a PNG file, named after the cell or chunk that drew it.
"""

import argparse
import base64
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import papermill
from result_folder import NOTEBOOKS, FolderError, Results

HERE = Path(__file__).resolve().parent

RENDER = """
paths <- commandArgs(trailingOnly = TRUE)
invisible(rmarkdown::render(paths[1], params = list(folder = paths[2]), quiet = TRUE,
                            output_options = list(keep_md = TRUE)))
"""


class NotebookError(Exception):
    """A notebook that did not run to its end."""


def run_python(name: str, folder: Path, out: Path) -> Path:
    out.mkdir(parents=True, exist_ok=True)
    executed = out / f"{name}.ipynb"
    try:
        notebook = papermill.execute_notebook(
            HERE / executed.name,
            executed,
            parameters={"folder": str(folder)},
            cwd=HERE,
            progress_bar=False,
            request_save_on_cell_execute=False,
        )
    except papermill.PapermillExecutionError as error:
        raise NotebookError(f"{executed} stopped at cell {error.exec_count}: {error.evalue}") from None
    for cell in notebook.cells:
        pictures = [o.data["image/png"] for o in cell.get("outputs", []) if "image/png" in o.get("data", {})]
        for number, picture in enumerate(pictures, 1):
            (out / picture_name(cell.id, number)).write_bytes(base64.b64decode(picture))
    return executed


def run_r(name: str, folder: Path, out: Path) -> Path:
    if not shutil.which("Rscript"):
        raise NotebookError("--r needs Rscript on the PATH, with rmarkdown, ggplot2 and jsonlite.")
    out.mkdir(parents=True, exist_ok=True)
    # rmarkdown writes beside its source, so it gets a copy.
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(shutil.copy(HERE / f"{name}.Rmd", scratch))
        for helper in HERE.glob("*.R"):
            shutil.copy(helper, scratch)
        if subprocess.run(["Rscript", "-e", RENDER, source, folder], check=False).returncode:
            raise NotebookError(f"{source.name} stopped on {folder}; R gave the reason above.")
        for picture in Path(scratch).rglob("*.png"):
            chunk, _, number = picture.stem.rpartition("-")
            shutil.copy(picture, out / picture_name(chunk, int(number)))
        return Path(shutil.copy(source.with_suffix(".html"), out))


def picture_name(cell: str, number: int) -> str:
    return f"{cell}.png" if number == 1 else f"{cell}-{number}.png"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", metavar="FOLDER", help="a folder that `spikephase run` wrote")
    parser.add_argument("--out", type=Path, required=True, help="where to write")
    parser.add_argument("--r", action="store_true", help="render the R notebook too")
    arguments = parser.parse_args()
    try:
        folders = [Results(folder) for folder in arguments.folders]
        if len({results.path.name for results in folders}) < len(folders):
            parser.error("two folders have the same name; run them with different --out")
        for results in folders:
            out, paper = arguments.out.resolve() / results.path.name, NOTEBOOKS.get(results.model)
            for name in [paper, "tour"] if paper else ["tour"]:
                print(run_python(name, results.path, out / "python"), flush=True)
            if arguments.r:
                has_own = (HERE / f"{paper}.Rmd").exists()
                print(run_r(paper if paper and has_own else "maps", results.path, out / "r"), flush=True)
    except (FolderError, NotebookError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
