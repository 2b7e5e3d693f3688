"""`eddyband predict` and `export` as a newcomer runs them, on the coarse hill."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import psutil
import pytest
from foamlib import FoamFieldFile, FoamFile
from scipy.spatial import KDTree

import eddyband
from eddyband.cli.main import main
from eddyband.dag.provenance import checksum
from eddyband.foam.importing.case import read_case
from eddyband.foam.tools import run_tool
from eddyband.geometry.survey import Survey
from eddyband.sources.templates import template

pytestmark = pytest.mark.xdist_group("predict")

MEMBERS = 16
MM = 1000.0


def predict(case, out, *options):
    command = [Path(sys.executable).with_name("eddyband"), "predict", case, "--out", out]
    command += ["--model", "general", "--members", str(MEMBERS), "--cores", "2", *options]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


def ending_of(printed):
    return printed[printed.index("Band (one sigma)") :]


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.fixture(scope="module")
def hill(tmp_path_factory):
    """One run on a case that has not been solved yet, with spaces in both paths."""
    folder = tmp_path_factory.mktemp("predict")
    case, out = folder / "my hill", folder / "its band"
    template("hill_coarse").write(case)
    before = checksum(case), sorted(case.rglob("*"))
    printed = predict(case, out)
    ensemble = eddyband.open_ensemble(out)
    return SimpleNamespace(case=case, out=out, before=before, printed=printed, ensemble=ensemble)


def test_the_case_is_unchanged(hill):
    assert (checksum(hill.case), sorted(hill.case.rglob("*"))) == hill.before


def test_it_prints_the_scales_and_ends_with_the_result(hill):
    length = float(re.search(r"Length +H = (\S+) \(estimated", hill.printed)[1])
    assert length == pytest.approx(1, rel=0.02)
    ending = ending_of(hill.printed)
    found = re.search(r"Reattachment x/H +\S+ +(\S+) +\+- (\S+) +not checked against data", ending)
    mean, sigma = map(float, found.groups())
    assert re.search(r"Driving pressure gradient .*\d +not checked against data", ending)
    assert "Trust" in ending
    assert mean == pytest.approx(hill.ensemble.statistics.reattachment.mean / length, abs=0.01)
    assert sigma == pytest.approx(hill.ensemble.band.reattachment / length, abs=0.01)
    assert f"{MEMBERS} of {MEMBERS} converged" in ending
    assert "Novelty" in ending
    assert "<html" in Path(re.search(r"Report +(.*)", ending)[1]).read_text()


def test_every_quantity_has_the_members_spread_magnified_as_its_band(hill):
    band, tables = hill.ensemble.band, hill.out / "tables"
    assert band.magnification > 1
    assert pytest.approx(band.magnification * hill.ensemble.statistics.std.U) == band.U
    for table, prefix in (("forces", ""), ("separations", ""), ("walls", "Cf_"), ("walls", "Cp_")):
        rows = pd.read_csv(tables / f"{table}.csv").dropna(subset=f"{prefix}std")
        assert rows[f"{prefix}std"].max() > 0
        expected = band.magnification * rows[f"{prefix}std"].to_numpy()
        assert rows[f"{prefix}calibrated_std"].to_numpy() == pytest.approx(expected, rel=1e-4)


def test_openfoam_reads_the_out_folder_as_a_case(hill, tmp_path):
    fields = ("UMean", "UStd", "UBand", "kMean", "kStd", "kBand", "mask", "novelty")
    run_tool("foamToVTK", "-latestTime", "-ascii", "-legacy", case=hill.out, log=tmp_path / "log")
    written = "".join(file.read_text() for file in hill.out.glob("VTK/*.vtk"))
    assert set(re.findall(r"^(\w+) \d 2400 float", written, re.MULTILINE)) >= set(fields)
    on_wall = next(hill.out.glob("VTK/bottomWall/*.vtk")).read_text()
    friction = re.search(r"^CfMean 1 50 float\s+([^A-Z]*)", on_wall, re.MULTILINE)[1].split()[:50]
    table = pd.read_csv(hill.out / "tables/walls.csv").query("patch == 'bottomWall'")
    np.testing.assert_allclose(np.sort(np.array(friction, float)), np.sort(table["Cf"]), rtol=1e-4)
    assert list(hill.out.glob("*.foam"))


def test_a_second_run_solves_nothing_again(hill):
    def times():
        return {file: file.stat().st_mtime_ns for file in hill.out.glob("work/results/**/*.npz")}

    before = times()
    printed = predict(hill.case, hill.out)
    assert len(before) > MEMBERS
    assert times() == before
    assert ending_of(printed) == ending_of(hill.printed)


def solving(run):
    """The simpleFoam that a job of this run has started."""
    while run.poll() is None:
        for process in run.children(recursive=True):
            with suppress(psutil.Error, OSError):
                if process.name() == "simpleFoam" and "/logs/baseline/" in log_of(process):
                    return process
        time.sleep(0.01)
    pytest.fail("the run ended first")


def log_of(process):
    return str(Path(f"/proc/{process.pid}/fd/1").readlink())


@pytest.mark.parametrize("victim", ["ctrl_c", "command", "server", "snakemake", "job"])
def test_nothing_outlives_a_stopped_run(hill, tmp_path, victim):
    command = [Path(sys.executable).with_name("eddyband"), "predict", hill.case, "--out", tmp_path]
    command += ["--model", "general"]
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job would not
    output = {"stderr": subprocess.PIPE, "text": True}
    run = psutil.Popen(command, start_new_session=True, preexec_fn=heed, **output)
    solver = solving(run)
    solver.suspend()
    job, family = solver.parent(), run.children(True)
    snakemake = next(each for each in family if log_of(each).endswith("snakemake.log"))
    if victim == "ctrl_c":
        os.killpg(run.pid, signal.SIGINT)
    else:
        {"command": run, "server": job.parent(), "snakemake": snakemake, "job": job}[victim].kill()
    assert run.wait(300) != 0
    if victim == "job":
        assert "The step baseline ended without a message" in run.stderr.read()
    _, left = psutil.wait_procs(family, timeout=5)
    assert [process for process in left if process.status() != psutil.STATUS_ZOMBIE] == []


@pytest.mark.parametrize("member", [3, None])
def test_simplefoam_keeps_an_exported_solution(hill, tmp_path, member):
    case, log = tmp_path / "a member", tmp_path / "log"
    choice = "mean" if member is None else str(member)
    assert main(["export", str(hill.out), "--member", choice, "--out", str(case)]) == 0
    controls = FoamFile(case / "system/controlDict")
    controls["endTime"] = controls["writeInterval"] = 200
    run_tool("simpleFoam", case=case, log=log)
    last = max(case.glob("[1-9]*"), key=lambda folder: float(folder.name))
    U = np.asarray(FoamFieldFile(last / "U").internal_field)
    solved = hill.ensemble.member(member).state.U
    assert rms(U - solved) < 0.01 * rms(hill.ensemble.statistics.std.U)


def test_export_overwrites_nothing_and_names_the_members(hill, tmp_path, capsys):
    assert main(["export", str(hill.out), "--out", str(hill.case)]) == 1
    assert "is never overwritten" in capsys.readouterr().err
    assert main(["export", str(hill.out), "--member", "99", "--out", str(tmp_path)]) == 1
    assert f"Choose from 0 to {MEMBERS - 1}" in capsys.readouterr().err


def test_the_documented_api_gives_the_workflows_corrections(hill):
    page = (Path(__file__).parents[1] / "docs/reference/api.md").read_text()
    code = "".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    names = {}
    exec(code.replace('"band"', repr(str(hill.out))), names)
    assert len(names["peak_k"]) == MEMBERS
    mean, expected = names["prediction"].mean, hill.ensemble.correction()
    assert expected.k_deficit.any()
    np.testing.assert_allclose(mean.k_deficit, expected.k_deficit, rtol=1e-5, atol=1e-10)
    np.testing.assert_allclose(mean.b_delta, expected.b_delta, rtol=1e-5, atol=1e-10)


def in_another_form(source, target):
    """The case in millimetres, in the x-z plane, mirrored to flow along -x, and renumbered."""
    case = read_case(source)
    fields = {}
    for name, factor in {"U": MM, "p": MM**2, "k": MM**2, "omega": 1, "nut": MM**2}.items():
        field = case.fields[name]
        conditions = {
            patch: replace(on, values={key: factor * value for key, value in on.values.items()})
            for patch, on in field.conditions.items()
        }
        fields[name] = replace(field, values=factor * field.values, conditions=conditions)
    files = case.dictionaries
    files["constant/transportProperties"]["nu"] *= MM**2
    speed = MM * template("hill_coarse").mean_velocity
    files["system/fvOptions"]["momentumSource"]["Ubar"] = f"({-speed} 0 0)"
    files["0/uniform/momentumSourceProperties"]["gradient"] *= MM
    replace(case, fields=fields).write(target)
    log = target / "log"
    turn = ("-rollPitchYaw", "(90 180 0)", "-rotateFields")
    run_tool("transformPoints", "-scale", str(MM), *turn, case=target, log=log)
    run_tool("renumberMesh", "-overwrite", case=target, log=log)


def dimensionless(ensemble):
    """Results in the flow's own frame and estimated scales."""
    mesh, statistics = ensemble.mesh, ensemble.statistics
    survey = Survey(mesh, ensemble.baseline.state)
    length, velocity = survey.length, survey.velocity

    def fields(of):
        return np.c_[mesh.frame.vectors(of.U)[:, :2] / velocity, of.k / velocity**2]

    return SimpleNamespace(
        points=mesh.frame.vectors(mesh.centres)[:, :2] / length,
        centre=fields(ensemble.member().state),
        mean=fields(statistics.mean),
        std=np.abs(fields(statistics.std)),
        band=np.abs(fields(ensemble.band)),
        reattachment=statistics.reattachment.mean / length,
        reattachment_std=statistics.reattachment.std / length,
    )


def test_units_plane_mirroring_and_numbering_do_not_matter(hill, tmp_path):
    in_another_form(hill.out / "work/results/flows/case/baseline", tmp_path / "case")
    assert "in the x-z plane" in predict(tmp_path / "case", tmp_path / "band")
    other = eddyband.open_ensemble(tmp_path / "band")
    np.testing.assert_array_equal(other.mesh.frame.axes[:2], [[-1, 0, 0], [0, 0, 1]])
    a, b = dimensionless(hill.ensemble), dimensionless(other)
    distance, same = KDTree(b.points).query(a.points)
    assert distance.max() < 1e-6
    assert (same != np.arange(len(same))).any()

    # Four standard errors of the difference between two independent ensembles.
    mean_error, std_error = 4 * np.sqrt(2 / MEMBERS), 4 / np.sqrt(MEMBERS - 1)
    assert abs(a.reattachment - b.reattachment) < mean_error * a.reattachment_std
    for column in range(3):
        spread = rms(a.std[:, column])
        assert rms((a.centre - b.centre[same])[:, column]) < 0.01 * spread
        assert rms((a.mean - b.mean[same])[:, column]) < mean_error * spread
        assert abs(np.log(rms(b.std[:, column]) / spread)) < std_error
        assert rms(b.band[:, column]) == pytest.approx(rms(a.band[:, column]), rel=0.1)
