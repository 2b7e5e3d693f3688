"""The demo's hill as a user's case, and the means to change it."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from eddyband.foam.importing.case import read_case
from eddyband.foam.tools import run_tool
from eddyband.sources.templates import template

TIME = "5"
HEADER = "FoamFile { version 2.0; format ascii; class dictionary; object any; }\n"


def tool(case, name, *args):
    run_tool(name, *args, case=case, log=case.parent / f"{case.name}.log")


def command(folder, *words, code=0):
    """What `eddyband` prints, on one line."""
    program = Path(sys.executable).with_name("eddyband")
    done = subprocess.run([program, *words], cwd=folder, capture_output=True, text=True)
    assert done.returncode == code, done.stdout + done.stderr
    return " ".join((done.stdout + done.stderr).split())


def edit(path, pattern, replacement):
    changed, count = re.subn(pattern, replacement, path.read_text(), count=1, flags=re.DOTALL)
    assert count, f"{pattern} is not in {path}"
    path.write_text(changed)


def add(path, body):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text((path.read_text() if path.exists() else HEADER) + body + "\n")


def snapshot(folder):
    files = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def iterate(case, steps=TIME):
    edit(case / "system/controlDict", r"endTime +\d+", f"endTime {steps}")
    edit(case / "system/controlDict", r"writeInterval +\d+", f"writeInterval {steps}")
    tool(case, "simpleFoam")


def extrude(case):
    """Make an unsolved hill 3D: two cells between planes of symmetry."""
    edit(case / "system/blockMeshDict", r"\$rows 1", "$rows 2")
    edit(case / "system/blockMeshDict", "empty", "symmetry")
    for field in (case / "0").iterdir():
        edit(field, r"empty +\{ type empty;", "symmetry { type symmetry;")
    tool(case, "blockMesh")
    # Side faces add to the momentum diagonal, and so to the flux's Rhie-Chow term. Far apart, not.
    tool(case, "transformPoints", "-scale", "(1 1 100)")


def imported(case, **options):
    """The clean copy. Making it must leave the source as it was."""
    before, clean = snapshot(case), case.with_name(f"{case.name}-clean")
    read_case(case, **options).write(clean)
    assert snapshot(case) == before
    return Path(clean)


@pytest.fixture(scope="module")
def hill(tmp_path_factory):
    """A few iterations in, so that every field is nonuniform."""
    folder = tmp_path_factory.mktemp("hill") / "hill"
    template("hill_coarse").write(folder)
    iterate(folder)
    return folder


@pytest.fixture
def case(hill, tmp_path):
    return Path(shutil.copytree(hill, tmp_path / "case"))
