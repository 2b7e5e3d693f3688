"""The route `own`, on a small case of each kind."""

import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hill_case import add, edit, snapshot, tool
from live_cases import heated_step, latest, run, small_step
from own_cases import (
    MODEL,
    SPIN,
    boussinesq_step,
    k_epsilon_step,
    mean_on,
    own,
    porous_step,
    rotor,
    transitional_step,
    with_functions,
    with_tracer,
)
from solved import rms

import eddyband
from eddyband.closure.rita import rita_mask
from eddyband.config.keys import Convergence, Rita
from eddyband.ensemble.live.in_process import solve_flow
from eddyband.ensemble.live.solvers import live_solver
from eddyband.foam.importing.case import read_case
from eddyband.foam.mesh_arrays import baseline_in, read_mesh
from eddyband.foam.mpi import Ranks
from eddyband.foam.own.restart import read_restart
from eddyband.foam.own.running import Stop, runner
from eddyband.foam.own.splitting import ranks_of_cells
from eddyband.foam.reading import polymesh
from eddyband.foam.session import open_case
from eddyband.geometry.survey import Survey
from eddyband.solve.baseline import converge_baseline
from eddyband.solve.propagation import Propagation
from eddyband.sources.own_copy import copy_flow
from eddyband.sources.route import imported_summary, own_summary
from eddyband.sources.templates import template

on_the_step = pytest.mark.xdist_group("own-step")
FORCES = 'type forces; libs ("libforces.so"); patches (lowerWall); CofR (0 0 0); rho {};'
TRACER = 'type scalarTransport; libs ("libsolverFunctionObjects.so"); field {}; schemesField k;'
TOTAL = (
    'type pressure; libs ("libfieldFunctionObjects.so"); mode total; result total; pRef 0; rho {};'
)


def with_loads(case, rho):
    flux_weighted = "weightedAverage; weightField phi"
    return with_functions(
        case,
        load=FORCES.format(rho),
        head=TOTAL.format(rho),
        before=mean_on("inlet", "total", flux_weighted),
        after=mean_on("outlet", "total", flux_weighted),
    )


@pytest.fixture(scope="module")
def step(tmp_path_factory):
    case = small_step(tmp_path_factory.mktemp("own") / "step")
    return own(with_loads(case, "rhoInf; rhoInf 1"))


@pytest.fixture(scope="module")
def imported(step):
    folder = step.propagation.case.parents[1]
    read_case(folder / "step").write(folder / "imported")
    case, log = folder / "baseline", folder / "newton.log"
    baseline = converge_baseline(folder / "imported", case, Convergence(), log)
    survey, mask = Survey(read_mesh(case), baseline.state), rita_mask(baseline, Rita())
    return case, solve_flow(MODEL, Propagation(case, log, Convergence()), survey, baseline, mask)


def assert_same_band(ours, theirs, names):
    for name in names:
        one, other = (each.modes.quantities[name] for each in (ours, theirs))
        assert one.mean == pytest.approx(other.mean, abs=0.1 * other.std), name
        assert one.std == pytest.approx(other.std, rel=0.1), name


def assert_loads_are_the_function_objects(flow):
    ours, column = flow.read(), "weightedAverage(total)"
    assert ours["Fx@lowerWall"] == pytest.approx(flow.monitor("load", "force total_x"), rel=1e-3)
    loss = flow.monitor("before", column) - flow.monitor("after", column)
    assert ours["dp@all"] == pytest.approx(loss, rel=1e-3)


@on_the_step
def test_the_flow_from_files_is_that_of_the_case_in_memory(step, imported):
    case, newton = imported
    mesh, theirs = step.survey.mesh, newton.survey.mesh
    for name in ("centres", "volumes", "wall_distance", "outlines", "free_stream"):
        np.testing.assert_allclose(getattr(mesh, name), getattr(theirs, name), atol=1e-12)
    np.testing.assert_allclose(mesh.walls.normals, theirs.walls.normals, atol=1e-12)
    with open_case(case) as session:
        session.set_state(step.baseline.state)
        session.settle_flux()
        held = baseline_in(session, session.state(0.0), (), "")
    for name in ("grad_U", "grad_p", "grad_k", "wall_stress"):
        ours = getattr(step.baseline, name)
        assert rms(ours - getattr(held, name)) < 1e-3 * rms(ours), name
    for name in ("wall_shear", "wall_traction", "wall_pressure", "anisotropy", "opening_flux"):
        ours = getattr(step.baseline.state, name)
        assert rms(ours - getattr(held.state, name)) < 1e-3 * rms(ours), name


@on_the_step
def test_a_gain_of_zero_is_the_stock_solver_with_sst(step, tmp_path):
    stock = run(small_step(tmp_path / "stock"), 3000)
    assert rms(step.centre(gain=0).state.U - latest(stock, "U")) < 5e-4 * rms(latest(stock, "U"))


@on_the_step
def test_its_band_is_newtons(step, imported):
    assert_same_band(step.band, imported[1], ("reattachment", "dp@all", "Fx@all"))
    ours, theirs = step.band.modes, imported[1].modes
    assert rms(ours.mean.U - theirs.mean.U) < 0.1 * rms(theirs.std.U)
    assert rms(ours.std.U - theirs.std.U) < 0.1 * rms(theirs.std.U)
    source, newtons = (each.prediction.mean.k_deficit for each in (step.band, imported[1]))
    assert rms(source - newtons) < 0.02 * rms(newtons)


@on_the_step
def test_a_mode_that_does_nothing_has_no_spread(step):
    centre = step.band.design.centre.member
    with live_solver(step.propagation) as solver:
        (same,) = solver.around(centre, MODEL.centre, [0], lambda _: MODEL.centre)
    np.testing.assert_array_equal(same.state.U, centre.state.U)


@on_the_step
def test_forces_and_losses_are_the_function_objects(step):
    assert_loads_are_the_function_objects(step)


@on_the_step
def test_a_slow_gas_has_the_band_of_a_liquid_in_its_own_units(step, tmp_path):
    gas = heated_step(tmp_path / "gas")
    edit(gas / "0/T", "fixedValue; value uniform 350;", "zeroGradient;")
    edit(gas / "constant/thermophysicalProperties", "incompressiblePerfectGas", "perfectGas")
    speed, density = 17.0, 1.7e5 * 28.9 / 8314.47 / 300  # Mach 0.05
    edit(gas / "constant/thermophysicalProperties", "mu 4e-5", f"mu {2e-5 * speed * density}")
    edit(gas / "0/U", r"\(1 0 0\)", f"({speed} 0 0)")
    edit(gas / "0/k", r"\$startK", str(1.5e-4 * speed**2))
    edit(gas / "0/omega", r"\$startOmega", str(0.75 * speed))
    flow = own(with_loads(gas, "rho"))
    assert_same_band(flow.band, step.band, ("reattachment",))
    assert_loads_are_the_function_objects(flow)
    assert flow.read()["dp@all"] == pytest.approx(density * speed**2 * step.read()["dp@all"], 0.02)
    assert flow.baseline.physics == ()


@pytest.mark.parametrize(("make", "physics"), [(heated_step, ()), (boussinesq_step, ("buoyancy",))])
def test_the_heat_of_the_walls_leaves_by_the_outlet(make, physics, tmp_path):
    flow = own(make(tmp_path / "case"))
    state, found = flow.baseline.state, flow.read()
    assert flow.baseline.physics == ("heat", *physics)
    capacity = 1005 * state.density if state.density else 1
    carried = capacity * state.opening_flux.clip(0).sum() * (found["Tout@all"] - 300)
    assert found["Q@lowerWall"] == pytest.approx(carried, rel=0.01)
    conductivity = capacity * (4e-5 / state.density if state.density else 2e-5) / 0.7
    gradient = (found["Twall@lowerWall"] - 300) / flow.survey.length
    assert found["Nu@lowerWall"] == pytest.approx(found["q@lowerWall"] / conductivity / gradient)

    assert np.ptp(flow.survey.pressure(state)) < 1  # without the weight of the fluid

    *_, of_prandtl = flow.band.design.across
    assert len(flow.band.design.model.modes) == len(MODEL.modes) + 1
    centre, higher = (flow.read(each.state) for each in (flow.band.design.centre, of_prandtl))
    assert 0.85 < higher["Q@lowerWall"] / centre["Q@lowerWall"] < 0.97
    assert flow.band.band.sigma("T").max() > 0


def test_a_porous_zone_adds_its_loss(tmp_path):
    case = porous_step(tmp_path / "case")
    assert imported_summary(case, False, is_live=True) is None
    flow = own(case)
    volumes, inside = flow.survey.mesh.volumes, flow.survey.mesh.centres[:, 0] > 20
    length = 30 * volumes[inside].sum() / volumes[flow.survey.mesh.centres[:, 0] > 0].sum()
    assert flow.read(flow.centre().state)["dp@all"] == pytest.approx(0.25 * 0.8**2 * length, 0.1)


def test_a_transition_model_stays_under_the_closure(tmp_path):
    case = transitional_step(tmp_path / "case")
    assert imported_summary(case, False, is_live=True) is None
    flow = own(case)
    assert flow.baseline.physics == ("transition",)
    off, on, sst = flow.centre(gain=0), flow.centre(), flow.baseline.state
    assert rms(off.state.U - sst.U) < 0.05 * rms(on.state.U - sst.U)
    assert any(name.endswith("gammaInt") for name in on.restart)


def test_the_frame_does_not_change_the_correction(tmp_path):
    flows = [own(rotor(tmp_path / frame, frame)) for frame in ("wall", "MRF", "SRF")]
    assert [flow.baseline.physics for flow in flows] == [(), ("rotation",), ("rotation",)]
    centres = [flow.centre() for flow in flows]
    torques = [flow.read()["torque@lowerWall"] for flow in flows]
    assert torques[1:] == pytest.approx([torques[0]] * 2, rel=0.02)
    pairs = zip(flows, centres, strict=True)
    of_velocity = [centre.state.U - flow.baseline.state.U for flow, centre in pairs]
    for absolute, *turning in (of_velocity, [each.ended_with.k_deficit for each in centres]):
        assert max(rms(each - absolute) for each in turning) < 0.1 * rms(absolute)
    found, walls = flows[0].read(), flows[0].survey.mesh.walls
    loads = flows[0].baseline.state.wall_traction * walls.areas[:, None]
    moment = np.cross(walls.centres, loads)[walls.patch == walls.names.index("lowerWall"), 0].sum()
    assert (found["torque@all"], found["power@all"]) == pytest.approx((-moment, -SPIN * moment))


def predict(case, *options):
    MODEL.save(case.with_name("model.npz"))
    command = [Path(sys.executable).with_name("eddyband"), "predict", case.name, "--out", "band"]
    command += ["--model", "model.npz", "--cores", "1", "--figures", "main", *options]
    done = subprocess.run(command, cwd=case.parent, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return " ".join(done.stdout.split())


def test_k_epsilon_with_a_tracer_gets_its_own_value_and_a_band_on_its_monitor(tmp_path):
    case = with_tracer(k_epsilon_step(tmp_path / "my case"), "s")
    run(with_functions(case, tracer=TRACER.format("s"), leaving=mean_on("outlet", "s")), 2000)
    assert "--solver own" in " ".join(imported_summary(case, False, is_live=True)["notices"])
    before, printed = snapshot(case), predict(case, "--solver", "own")
    assert snapshot(case) == before
    assert "kEpsilon is replaced by kOmegaSST" in printed
    assert "Your model SST Corrected" in printed

    ensemble = eddyband.open_ensemble(tmp_path / "band")
    mesh, answers = ensemble.mesh, pd.read_csv(tmp_path / "band/tables/answers.csv")
    floor = mesh.walls.cells[(mesh.walls.centres[:, 1] < 1e-6)]
    last_reversed = mesh.centres[floor, 0][latest(case, "U")[floor, 0] < 0].max()
    assert 0 < answers["own"][0] - last_reversed < 1
    (row,) = pd.read_csv(tmp_path / "band/tables/monitors.csv").to_dict("records")
    assert (row["name"], row["column"]) == ("leaving", "areaAverage(s)")
    assert 0 < row["low"] < row["mean"] < row["high"] < 1
    assert row["mean"] != row["baseline"]

    ensemble.export(tmp_path / "member", 7)
    tool(tmp_path / "member", "simpleFoam")
    spread = rms(ensemble.statistics.std.U)
    assert rms(latest(tmp_path / "member", "U") - ensemble.member(7).state.U) < 0.15 * spread


def test_leaps_reach_the_same_solution_sooner(tmp_path):
    replace(template("channel_heated"), cells=(1, 40), prandtl=2).write(case := tmp_path / "case")
    edit(case / "system/fvSolution", r"T +0.95", "T 0.8")
    copy_flow(case, False, copy := tmp_path / "copy", log := tmp_path / "log")
    with runner(copy, log) as on:
        stops = (Stop(20_000, 1e-3, leaps=leaps) for leaps in (False, True))
        plain, leaping = (on.run(read_restart(copy), None, stop)[0] for stop in stops)
    assert leaping.iterations < 0.6 * plain.iterations
    for record in (plain, leaping):
        assert record.is_settled
        assert record["wallHeatFlux"] == pytest.approx(-1, rel=3e-3)  # all of the source
    assert leaping["T"] == pytest.approx(plain["T"], rel=3e-3)


def test_what_the_solver_reads_and_never_writes_reaches_each_solve(tmp_path):
    case = small_step(tmp_path / "case")
    for folder in ("0/baffle", "system/baffle"):
        (case / folder).mkdir()
    shutil.copy(case / "0/p", case / "0/baffle/Q")
    edit(case / "0/baffle/Q", '#include "../parameters"', "")
    assert any(name.endswith("/baffle/Q") for name in own(run(case, 30)).centre().restart)


def test_a_tracer_named_t_is_no_heat_and_its_monitors_keep_their_names(tmp_path):
    case = with_tracer(k_epsilon_step(tmp_path / "case"), "T")
    probes = 'type probes; libs ("libsampling.so"); fields (T); probeLocations ((9 1 0) (0 99 0));'
    with_functions(
        case,
        tracer=TRACER.format("T"),
        late=f"{mean_on('outlet', 'T epsilon')} timeStart 20;",
        outside=probes,
    )
    flow = own(case)
    assert (flow.baseline.physics, flow.baseline.state.T) == ((), None)
    assert [name for name, _ in flow.baseline.monitors] == ["late", "outside"]
    assert 0 < flow.monitor("late", "areaAverage(T)") < 1
    assert "dp@all" in flow.read()


def test_a_series_may_be_taken_on_a_surface_that_another_object_stores(tmp_path):
    plane = "type plane; planeType pointAndNormal; store true; surfaceFormat vtk; "
    plane += "pointAndNormalDict { point (9 0 0); normal (1 0 0); }"
    sampled = 'type surfaces; libs ("libsampling.so"); surfaceFormat raw; fields (U);'
    across = mean_on("cuts.middle", "U", "areaNormalIntegrate")
    case = with_functions(
        small_step(tmp_path / "case"),
        cuts=f"{sampled} surfaces {{ middle {{ {plane} }} }}",
        across=across.replace("regionType patch", "regionType functionObjectSurface"),
    )
    flow = own(case)
    assert {name for name, _ in flow.baseline.monitors} == {"across"}
    rate = flow.baseline.state.opening_flux.clip(0).sum()
    assert flow.baseline.state.monitors[0] == pytest.approx(rate, rel=0.01)


def test_what_no_solver_reads_does_not_stop_a_case(tmp_path):
    case = small_step(tmp_path / "case")
    add(case / "constant/fvOptions_old", "never { closed")
    add(case / "system/controlDict", 'functions { #includeFunc "yPlus" }')
    edit(case / "system/blockMeshDict", "symmetryPlane", "lid")
    for field in ("U", "p", "k", "omega", "nut"):
        edit(case / "0" / field, r"symmetryPlane +\{.*?\}", "top { type slip; }")
    tool(case, "blockMesh")
    assert imported_summary(case, False, is_live=True) is None
    flow = own(case)
    assert "constant/fvOptions_old is left out" in " ".join(flow.summary["notices"])
    assert {name for name, _ in flow.baseline.monitors} == {"yPlus"}
    assert not [name for name in flow.read() if name.startswith("split")]


def test_a_flow_may_have_no_wall_unless_a_patch_is_meant_as_one(tmp_path):
    case = small_step(tmp_path / "case")
    edit(case / "system/blockMeshDict", "type +wall", "type patch")
    tool(case, "blockMesh")
    with pytest.raises(eddyband.EddybandError, match="no patch of type wall"):
        own_summary(case, False)
    for field in ("U", "p", "k", "omega", "nut"):
        edit(case / "0" / field, r"wall +\{.*?\}", "lowerWall { type slip; }")
    assert own(case).band.statistics.quantities["dp@all"].std > 0


def test_an_unfinished_solution_is_finished_and_the_user_told(tmp_path):
    (notice,) = own(run(small_step(tmp_path / "case"), 30)).baseline.notices
    assert "had not settled" in notice


def test_a_solve_that_diverges_is_a_failed_member(tmp_path):
    flow = own(small_step(tmp_path / "case"))
    edit(flow.propagation.case / "system/fvSolution", "consistent yes", "consistent no")
    failed = flow.centre()
    assert (failed.status, failed.state) == ("failed", None)
    assert "simpleFoam" in failed.cause


@pytest.mark.parametrize("kind", ["wall", "cyclic"])
def test_the_two_sides_of_a_baffle_or_a_fan_stay_on_one_rank(kind, tmp_path):
    case = small_step(tmp_path / "case")
    sheet = "type searchableSurface; surface searchablePlate; origin (-20 1.6 -1); span (50 0 2);"
    sides = " ".join(
        f"{side} {{ name {side}; type {kind}; neighbourPatch {other}; }}"
        for side, other in (("master", "slave"), ("slave", "master"))
    )
    baffles = f"baffles {{ sheet {{ {sheet} patches {{ {sides} }} }} }}"
    add(case / "system/createBafflesDict", f"internalFacesOnly true; noFields true; {baffles}")
    tool(case, "createBaffles", "-overwrite")
    mesh = polymesh.read_mesh(case / "0")
    above, below = (mesh.owner[patch.faces] for patch in mesh.patches[-2:])
    parts = ranks_of_cells(mesh, 7)
    assert len(above) == 40
    np.testing.assert_array_equal(parts[above], parts[below])
    assert np.bincount(parts).min() > 0.6 * mesh.cells / 7


@pytest.mark.mpi
def test_two_ranks_give_what_one_gives(tmp_path):
    flow = own(with_loads(heated_step(tmp_path / "case"), "rho"))
    one = flow.centre()
    two = replace(flow, propagation=replace(flow.propagation, ranks=Ranks(2))).centre()
    for name in ("U", "T", "wall_shear", "wall_heat_flux", "opening_flux", "monitors"):
        ours, serial = getattr(two.state, name), getattr(one.state, name)
        assert rms(ours - serial) < 2e-3 * rms(serial), name
    assert {Path(name).name for name in two.restart} >= {"U", "T", "phi"}
