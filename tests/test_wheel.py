"""The wheel, installed into a fresh venv and used far from the checkout."""

import os
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from foamlib import FoamCase
from live_cases import small_step

from eddyband.paths import workflow_root

ROOT = workflow_root()
pytestmark = pytest.mark.xdist_group("wheel")


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, (done.stdout + done.stderr)[-4000:]
    return done.stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, ROOT)
    return next(folder.glob("*.whl"))


def test_wheel_carries_the_package_and_the_workflow(wheel):
    def files(folder):
        paths = (path for path in (ROOT / folder).rglob("*") if path.is_file())
        return {str(path.relative_to(ROOT)) for path in paths if "__pycache__" not in path.parts}

    workflow = {"Snakefile"}.union(*map(files, ["rules", "scripts", "config", "profiles", "cases"]))
    downloads = files("cases/downloads")
    with zipfile.ZipFile(wheel) as archive:
        packed = set(archive.namelist())
    assert {name.removeprefix("src/") for name in files("src/eddyband")} <= packed
    assert {f"eddyband/workflow/{name}" for name in workflow - downloads} <= packed
    assert not any("/downloads/" in name for name in packed)


def test_fresh_venv_predicts_from_another_folder_without_torch(wheel, tmp_path):
    venv, work = tmp_path / "my venv", tmp_path / "elsewhere"
    work.mkdir()
    run(sys.executable, "-m", "venv", "--without-pip", venv)
    pip = [sys.executable, "-m", "pip", "--python", venv / "bin/python"]
    run(*pip, "install", "--no-compile", "--constraint", ROOT / "envs/requirements.txt", wheel)
    assert not any(venv.glob("lib/*/site-packages/torch"))

    # Not activated, and with no trace of the checkout's own venv.
    path = [entry for entry in os.environ["PATH"].split(":") if not entry.startswith(sys.prefix)]
    environment = {**os.environ, "PATH": ":".join(path), "PYTHONPATH": ""}
    eddyband, case = venv / "bin/eddyband", tmp_path / "step"
    small_step(case)
    run(eddyband, "predict", case, "--out", "band", "--members", "4", cwd=work, env=environment)
    spread = FoamCase(work / "band")[-1]["UStd"].internal_field
    assert np.isfinite(spread).all()
    assert spread.max() > 0

    run(eddyband, "init", "study", cwd=work, env=environment)
    plan = run(venv / "bin/snakemake", "--dry-run", cwd=work / "study", env=environment)
    assert "results/demo/report.html" in plan
