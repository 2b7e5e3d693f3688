"""`predict` with inputs, grids, lines and measurements, on a small step."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hill_case import edit, snapshot
from live_cases import small_step
from shapes import mesh_with_upwind
from test_decide_commands import command

import eddyband
from eddyband.cli.main import main
from eddyband.sources.templates import template

pytestmark = pytest.mark.xdist_group("budget")

WHOLE = (
    *("--out=out", "--model=gain.npz", "--uncertain", "speed=2%", "viscosity=5%"),
    *("--grids", "coarse", "coarser", "--measurements=made_up.csv"),
    *("--probe", "-2", "1.5", "0", "--probe", "20", "1.5", "0"),
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("budget")
    small_step(folder / "step")
    for name, cells in (("coarse", (21, 9)), ("coarser", (15, 6))):
        replace(template("step_wall_functions"), cells=cells).write(folder / name)
        mesh_with_upwind(folder / name)
    (folder / "made_up.csv").write_text("x,y,u,u_error\n4,1.5,0.95,0.5\n20,1.5,9,0.01\n")
    model = eddyband.load_model("live")
    replace(model, modes=model.modes[:1]).save(folder / "gain.npz")
    before = snapshot(folder / "coarse")
    (folder / "printed").write_text(command(folder, "predict", "step", *WHOLE))
    assert snapshot(folder / "coarse") == before
    return folder


def table(folder, name):
    return pd.read_csv(folder / f"out/tables/{name}.csv")


def test_the_budget_adds_its_sources_in_squares_and_leaves_the_band_alone(folder):
    budget = table(folder, "budget").pivot(index="quantity", columns="source", values="sigma")
    assert set(budget) == {"model", "grid", "iteration", "speed", "viscosity", "total"}
    parts = np.sqrt((budget.drop(columns="total") ** 2).sum(axis=1))
    assert parts.to_numpy() == pytest.approx(budget["total"].to_numpy(), rel=1e-4)
    loss = eddyband.open_ensemble(folder / "out").quantities["dp@all"]
    assert budget.loc["dp@all", "model"] == pytest.approx(loss.std, rel=1e-4)
    assert budget.loc["dp@all", "speed"] == pytest.approx(2 * 0.02 * loss.mean, rel=0.15)
    answer = table(folder, "answers").iloc[0]
    assert budget.loc["reattachment", "model"] == pytest.approx(answer["sigma"], rel=1e-4)
    grid = table(folder, "grids").set_index("quantity").loc["reattachment"]
    assert grid["baseline_value"] == pytest.approx(answer["baseline"], rel=1e-4)
    sigma = grid["gci"] * grid["value"] / 1.15
    assert budget.loc["reattachment", "grid"] == pytest.approx(sigma, rel=1e-4)
    for text in ((folder / "printed").read_text(), (folder / "out/report.html").read_text()):
        assert "The largest error is" in text
        assert "is first order (upwind)" in text


def test_a_grid_has_only_its_baseline_and_its_centre_solved(folder):
    work = folder / "out/work/results/ensembles"
    assert [path.name for path in work.glob("case~1/*/*")] == ["centre.npz"]


def test_a_measurement_is_explained_only_within_its_validation_uncertainty(folder):
    rows = table(folder, "validation")
    assert list(rows["u_measured"]) == pytest.approx([0.5, 0.01])
    for prefix, solution in (("", "mean"), ("baseline_", "baseline")):
        errors = rows[solution] - [0.95, 9]
        assert list(rows[f"{prefix}error"]) == pytest.approx(list(errors), abs=1e-4)
        parts = np.linalg.norm(rows[[f"{prefix}u_num", "u_input", "u_measured"]], axis=1)
        assert list(rows[f"{prefix}u_val"]) == pytest.approx(parts, rel=1e-4)
    assert list(rows["u_input"]) == pytest.approx(list(0.02 * rows["mean"]), rel=0.1)
    probe = table(folder, "probes").query("x == 20 and quantity == 'Ux'").iloc[0]
    assert rows["sigma"][1] == pytest.approx(probe["calibrated_std"], rel=0.05)
    assert table(folder, "validation_sums")["explained"].item() == 50
    assert "do not explain the corrected flow's in Ux. Nor does" in (folder / "printed").read_text()


def test_a_line_agrees_with_probes_and_solves_nothing_again(folder):
    solves = [*folder.glob("out/work/results/ensembles/**/*.npz")]
    solves = {
        path: path.stat().st_mtime for path in solves if path.stem in ("centre", "design", "speed")
    }
    command(folder, "predict", "step", *WHOLE, "--line", "-2", "1.5", "0", "20", "1.5", "0")
    assert len(solves) == 5
    assert solves == {path: path.stat().st_mtime for path in solves}
    line, probes = table(folder, "lines").query("quantity == 'p'"), table(folder, "probes")
    ends = probes.query("quantity == 'p'")
    assert list(line["mean"].iloc[[0, -1]]) == pytest.approx(list(ends["mean"]), abs=1e-4)
    assert list(line["sigma"].iloc[[0, -1]]) == pytest.approx(list(ends["std"]), rel=0.05)
    named = table(folder, "quantities").set_index(["quantity", "place"])["baseline"]
    assert named["p", "probe2-probe1"] == pytest.approx(np.diff(ends["baseline"])[0], rel=1e-3)
    assert named["p_max", "line1"] == pytest.approx(line["baseline"].max(), abs=1e-5)
    walls = table(folder, "walls").query("patch == 'lowerWall'")
    speed = table(folder, "flows")["velocity"].item()
    peak = walls["Cf_baseline"].abs().max() * speed**2 / 2
    assert named["shear_max", "lowerWall"] == pytest.approx(peak, rel=0.01)
    assert (folder / "out/figures/flows/case/settings/own/line1.png").is_file()


def test_an_input_cancels_between_designs_that_share_it(folder):
    edit(shutil.copytree(folder / "coarse", folder / "fast") / "0/U", r"\(1 0 0\)", "(1.1 0 0)")
    options = "--model=gain.npz", "--uncertain=speed=10%", "--maximise=p@probe2-probe1"
    printed = command(folder, "compare", "coarse", "fast", "--out=two", *options, *WHOLE[-8:])
    assert "the model's and the inputs' errors" in printed
    row = pd.read_csv(folder / "two/tables/comparison.csv").set_index("quantity").loc["Ux@probe1"]
    assert row["sigma"] == pytest.approx(0.1 * row["mean"], rel=0.1)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--uncertain angle=1", "has no input `angle`"),
        ("--line 0 50 0 1 60 0", "line from (0 50 0) to (1 60 0) is not in the fluid"),
    ],
)
def test_what_the_case_lacks_is_refused_before_any_solve(folder, words, message):
    assert message in command(folder, "predict", "step", "--out=refused", *words.split(), code=1)
    assert not list(folder.glob("refused/**/baseline*"))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("predict --uncertain sped=2%", "Did you mean 'speed'"),
        ("predict --uncertain speed=2", "lacks its %"),
        ("predict --uncertain speed", "has no size"),
        ("predict --uncertain angle=2%", "in degrees"),
        ("predict --uncertain speed=2% speed=3%", "as 2% and as 3%"),
        ("predict --uncertain speed=2% --model=general", "needs a live model"),
        ("predict --grids a b c", "one or two other meshes"),
        ("polar --angles 0 --grids a", "takes no --grids"),
    ],
)
def test_a_bad_option_is_refused_at_once(tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(tmp_path)
    name, *options = words.split()
    try:
        status = main([name, "step", "--out=out", *options])
    except SystemExit as ending:
        status = ending.code
    assert status
    assert message in capsys.readouterr().err
    assert not Path("out").exists()
