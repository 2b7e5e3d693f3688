"""The live closure under stock solvers, and under our own routes by SIMPLE."""

import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hill_case import edit, tool
from live_cases import TURBULENT_PRANDTL, applied, heated_step, latest, run, small_step
from live_models import CONSTANTS, constant_model
from solved import rms, solved

from eddyband.errors import EddybandError
from eddyband.fields import Coefficients, Correction
from eddyband.foam.build import library_path
from eddyband.foam.install import find_openfoam
from eddyband.foam.live_case import export_live_case
from eddyband.foam.live_library import LIVE
from eddyband.foam.mpi import Ranks
from eddyband.solve import by_steering
from eddyband.solve.solver import Solve
from eddyband.sources.templates import template

_RNG = np.random.default_rng(0)
#: Made up, with every kind of term. Its kernels reach most cells.
CLOSURE = Coefficients(
    centres=_RNG.uniform(-0.5, 0.5, (3, 12)),
    radii=_RNG.uniform(2, 5, (3, 12)),
    weights=np.vstack([CONSTANTS, _RNG.normal(0, 0.1, (3, 4))]),
    friction=0.02,
)

pytestmark = pytest.mark.xdist_group("live library")


@pytest.fixture(scope="module")
def step(tmp_path_factory):
    def coarse(case):
        shutil.rmtree(case)
        small_step(case)

    return solved("step_wall_functions", tmp_path_factory.mktemp("step"), coarse)


def correction(flow, gain=1.0):
    return Correction.of_closure(CLOSURE.scaled(gain), len(flow.baseline.state.k))


@pytest.fixture(scope="module")
def centre(step):
    member = step.propagation("newton").one(step.baseline.state, correction(step))
    assert member.solver == "newton"
    assert rms(member.state.U - step.baseline.state.U) > 0.005
    return member


def missed(U, root, start):
    """The distance from a root, over that of the start."""
    return rms(U - root.U) / rms(start.U - root.U)


@pytest.mark.parametrize(
    ("make", "solver"), [(small_step, "simpleFoam"), (heated_step, "rhoSimpleFoam")]
)
def test_a_gain_of_zero_is_stock_sst(tmp_path, make, solver):
    case = make(tmp_path / "case")
    live = run(applied(case, gain=0, model=constant_model(centre=CLOSURE, modes=())), 30, solver)
    run(case, 30, solver)
    for name in ("U", "k", "omega", "nut"):
        stock = latest(case, name)
        np.testing.assert_allclose(latest(live, name), stock, atol=1e-8 * stock.max())


def test_stock_simplefoam_reaches_newtons_root(step, centre):
    case = run(
        applied(step.case.with_name("source"), model=constant_model(centre=CLOSURE, modes=())), 2000
    )
    assert missed(latest(case, "U"), centre.state, step.baseline.state) < 0.01


def test_the_heat_flux_follows_the_factor_on_nut(tmp_path):
    case = heated_step(tmp_path / "case")
    live = run(applied(case), 150, "rhoSimpleFoam")
    run(case, 150, "rhoSimpleFoam")
    k, omega, nut, rho = (latest(live, name) for name in ("k", "omega", "nut", "rho"))
    assert (nut * omega / k).max() > 1.1  # SST's is at most 1
    np.testing.assert_allclose(latest(live, "alphat"), rho * nut / TURBULENT_PRANDTL, rtol=1e-6)
    assert rms(latest(live, "T") - latest(case, "T")) > 0.1


def test_a_channel_whose_walls_move_has_the_flow_of_one_at_rest(tmp_path):
    found = []
    for speed in (0, 3):
        template("channel_rough").write(case := tmp_path / f"walls{speed}")
        edit(case / "0/U", "noSlip;", f"fixedValue; value uniform ({speed} 0 0);")
        for name in ("0/U", "system/fvOptions"):
            edit(case / name, r"\(1 0 0\)", f"({1 + speed} 0 0)")
        run(case := applied(case, model=constant_model(centre=CLOSURE, modes=())), 1500)
        found.append(latest(case, "nut"))
    np.testing.assert_allclose(*found, rtol=2e-3)


def test_the_route_simple_reaches_newtons_root(step, centre):
    member = step.propagation("simple").one(step.baseline.state, correction(step))
    assert member.route == "SIMPLE"
    assert missed(member.state.U, centre.state, step.baseline.state) < 0.01


@pytest.mark.parametrize("ranks", [1, pytest.param(2, marks=pytest.mark.mpi)])
def test_steering_finds_a_member_from_its_centre(step, centre, ranks):
    wanted = correction(step, gain=1.8)
    root = step.propagation("newton").one(centre.state, wanted).state
    with replace(step.propagation("simple"), ranks=Ranks(ranks)).opened() as solver:
        solve = Solve(solver, wanted)
        schedule = solve.schedule("usual")
        outcome = by_steering.mixed(solve, centre.state, schedule, 0.01, correction(step))
    assert outcome.status == "converged"
    assert missed(outcome.state.U, root, centre.state) < 0.03


def test_an_exported_case_stays_at_its_solution_whatever_its_fields_show(step, centre, tmp_path):
    cells, case = len(centre.state.k), tmp_path / "case"
    shown = Correction(np.full(cells, 3.0), np.full((cells, 6), 0.1))
    export_live_case(step.case, case, CLOSURE, shown, centre.state)
    assert (latest(case, "kDeficit") == 3).all()
    assert (latest(case, "bDelta") == 0.1).all()
    assert missed(latest(run(case, 30), "U"), centre.state, step.baseline.state) < 0.01


def test_a_case_without_a_library_for_this_release_names_the_cure(tmp_path):
    case = applied(small_step(tmp_path / "case"))
    built = case / f"constant/eddyband/OpenFOAM-{find_openfoam().version}"
    built.rename(built.with_name("OpenFOAM-1812"))
    tool(case, "blockMesh")
    with pytest.raises(EddybandError, match=r"build_the_library_as_README\.eddyband_says"):
        run(case, 1)


def test_a_library_of_another_release_refuses_to_load(tmp_path):
    sources = shutil.copytree(LIVE, tmp_path / "live")
    shutil.copy(LIVE.with_name("line") / "release.C", sources)
    (sources / "Make/files").write_text("release.C\n\nLIB = libanother\n")
    edit(sources / "release.C", "namespace", "#undef OPENFOAM\n#define OPENFOAM 1812\nnamespace")
    load = [sys.executable, "-c", "import ctypes, sys; ctypes.CDLL(sys.argv[1])"]
    foam = find_openfoam()
    done = subprocess.run([*load, library_path(sources)], env=foam.environment, capture_output=True)
    assert done.returncode == 1
    assert f"built for OpenFOAM v1812, and this is v{foam.version}" in done.stderr.decode()


@pytest.mark.parametrize(
    ("pattern", "replacement", "message"),
    [
        (r"formulas +\d+", "formulas 999", "version 999 of the closure's formulas"),
        (r"constants +\(", "constants (1 ", "`constants` must have 4 numbers"),
        ("eddybandLiveCoeffs", "misspelt", "eddybandLiveCoeffs"),
    ],
)
def test_damaged_coefficients_stop_the_solver(tmp_path, pattern, replacement, message):
    case = applied(small_step(tmp_path / "case"))
    edit(case / "constant/turbulenceProperties", pattern, replacement)
    with pytest.raises(EddybandError, match=message):
        run(case, 1)
