"""Training of the live closure: its maps, its fit, its modes, its misfit, and their plan."""

# ruff: noqa: F811 (the imported fixture is an argument of the tests)

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from solved import rms, unchanged  # noqa: F401

from eddyband import paths
from eddyband.assess.left_out import left_out_table
from eddyband.assess.left_out_summary import overall
from eddyband.closure import live
from eddyband.dag import live_plan
from eddyband.dag.configure import workflow_config
from eddyband.fields import Correction, Reference
from eddyband.foam.mesh_arrays import read_mesh
from eddyband.geometry.survey import Survey
from eddyband.learn.flows import MappedFlow
from eddyband.learn.live.calibration import LeftOutFlow, calibrated
from eddyband.learn.live.left_out import Errors, LeftOut
from eddyband.learn.live.linear_map import LiveMap, linearise
from eddyband.learn.live.modes import fit_modes
from eddyband.learn.live.prior import CONSTANTS, constants_alone, prior_sigmas
from eddyband.learn.live.training import after_round
from eddyband.observe.observations import Observed, in_cells, reduced
from eddyband.observe.observed_flow import ObservedFlow
from eddyband.solve import by_newton
from eddyband.solve.newton.chord import Goal
from eddyband.solve.solver import Solve


def solution(solver, start, closure):
    solve = Solve(solver, Correction.of_closure(closure, solver.session.cells), goal=Goal(1e-8))
    return by_newton.from_state(solve, start).state


@pytest.fixture(scope="module")
def hill(unchanged):
    """The solver, and a synthetic twin of the hill: its solution with more of k's source."""
    flow = unchanged("hill_coarse")
    survey = Survey(read_mesh(flow.case), flow.baseline.state)
    planted = replace(constants_alone(), weights=CONSTANTS[None] + [0, 0.2, 0, 0])
    with flow.propagation().opened() as solver:
        twin = solution(solver, flow.baseline.state, planted)
        parts = [*in_cells(survey, flow.baseline, flow.mask, Reference("twin", twin.U, twin.k))]
        faces = sparse.eye_array(len(survey.mesh.walls.cells), format="csr")
        parts += [Observed("Cf", faces, survey.friction(twin))]
        parts += [Observed("Cp", faces, survey.pressure(twin))]
        yield solver, ObservedFlow(survey, flow.baseline, flow.mask, reduced(parts)), planted


@pytest.fixture(scope="module")
def rounds(hill):
    """The model after each round, and the map that was taken with it.

    The twin is exact. With the misses that real data are allowed, the prior would keep a fifth of
    the error.
    """
    solver, flow, _ = hill
    models, maps = [after_round(0, [], 0)], [None]
    for number in (1, 2, 3):
        maps.append(linearise(solver.jacobian, flow, models[-1].centre, maps[-1]))
        exact = replace(maps[-1], allowed=maps[-1].allowed / 50)
        models.append(after_round(number, [MappedFlow("twin", "a", "hill", True, exact)], 0))
    return models, maps[1:]


def test_training_recovers_a_planted_closure(hill, rounds):
    (solver, _, planted), (models, maps) = hill, rounds
    state = solution(solver, maps[-1].state, models[-1].centre)
    twin = solution(solver, state, planted)
    assert rms(state.U - twin.U) < 0.1 * rms(maps[0].state.U - twin.U)
    centre = models[-1].centre
    source = live.basis(maps[-1].of_source, centre.centres, centre.radii) @ centre.weights[:, 1]
    assert source.mean() - CONSTANTS[1] == pytest.approx(0.2, abs=0.05)
    assert models[-1].synthetic


@pytest.mark.parametrize("output", [*live.OUTPUTS, "friction"])
def test_the_slopes_are_the_finite_differences_of_converged_solves(hill, rounds, output):
    (solver, flow, _), linear = hill, rounds[1][-1]
    change, friction = np.zeros_like(linear.at.weights), 1e-3 * (output == "friction")
    if not friction:
        column = 1e-3 * np.random.default_rng(0).uniform(0, 1, len(change))
        change[:, live.OUTPUTS.index(output)] = column
    up, down = (
        replace(linear.at, weights=linear.at.weights + side * change, friction=side * friction)
        for side in (1, -1)
    )
    solved = [flow.read(solution(solver, linear.state, each)) for each in (up, down)]
    difference = (solved[0] - solved[1]) / 2 / linear.allowed
    expected = (linear.response(change) + friction * linear.friction_slopes) / linear.allowed
    assert rms(expected - difference) < 0.05 * rms(difference)


def test_far_from_its_data_the_closure_has_the_constants_alone(rounds):
    centre = rounds[0][-1].centre
    far = np.where(centre.centres.mean(axis=0) > 0, -1.0, 1.0)[None]
    assert np.abs(centre.weights[1:]).max() > 0.005
    assert not live.basis(far, centre.centres, centre.radii)[:, 1:].any()
    assert not centre.weights[prior_sigmas(centre) == 0].any()


def made_up_flows(scatter, count=60):
    """Synthetic maps, each of a family of its own, whose best gains have this scatter."""
    rng, at, size = np.random.default_rng(0), constants_alone(), 30
    for number in range(count):
        slopes, zero, none = rng.normal(0, 20, (size, 1, 4)), np.zeros(size), np.zeros((0, 12))
        truth = rng.normal(0, scatter) * slopes[:, 0, :3] @ CONSTANTS[:3] + rng.normal(0, 1, size)
        fields = (truth, zero, zero + 1, at, None, zero, slopes, zero, none, none, none, ())
        yield MappedFlow(f"f{number}", "a", f"f{number}", True, LiveMap(("Ux",) * size, *fields))


@pytest.mark.parametrize("scatter", [0.4, 0.65])
def test_the_gain_gets_the_size_by_which_left_out_families_differ(scatter):
    gain, friction, *others = fit_modes(constants_alone(), list(made_up_flows(scatter)))
    assert (gain.name, friction.name) == ("gain", "friction")
    assert gain.weights[0, :3] / CONSTANTS[:3] == pytest.approx(scatter, rel=0.2)
    assert gain.weights[0, live.QUADRATIC] == 0
    assert len(others) <= 6


def made_up_errors(sizes):
    """Synthetic errors of Ux, for a family of each size of the misfit's term `change`."""
    rng = np.random.default_rng(0)
    for number, size in enumerate(sizes):
        spread, change, speed = rng.uniform(0, 0.1, (3, 2000))
        error = rng.normal(0, np.sqrt(spread**2 + (size * change) ** 2 + 0.01**2))
        errors = Errors("Ux", error, 2 * error, spread, {"change": change, "speed": speed}, 0.01)
        yield LeftOutFlow(f"f{number}", f"f{number}", LeftOut((errors,), ("a body",), 12, 0))


def test_without_the_pull_between_its_terms_a_planted_misfit_is_recovered(monkeypatch):
    monkeypatch.setattr("eddyband.learn.live.misfit_weights._PULL", 0.0)
    misfit = calibrated(after_round(0, [], 0), list(made_up_errors([0.8] * 4))).misfit["Ux"]
    assert misfit["change"] == pytest.approx(0.8, rel=0.1)
    assert misfit["speed"] < 0.25


def test_the_misfit_is_what_the_modes_and_the_data_leave_uncovered():
    flows = list(made_up_errors([0.8] * 4))
    model = calibrated(after_round(0, [], 0), flows)
    assert np.hypot(*model.misfit["Ux"].values()) == pytest.approx(0.8, rel=0.1)
    assert model.misfit["Ux"]["speed"] < model.misfit["Ux"]["change"]
    assert (model.evidence.quantities, model.evidence.worsened) == (("Ux",), ())
    scores = overall(left_out_table(flows)).loc["Ux"]
    assert scores["z_low"] < scores["z"] == pytest.approx(1, abs=0.03)
    assert scores["cover2"] == pytest.approx(95.4, abs=1)
    assert scores["ratio"] == pytest.approx(0.5)


def test_a_family_is_scored_with_a_misfit_that_has_not_seen_it():
    failed = LeftOutFlow("none", "none", LeftOut((), ("a body",), 1, 1))
    table = left_out_table([*made_up_errors([0.5, 0.5, 5]), failed]).set_index("flow")
    assert table.loc["f2", "z"] > 4
    assert table.loc["f0", "z"] < 0.6
    assert table.loc["none", "failed"] == 1


def test_all_hills_are_left_out_together():
    config = workflow_config(paths.workflow_root(), {})
    kept = live_plan.fitted_flows(config, "live", 2, "hills")
    assert "cbfs" in kept
    assert not [name for name in kept if name == "ph" or name.startswith(("alpha", "hill"))]
    assert live_plan.blind_model(config, "live", "ph").endswith("without/hills.npz")
    assert config.flows["ph"].family == "alpha_10"
