"""The R notebooks choose a reader that can decompress our tables."""

import os
import subprocess
from pathlib import Path

import pytest
from support import ROOT

pytestmark = pytest.mark.system


def install_stand_in(library: Path, name: str, code: str) -> None:
    source = library.parent / name
    (source / "R").mkdir(parents=True)
    (source / "R/code.R").write_text(code + "\n")
    (source / "NAMESPACE").write_text('exportPattern(".")\n')
    (source / "DESCRIPTION").write_text(f"Package: {name}\nVersion: 1.0\n")
    subprocess.run(["R", "CMD", "INSTALL", "--no-test-load", "-l", library, source], check=True)


@pytest.mark.parametrize(("has_zstd", "chosen"), [("TRUE", "arrow"), ("FALSE", "nanoparquet")])
def test_an_arrow_without_zstd_is_passed_over(tmp_path: Path, has_zstd: str, chosen: str) -> None:
    library = tmp_path / "library"
    library.mkdir()
    install_stand_in(library, "arrow", f'codec_is_available <- function(type) type != "zstd" || {has_zstd}')
    install_stand_in(library, "nanoparquet", "read_parquet <- function(file) NULL")
    script = 'source("result_folder.R"); cat(parquet_reader())'
    environment = os.environ | {"R_LIBS": str(library)}
    printed = subprocess.check_output(["Rscript", "-e", script], cwd=ROOT / "notebooks", env=environment)
    assert printed.decode() == chosen
