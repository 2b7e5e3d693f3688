"""`compare`, `assimilate` and `polar`, by real solves on small meshes."""

import shutil
from dataclasses import replace
from pathlib import Path

import hill_case
import numpy as np
import pandas as pd
import pytest
from hill_case import edit, tool
from live_cases import small_step
from shapes import round_far_field
from solved import solved

import eddyband
from eddyband.cli.main import main
from eddyband.decide.comparison import Comparison
from eddyband.decide.solved import Solved
from eddyband.ensemble.live.in_process import solve_flow
from eddyband.foam.mesh_arrays import read_mesh
from eddyband.geometry.survey import Survey
from eddyband.observe.observations import field_of

on_the_step = pytest.mark.xdist_group("decide-step")
on_the_diffusers = pytest.mark.xdist_group("decide-diffusers")


def command(folder, *words, code=0):
    return hill_case.command(folder, *words, "--cores=1", "--figures=main", code=code)


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    """A step, its mirror image, and one that cannot be solved."""
    folder = tmp_path_factory.mktemp("compare")
    step = small_step(folder / "step")
    mirrored = shutil.copytree(step, folder / "up side down")
    tool(mirrored, "transformPoints", "-rollPitchYaw", "(180 0 0)")
    edit(shutil.copytree(step, folder / "wild") / "0/U", r"\(1 0 0\)", "(1e200 0 0)")
    words = "compare", "step", "up side down", "wild", "--out=out", "--minimise=loss"
    return folder / "out", command(folder, *words, code=1)


@on_the_step
def test_a_design_that_fails_is_named_and_the_others_are_compared(compared):
    out, printed = compared
    assert "Not every design could be solved" in printed
    assert "wild:" in printed
    assert "It cannot tell which is better" in printed
    assert "this counts the model's error, and not the meshes'" in printed
    assert "It cannot tell which is better" in (out / "report.html").read_text()
    assert (out / "up side down/tables/answers.csv").is_file()


@on_the_step
def test_a_case_differs_neither_from_itself_nor_from_its_mirror_image(compared):
    out, _ = compared
    own = eddyband.open_ensemble(out / "step")
    sigmas = {name: own.quantities[name].std for name in ("Fx@all", "dp@all")}
    sigmas["reattachment"] = own.band.reattachment
    itself = eddyband.compare({"one": own, "again": out / "step"}).tables["comparison"]
    for table in (itself, pd.read_csv(out / "tables/comparison.csv").query("case != against")):
        for name, sigma in sigmas.items():
            row = table.set_index("quantity").loc[name]
            assert max(abs(row["mean"]), row["sigma"]) < 0.02 * sigma, name


@on_the_step
def test_planted_amplitudes_and_a_planted_datum_are_recovered(compared, tmp_path):
    """The tables are synthetic: they hold the member with a gain of -1.2 sigma."""
    out, _ = compared
    ensemble = eddyband.open_ensemble(out / "step")
    case, design = ensemble.as_solved("step")
    planted = np.r_[-1.2, np.zeros(len(design.model.modes) - 1)]
    truth, mesh = design.member(0, planted).state, ensemble.mesh
    x, y, _ = mesh.centres.T
    cells = np.flatnonzero((x > 1) & (x < 12) & (y < 1.5))[::3]
    piv = pd.DataFrame({"x [mm]": 1e3 * x, "y [mm]": 1e3 * y, "u [m/s]": truth.U[:, 0]})
    piv.iloc[cells].to_csv(tmp_path / "piv.csv", sep=";", index=False)
    x, y, _ = mesh.walls.centres.T
    pressures = 1.2 * case.survey.head * field_of(case.survey, truth, "Cp")
    taps = pd.DataFrame({"x": x, "y": y, "p [Pa]": pressures})[(x > 0) & (y < 0.01)]
    taps.to_csv(tmp_path / "gauge.csv", index=False)
    taps.assign(**{"p [Pa]": taps["p [Pa]"] + 101325}).to_csv(tmp_path / "taps.csv", index=False)

    options = "--measurements", "piv.csv", "taps.csv", "--density=1.2", "--out=fit"
    printed = command(tmp_path, "assimilate", out.parent / "step", *options)
    assert "The model has learned from" in printed
    assert "cannot explain" not in printed
    before, after = ensemble.statistics, eddyband.open_ensemble(tmp_path / "fit").statistics
    errors = [np.linalg.norm(each.mean.U - truth.U) for each in (before, after)]
    assert errors[1] < 0.4 * errors[0]
    assert 0.2 < after.reattachment.std / before.reattachment.std < 0.9

    fit = pd.read_csv(tmp_path / "fit/tables/fit.csv").query("quantity == 'Cp'")
    assert np.abs(fit["after"] - fit["measured"]).max() < 0.1 * np.ptp(fit["measured"])
    tables = [tmp_path / "piv.csv", tmp_path / "gauge.csv"]
    without_datum = eddyband.assimilate(ensemble, tables, density=1.2).model
    taught = eddyband.load_model(tmp_path / "fit/model.npz")
    np.testing.assert_allclose(taught.centre.weights, without_datum.centre.weights, atol=1e-4)
    again = eddyband.assimilate(tmp_path / "fit", [tmp_path / "piv.csv"])
    assert again.table.empty


@on_the_step
def test_measurements_outside_the_mesh_are_refused(compared, tmp_path):
    (table := tmp_path / "far.csv").write_text("x,y,u\n500,1,1\n500,2,1\n")
    with pytest.raises(eddyband.EddybandError, match=r"far\.csv"):
        eddyband.assimilate(compared[0] / "step", [table])


@pytest.fixture(scope="module")
def diffusers(tmp_path_factory):
    """Of 10 and 9.9 degrees."""
    model, cases = eddyband.load_model("live"), []
    for angle in (10, 9.9):
        flow = solved(f"diffuser,angle={angle},fineness=0.35", tmp_path_factory.mktemp("diffuser"))
        survey = Survey(read_mesh(flow.case), flow.baseline.state)
        found = solve_flow(model, flow.propagation(), survey, flow.baseline, flow.mask)
        cases.append(Solved(str(angle), survey, flow.baseline, found.statistics))
    return Comparison(cases, model.likeness)


@on_the_diffusers
@pytest.mark.parametrize("name", ["Cpr@all", "dp@all", "reattachment"])
def test_members_cancel_between_like_designs(diffusers, name):
    ten, less = (case.quantities[name].members for case in diffusers.cases)
    assert 0 < np.nanstd(less - ten) < 0.03 * np.nanstd(ten)


@on_the_diffusers
def test_a_tenth_of_a_degree_has_a_twentieth_of_the_band(diffusers):
    for name in ("Cpr@all", "dp@all"):
        sigma = diffusers.cases[0].statistics.quantities[name].std
        assert diffusers.difference(1, 0, name).sigma < 0.05 * sigma


def test_a_polar_turns_the_stream_and_the_axes(tmp_path):
    round_far_field(tmp_path / "wing", height=0.15, incidence=3)
    edit(tmp_path / "wing/constant/transportProperties", r"\$viscosity", "1e-6")
    (tmp_path / "polar.csv").write_text("alpha,cl\n-5,-0.4\n5,0.4\n")
    model = eddyband.load_model("live")
    replace(model, modes=model.modes[:1]).save(tmp_path / "gain.npz")
    options = "--angles", "-4", "4", "--measurements=polar.csv", "--model=gain.npz"
    printed = command(tmp_path, "polar", "wing", "--out=out", *options)
    assert "Add larger angles" in printed
    table = pd.read_csv(tmp_path / "out/tables/polar.csv").set_index(["quantity", "angle"])
    for name, sign in (("Cl", -1), ("Cd", 1), ("Cm", -1)):
        down, up = table.loc[name, "mean"]
        assert down == pytest.approx(sign * up, rel=0.1), name
    assert table.loc[("Cl", 4), "baseline"] == pytest.approx(2 * np.pi * np.radians(4), rel=0.3)
    assert table.loc[("Cl", 4), "hf"] == pytest.approx(0.32)
    members = pd.read_csv(tmp_path / "out/tables/polar_members.csv").query("angle == 4")
    assert members["Cl"].std() == pytest.approx(table.loc[("Cl", 4), "sigma"], rel=0.25)
    lift = eddyband.open_ensemble(tmp_path / "out/4").quantities["Cl@all"]
    assert lift.mean == pytest.approx(table.loc[("Cl", 4), "mean"], rel=1e-4)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("compare a/step b/step", "have the same name"),
        ("compare a/step", "needs two cases or more"),
        ("compare a/step a/step --model=general", "needs a live model"),
        ("polar a/step --angles 0 --model=stage2", "needs a live model"),
        ("assimilate a/step --measurements=t.csv --model=general", "needs a live model"),
    ],
)
def test_what_cannot_work_is_refused_before_any_work(tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(tmp_path)
    for case in ("a/step", "b/step"):
        Path(case).mkdir(parents=True)
    assert main([*words.split(), "--out=out"]) == 1
    assert message in capsys.readouterr().err
    assert not Path("out").exists()
