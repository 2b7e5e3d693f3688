"""The Foundation's OpenFOAM, in each installation that this machine has."""

import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import foundation_cases as cases
import numpy as np
import pandas as pd
import pytest
from hill_case import add, command, edit, snapshot, tool
from live_cases import applied, latest, run, small_step
from own_cases import MODEL, SPIN, own, rotor, with_tracer
from shapes import round_far_field
from solved import rms

import eddyband
from eddyband.foam.applying.vetting import FOLDER
from eddyband.foam.install import find_openfoam
from eddyband.foam.mpi import Ranks
from eddyband.foam.own.restart import latest_time
from eddyband.foam.varying import scale_input
from eddyband.record import read_header
from eddyband.solve.by_own_solver import converge_own_baseline

pytestmark = pytest.mark.xdist_group("foundation")
FORCES = (
    "forcesIncompressible(name=load, patches=(lowerWall), rhoInf=1, CofR=(0 0 0), "
    "pitchAxis=(0 0 1))"
)
_ABSENT = pytest.mark.skip(
    reason="needs the Foundation's OpenFOAM: source it, or name it in EDDYBAND_TEST_FOUNDATION"
)


@pytest.fixture(
    scope="module",
    autouse=True,
    params=cases.installations() or [pytest.param(Path("none"), marks=_ABSENT)],
    ids=lambda root: root.name,
)
def foam(request):
    with pytest.MonkeyPatch.context() as patch:
        cases.use(request.param, patch)
        yield find_openfoam()


@pytest.fixture(scope="module")
def step(foam, tmp_path_factory):
    case = cases.step(tmp_path_factory.mktemp("foundation") / "step")
    return own(cases.with_monitors(case, foam.version, FORCES))


def solve(folder, *words):
    MODEL.save(folder / "model.npz")
    return command(folder, *words, "--model", "model.npz", "--cores", "1", "--figures", "main")


@pytest.mark.parametrize("make", [cases.step, cases.hot_step])
def test_a_gain_of_zero_is_stock_sst_in_each_iteration(make, tmp_path):
    stock = make(tmp_path / "stock")
    ours = applied(stock, gain=0)
    for case in (stock, ours):
        run(case, 60, "foamRun")
    assert "eddyband's closure" in ours.with_suffix(".log").read_text()
    for name in ("U", "p", "k", "omega", "nut"):
        np.testing.assert_allclose(latest(ours, name), latest(stock, name), rtol=1e-8, atol=1e-10)


def test_stock_foamrun_on_an_applied_case_gives_the_centre(step, tmp_path):
    case = run(applied(cases.step(tmp_path / "case"), model=MODEL), 3000, "foamRun")
    centre = step.centre().state.U
    assert rms(latest(case, "U") - centre) < 0.05 * rms(centre - step.baseline.state.U)


def test_an_applied_case_builds_its_own_library(foam, tmp_path):
    case = applied(cases.step(tmp_path / "case"))
    expected = latest(run(Path(shutil.copytree(case, tmp_path / "built")), 20, "foamRun"), "U")
    shutil.rmtree(case / FOLDER / f"OpenFOAM-{foam.version}")
    with pytest.raises(eddyband.EddybandError, match=r"README\.eddyband"):
        run(case, 20, "foamRun")
    subprocess.run([case / FOLDER / "Allwmake"], env=foam.environment, check=True)
    np.testing.assert_allclose(latest(run(case, 20, "foamRun"), "U"), expected, atol=1e-8)


def test_the_correction_and_sigma_are_those_of_the_other_line(step, tmp_path, monkeypatch):
    ours = step.band.modes
    monkeypatch.delenv(cases.SETUP_VARIABLE)
    if not Path("/usr/share/openfoam/etc").exists():
        pytest.skip("needs Debian's OpenFOAM too")
    other = own(small_step(tmp_path / "case"))
    theirs = other.band.modes
    corrections = ours.mean.U - step.baseline.state.U, theirs.mean.U - other.baseline.state.U
    assert rms(corrections[0] - corrections[1]) < 0.1 * rms(theirs.std.U)
    assert rms(ours.std.U - theirs.std.U) < 0.1 * rms(theirs.std.U)
    with pytest.raises(eddyband.EddybandError, match=r"are from openfoam\.org"):
        step.centre()


def test_forces_are_those_of_the_function_object(step):
    found = step.read()
    for part in ("pressure", "viscous"):
        theirs = step.monitor("load", f"forces_{part}_x")
        assert found[f"Fx_{part}@lowerWall"] == pytest.approx(theirs, rel=1e-3)


@pytest.mark.parametrize("buoyant", [False, True])
def test_the_heat_of_the_walls_leaves_by_the_outlet(buoyant, tmp_path):
    case = cases.hot_step(tmp_path / "case")
    if buoyant:
        cases.with_gravity(case)
        add(case / "constant/thermophysicalTransport", "RAS { model eddyDiffusivity; Prt 0.85; }")
    flow = own(case)
    state, found = flow.baseline.state, flow.read()
    assert flow.baseline.physics == ("heat", "buoyancy")[: 1 + buoyant]
    carried = 1005 * state.density * state.opening_flux.clip(0).sum() * (found["Tout@all"] - 300)
    assert found["Q@lowerWall"] == pytest.approx(carried, rel=0.01)
    *_, of_prandtl = flow.band.design.across
    centre, higher = (flow.read(each.state) for each in (flow.band.design.centre, of_prandtl))
    assert 0.85 < higher["Q@lowerWall"] / centre["Q@lowerWall"] < 0.97


@pytest.mark.parametrize("kind", ["wall", "patch"])
def test_a_non_conformal_couple_is_no_wall_and_no_opening(kind, step, tmp_path):
    flow = own(cases.coupled(cases.step(tmp_path / "case"), kind))
    mesh = flow.survey.mesh
    assert (mesh.walls.names, mesh.openings.names) == (("lowerWall",), ("inlet", "outlet"))
    assert not mesh.periods.any()
    for name in ("reattachment", "dp@all"):
        ours, whole = (each.band.modes.quantities[name] for each in (flow, step))
        assert ours.mean == pytest.approx(whole.mean, rel=0.05)
        assert ours.std == pytest.approx(whole.std, rel=0.2)
    scale_input(flow.propagation.case, "speed", 2)
    faster = replace(flow.propagation, case=tmp_path / "faster")
    rate = converge_own_baseline(flow.propagation.case, faster).state.opening_flux.clip(0).sum()
    assert rate == pytest.approx(2 * 0.8, rel=1e-3)


def test_a_rotating_zone_has_the_correction_of_a_turning_wall(tmp_path):
    wall, zone = (cases.in_its_files(rotor(tmp_path / frame, frame)) for frame in ("wall", "MRF"))
    edit(zone / "0/U", "wall ", "lowerWall { type MRFnoSlip; } wall ")
    flows = [own(wall), own(zone)]
    assert [flow.baseline.physics for flow in flows] == [(), ("rotation",)]
    found = [flow.read() for flow in flows]
    assert found[1]["power@all"] == pytest.approx(SPIN * found[0]["torque@all"], rel=0.02)
    absolute, turning = (flow.centre().state.U - flow.baseline.state.U for flow in flows)
    assert rms(turning - absolute) < 0.1 * rms(absolute)


def test_models_and_constraints_act_and_follow_the_conversion(foam, tmp_path):
    case = cases.k_epsilon(cases.step(tmp_path / "case"))
    everywhere = "cellZone all;" if foam.version == "13" else "select all;"
    push = "sources { U { explicit (-0.01 0 0); implicit 0; } } volumeMode specific;"
    add(case / "constant/fvModels", f"push {{ type semiImplicitSource; {everywhere} {push} }}")
    values = "fieldValues { k 0.002; epsilon 9e-5; }"
    kind = "fixedValueConstraint" if foam.version == "11" else "fixedValue"
    add(case / "system/fvConstraints", f"mixed {{ type {kind}; {everywhere} {values} }}")
    flow = own(case)
    inside = flow.survey.mesh.wall_distance > 0.5
    np.testing.assert_allclose(flow.baseline.state.omega[inside], 0.5, rtol=1e-6)
    assert 0.5 < flow.read()["dp@all"] < 0.6  # nearly all from 0.01 over a length of 50


def test_an_inlet_that_is_given_by_its_flow_rate_stays_one(tmp_path):
    case = cases.step(tmp_path / "case")
    inlet = "inlet { type flowRateInletVelocity; volumetricFlowRate constant 0.8; }"
    edit(case / "0/U", r"inlet +\{.*?\}", inlet)
    copy = own(case).propagation.case
    scale_input(copy, "speed", 1.5)
    assert b"volumetricFlowRate 1.2" in (latest_time(copy) / "U").read_bytes().replace(
        b" constant", b""
    )


def test_predict_converts_gives_monitors_a_band_and_exports(foam, tmp_path):
    case = with_tracer(cases.k_epsilon(cases.step(tmp_path / "my case")), "s")
    tracer = "scalarTransport(s, schemesField=k, solverField=k, D=1e-3)"
    if foam.version != "11":
        tracer = tracer.replace("D=", "diffusivity=constant, D=")
    cases.with_monitors(case, foam.version, tracer, "patchAverage(name=leaving, patch=outlet, s)")
    before = snapshot(case)
    printed = solve(tmp_path, "predict", case.name, "--out", "band", "--uncertain", "speed=2%")
    assert snapshot(case) == before
    assert "run by foamRun" in printed
    assert "Your model SST Corrected" in printed
    (row,) = pd.read_csv(tmp_path / "band/tables/monitors.csv").to_dict("records")
    assert (row["name"], row["column"]) == ("leaving", "areaAverage(s)")
    assert 0 < row["low"] < row["mean"] < row["high"] < 1

    ensemble = eddyband.open_ensemble(tmp_path / "band")
    header = read_header(next((tmp_path / "band/work").rglob("baseline.npz")))
    assert header["provenance"]["openfoam"] == foam.release
    ensemble.export(tmp_path / "member", 7)
    tool(tmp_path / "member", "foamRun")
    spread = rms(ensemble.statistics.std.U)
    assert rms(latest(tmp_path / "member", "U") - ensemble.member(7).state.U) < 0.15 * spread


def test_compare_takes_a_monitor_for_its_goal(foam, tmp_path):
    feed = "patchAverage(name=feed, patch=inlet, p)"
    cases.with_monitors(cases.step(tmp_path / "thin"), foam.version, feed)
    thick = cases.with_monitors(cases.step(tmp_path / "thick"), foam.version, "cellMax(k)", feed)
    edit(thick / "constant/physicalProperties", "2e-5", "4e-5")
    printed = solve(tmp_path, "compare", "thin", "thick", "--minimise=monitor@feed", "--out=out")
    assert "thin is better" in printed
    rows = pd.read_csv(tmp_path / "out/tables/comparison.csv").query("case == 'thick'")
    changes = rows.set_index("quantity")["baseline"]
    tables = (
        pd.read_csv(tmp_path / f"out/{name}/tables/monitors.csv") for name in ("thin", "thick")
    )
    old, new = (table.set_index("name").loc["feed", "baseline"] for table in tables)
    assert changes["monitor@feed:areaAverage(p)"] == pytest.approx(new - old, rel=1e-3)


def test_a_polar_has_the_lift_and_drag_of_the_cases_own_monitor(foam, tmp_path):
    round_far_field(wing := tmp_path / "wing", height=0.15, incidence=0)
    edit(cases.in_its_files(wing) / "constant/physicalProperties", "2e-5", "1e-6")
    axes = "CofR=(0 0 0), liftDir=(0 1 0), dragDir=(1 0 0), pitchAxis=(0 0 1)"
    call = f"forceCoeffsIncompressible(name=c, patches=(wall), magUInf=1, lRef=1, Aref=0.1, {axes})"
    cases.with_monitors(wing, foam.version, call)
    solve(tmp_path, "polar", "wing", "--angles", "0", "4", "--out=out")
    polar = pd.read_csv(tmp_path / "out/tables/polar.csv").set_index(["quantity", "angle"])
    monitors = pd.read_csv(tmp_path / "out/4/tables/monitors.csv").set_index("column")
    assert polar.loc[("Cl", 4), "baseline"] == pytest.approx(2 * np.pi * np.radians(4), rel=0.3)
    for name in ("Cl", "Cd"):
        assert monitors.loc[name, "mean"] == pytest.approx(polar.loc[(name, 4), "mean"], rel=0.01)


def test_what_needs_the_other_line_says_how_to_get_it(tmp_path):
    cases.step(tmp_path / "case")
    for options in (["--solver", "newton"], ["--model", "general"]):
        printed = command(tmp_path, "predict", "case", "--out", "band", *options, code=1)
        assert "needs an OpenFOAM from openfoam.com" in printed
        assert "apt-get install openfoam" in printed
    assert not (tmp_path / "band").exists()


@pytest.mark.mpi
def test_doctor_finds_it_fit_and_runs_two_ranks(foam, tmp_path):
    printed = command(tmp_path, "doctor")
    assert f"ok OpenFOAM {foam.release} of openfoam.org" in printed
    assert "note Library" in printed
    assert "ok MPI" in printed


@pytest.mark.mpi
@pytest.mark.parametrize(
    "make", [cases.hot_step, cases.periodic, lambda case: cases.coupled(cases.step(case))]
)
def test_two_ranks_give_what_one_gives(make, foam, tmp_path):
    flow = own(cases.with_monitors(make(tmp_path / "case"), foam.version, "volAverage(k)"))
    one = flow.centre()
    two = replace(flow, propagation=replace(flow.propagation, ranks=Ranks(2))).centre()
    for name in ("U", "T", "wall_shear", "wall_heat_flux", "opening_flux", "monitors"):
        if np.any(serial := getattr(one.state, name)):
            assert rms(getattr(two.state, name) - serial) < 2e-3 * rms(serial), name


@pytest.mark.parametrize("form", ["uncollated", "collated", "without the whole mesh"])
def test_a_decomposed_solution_is_taken(form, step, tmp_path):
    case = run(cases.step(tmp_path / "case"), 3000, "foamRun")
    split = "numberOfSubdomains 2; method simple; simpleCoeffs { n (2 1 1); }"
    add(case / "system/decomposeParDict", split)
    tool(case, "decomposePar", "-latestTime", *["-fileHandler", form] * (form == "collated"))
    shutil.rmtree(latest_time(case))
    if form == "without the whole mesh":
        shutil.rmtree(case / "constant/polyMesh")
        for path in case.glob("processor*/constant/polyMesh/*ProcAddressing"):
            path.unlink()
    flow = own(case)
    assert flow.baseline.notices == ()
    assert flow.read()["dp@all"] == pytest.approx(step.read()["dp@all"], rel=2e-3)
