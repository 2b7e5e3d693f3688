"""`eddyband init` and `eddyband doctor`."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from eddyband.cli.init import init
from eddyband.config.load import load_config
from eddyband.errors import EddybandError
from eddyband.paths import workflow_root


def test_new_folder_plans_the_demo_of_the_full_config(tmp_path):
    folder = tmp_path / "my work"
    init(folder)
    short = load_config(folder / "config/config.yaml")
    full = load_config(workflow_root() / "config/config.yaml")
    assert list(short.studies) == ["demo"]
    for section in ("flows", "models", "settings", "studies"):
        assert getattr(short, section).items() <= getattr(full, section).items()
    plan = subprocess.check_output([sys.executable, "-m", "snakemake", "-n"], cwd=folder, text=True)
    assert "results/demo/report.html" in plan


def test_commented_entries_make_a_study(tmp_path):
    init(tmp_path)
    (tmp_path / "case").mkdir()
    file = tmp_path / "config/config.yaml"
    text = re.sub(r"(?m)^  # ", "  ", file.read_text())
    file.write_text(text.replace("path/to/case", str(tmp_path / "case")))
    assert load_config(file).studies["mine"].pairs == [("my_case", "live")]


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "Snakefile").write_text("mine")
    with pytest.raises(EddybandError, match="already has Snakefile"):
        init(tmp_path)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("Snakefile", "mine")]


def test_init_keeps_a_config_that_is_there(tmp_path):
    (tmp_path / "config").mkdir()
    (tmp_path / "config/config.yaml").write_text("mine")
    init(tmp_path)
    assert (tmp_path / "config/config.yaml").read_text() == "mine"
    assert (tmp_path / "Snakefile").is_file()


def doctor(folder, **environment):
    """Its exit status, and the mark and text of each line."""
    done = subprocess.run(
        [Path(sys.executable).with_name("eddyband"), "doctor"],
        cwd=folder,
        env={**os.environ, **environment},
        capture_output=True,
        text=True,
    )
    lines = re.findall(r"(?m)^(\S+) +(\S+) +(.*)$", done.stdout)
    return done.returncode, {name: f"{mark} {text}" for mark, name, text in lines}


def test_doctor_passes_here_and_only_notes_wrong_data(tmp_path):
    status, lines = doctor(tmp_path, EDDYBAND_DATA=str(tmp_path))
    assert status == 0
    assert all(lines[n].startswith("ok") for n in ("OpenFOAM", "Headers", "Library", "Closure"))
    assert lines["Data"].startswith(f"note {tmp_path} has no reference flows")


def test_doctor_tries_the_set_up_line_of_the_config(tmp_path):
    init(tmp_path)
    with (tmp_path / "config/config.yaml").open("a") as config:
        config.write("openfoam_setup: export WM_PROJECT_DIR=/nowhere\n")
    status, lines = doctor(tmp_path, WM_PROJECT_DIR="")
    assert status == 1
    assert lines["OpenFOAM"].startswith("FAIL /nowhere holds no OpenFOAM")
    assert "not checked" in lines["Library"]


def test_init_copies_no_config_file_that_is_read_elsewhere(tmp_path):
    init(tmp_path)
    copied = {path.name for path in (tmp_path / "config").iterdir()}
    assert copied == {"config.yaml", "config.schema.yaml"}
