"""`eddyband predict` and the API with a live model, on the coarse hill."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml
from live_models import CONSTANTS, MODES, constant_model
from solved import rms, unchanged  # noqa: F401

import eddyband
from eddyband.cli.main import main
from eddyband.config.keys import Convergence
from eddyband.ensemble.live.in_process import solve_flow
from eddyband.ensemble.live.solvers import live_solver
from eddyband.ensemble.live.solving import Kept, solve_centre, solve_design
from eddyband.fields import Baseline, Reference
from eddyband.foam.mesh_arrays import read_mesh
from eddyband.geometry.survey import Survey
from eddyband.model.evidence import Evidence
from eddyband.model.live.trained import Mode
from eddyband.solve.propagation import Propagation
from eddyband.sources.templates import template

pytestmark = pytest.mark.xdist_group("live-predict")

SITE = """
import logging
logging.getLogger("eddyband.solve.routes").addFilter(lambda _: not print("site was here"))
"""
SMOOTH = ("separation from a smooth wall",)
MODEL = constant_model(
    modes=(Mode("gain", 0.25 * CONSTANTS), *MODES[1:]),
    misfit={"Ux": {"turbulence": 0.05}, "reattachment": {"length": 0.03}},
    evidence=Evidence(SMOOTH, checked=SMOOTH, quantities=("Ux", "reattachment")),
)


@pytest.fixture(scope="module")
def hill(tmp_path_factory):
    folder = tmp_path_factory.mktemp("live-predict")
    template("hill_coarse").write(folder / "case")
    MODEL.save(folder / "my model.npz")
    command = [Path(sys.executable).with_name("eddyband"), "predict", "case", "--out", "band"]
    command += ["--model", "my model.npz", "--cores", "1", "--figures", "main"]
    # As a cluster's modules do, to find their packages.
    (folder / "site").mkdir()
    (folder / "site/sitecustomize.py").write_text(SITE)
    variables, out = os.environ | {"PYTHONPATH": str(folder / "site")}, folder / "band"
    lines, had_report = [], None
    with subprocess.Popen(
        command, cwd=folder, env=variables, stdout=subprocess.PIPE, text=True
    ) as run:
        for line in run.stdout:
            lines.append(line)
            had_report = any(out.rglob("report.html")) if line.startswith("Trust") else had_report
    assert run.returncode == 0
    printed, ensemble = " ".join("".join(lines).split()), eddyband.open_ensemble(out)
    return SimpleNamespace(out=out, printed=printed, ensemble=ensemble, had_report=had_report)


def test_the_answer_comes_before_the_report(hill):
    assert hill.had_report is False


def test_the_sites_own_sitecustomize_reaches_the_jobs(hill):
    assert "site was here" in (hill.out / "work/results/logs/baseline/case.log").read_text()


def test_the_answer_says_what_was_solved_and_what_was_checked(hill):
    answer = r"Reattachment x/H (\S+) (\S+) \+- (\S+) calibrated"
    baseline, mean, sigma = map(float, re.search(answer, hill.printed).groups())
    assert mean < baseline - 2
    assert sigma == pytest.approx(hill.ensemble.band.reattachment, abs=0.01)
    assert re.search(r"Members 100, interpolated from \d+ designed solves", hill.printed)
    assert "data for Ux and reattachment, but never for k, Cf, Cp, separation or" in hill.printed
    assert "no error bar" not in (hill.out / "report.html").read_text()


def test_the_tables_hold_the_band_and_its_tails(hill):
    drag = hill.ensemble.quantities["Fx@all"]
    forces = pd.read_csv(hill.out / "tables/forces.csv").set_index(["quantity", "patch"])
    row = forces.loc["Fx", "all"][["calibrated_std", "low", "high"]]
    assert list(row) == pytest.approx([drag.std, drag.low, drag.high], rel=1e-4)
    assert drag.high - drag.low == pytest.approx(2 * 1.96 * drag.std, rel=0.1)


def test_a_script_for_a_frozen_model_keeps_its_meaning(hill):
    ensemble = hill.ensemble
    members = [ensemble.member(index) for index in range(len(ensemble))]
    assert len(members) == ensemble.statistics.converged == 100
    assert {member.route for member in members} == {"interpolated"} != {ensemble.member().route}
    modes = np.var([member.state.U[:, 0] for member in members], axis=0, ddof=1)
    expected = np.sqrt(modes + 0.05**2 * ensemble.statistics.mean.k)
    np.testing.assert_allclose(ensemble.statistics.std.U[:, 0], expected, rtol=1e-6)
    np.testing.assert_array_equal(ensemble.band.U, ensemble.statistics.std.U)
    assert ensemble.band.magnification == 1

    prediction, centre = ensemble.prediction, ensemble.member().state
    raw = CONSTANTS[0, 1]
    source = prediction.region * raw / np.hypot(1, raw) * 0.09 * centre.k * centre.omega
    np.testing.assert_allclose(prediction.mean.k_deficit, source, rtol=1e-6, atol=1e-12)
    np.testing.assert_array_equal(ensemble.correction().b_delta, prediction.mean.b_delta)
    sources = [ensemble.correction(index).k_deficit for index in range(100)]
    np.testing.assert_allclose(prediction.k_epistemic, np.std(sources, axis=0, ddof=1), atol=1e-12)
    assert prediction.k_epistemic.any()
    assert not prediction.k_aleatoric.any()


def test_members_that_are_asked_for_are_solved_and_lie_where_they_were_interpolated(
    hill, tmp_path, run_workflow
):
    out = Path(shutil.copytree(hill.out, tmp_path / "band"))
    config = yaml.safe_load((file := out / "work/config/config.yaml").read_text())
    config["flows"]["case"]["members"] = 4
    file.write_text(yaml.safe_dump(config))
    printed = run_workflow(out / "work", "results/ensembles/case/own/band.npz", cores=1).stdout
    assert set(re.findall(r"rule (\w+):", printed)) == {"live_members", "live_statistics"}
    real, designed = eddyband.open_ensemble(out), hill.ensemble
    assert (len(real), real.statistics.designed) == (4, False)
    spread = rms(np.std([designed.member(i).state.U for i in range(20)], axis=0))
    for index in range(4):
        assert real.member(index).iterations > 0
        assert rms(real.member(index).state.U - designed.member(index).state.U) < 0.15 * spread
        source = real.correction(index).k_deficit
        assert rms(source - designed.correction(index).k_deficit) < 0.05 * rms(source)


def test_a_channel_has_the_band_of_friction_and_a_second_try_keeps_the_firsts_solves(
    unchanged,  # noqa: F811
    tmp_path,
):
    flow = unchanged("channel")
    survey = Survey(read_mesh(flow.case), flow.baseline.state)
    found = solve_flow(MODEL, flow.propagation(), survey, flow.baseline, flow.mask)
    friction = found.statistics.quantities["Cf@all"]
    assert friction.mean == pytest.approx(friction.baseline, rel=0.01)
    assert 0.01 < friction.std / friction.mean < 0.05

    def times(context):
        with live_solver(flow.propagation()) as solver:
            centre, kept = found.design.centre.member, Kept(tmp_path, context)
            design = solve_design(solver, MODEL, survey, centre, kept)
        return [solve.member.seconds for solve in design.solves]

    assert times("one") == times("one") != times("another")


def test_the_shipped_model_gains_on_the_demos_real_hill(demo, tmp_path):
    flow = demo / "results/flows/demo_dns"
    sst, truth = Baseline.load(flow / "baseline.npz").state, Reference.load(flow / "reference.npz")
    with live_solver(Propagation(flow / "baseline", tmp_path / "log", Convergence())) as solver:
        centre = solve_centre(solver, eddyband.load_model("live"), sst).state
    known = np.isfinite(truth.U[:, 0])
    before, after = (rms((state.U - truth.U)[known, 0]) for state in (sst, centre))
    assert after < 0.8 * before


def test_predict_corrections_refuses_a_live_model_and_says_why(tmp_path):
    MODEL.save(tmp_path / "live.npz")
    names = ("wall_distance", "U", "k", "omega", "nut", "grad_U", "grad_p", "grad_k", "grad_omega")
    model = eddyband.load_model(tmp_path / "live.npz")
    with pytest.raises(eddyband.EddybandError, match="live model: it corrects the running"):
        eddyband.predict_corrections(model, nu=1e-5, **dict.fromkeys(names, 1.0))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"centre": replace(MODEL.centre, weights=np.nan * CONSTANTS)}, "weights is not finite"),
        ({"modes": (Mode("gain", CONSTANTS[:, :3]),)}, "mode `gain` is (1, 3), not (1, 4)"),
        ({"modes": MODES * 3}, "it has 9 modes"),
        ({"misfit": {"Ux": {"speed": None}}}, "misfit of Ux is not finite"),
        ({"centre": None}, "is damaged"),
        ({"formulas": 99}, "version 99 of the closure's formulas"),
        ({}, "is corrupt"),
    ],
)
def test_a_damaged_file_is_refused_before_any_work(tmp_path, capsys, changes, message):
    replace(MODEL, **changes).save(file := tmp_path / "live.npz")
    if not changes:
        file.write_bytes(file.read_bytes()[:-100])
    out = tmp_path / "band"
    assert main(["predict", str(tmp_path / "case"), f"--out={out}", f"--model={file}"]) == 1
    assert message in capsys.readouterr().err
    assert not out.exists()


def test_a_separation_that_an_edge_fixes_has_no_band(unchanged):  # noqa: F811
    flow = unchanged("step_wall_functions")
    survey = Survey(read_mesh(flow.case), flow.baseline.state)
    model = replace(MODEL, modes=MODEL.modes[:1], misfit=eddyband.load_model("live").misfit)
    found = solve_flow(model, flow.propagation(), survey, flow.baseline, flow.mask).statistics
    assert found.quantities["separation"].std == 0 < found.quantities["reattachment"].misfit
