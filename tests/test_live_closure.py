"""The live closure inside Newton's residual, against its twin and against what it must not do."""

# ruff: noqa: F811 (the imported fixture is an argument of the tests)

from dataclasses import replace

import numpy as np
import pytest
from solved import rms, unchanged  # noqa: F401

from eddyband.closure import live
from eddyband.fields import Coefficients, Correction
from eddyband.foam.mesh_arrays import read_mesh
from eddyband.model.live.on_flow import action_of, cells_of
from eddyband.observe.canonical import mean_friction
from eddyband.solve import by_newton
from eddyband.solve.solver import Solve

CONSTANTS = np.array([[-0.42, 0.24, 0.17, 0.3]])


def coefficients(gain=1.0, kernels=0, friction=0.0):
    """Made-up ones, with kernels that reach most cells."""
    rng, shape = np.random.default_rng(0), (kernels, len(live.FEATURES))
    weights = np.vstack([CONSTANTS * [gain, gain, gain, 1], rng.normal(0, 0.1, (kernels, 4))])
    return Coefficients(rng.uniform(-0.5, 0.5, shape), rng.uniform(2, 5, shape), weights, friction)


def solution(solver, start, closure):
    solve = Solve(solver, Correction.of_closure(closure, solver.session.cells))
    outcome = by_newton.from_state(solve, start)
    assert outcome.status == "converged"
    return outcome.state


@pytest.mark.parametrize("name", ["hill_coarse", "plate_rough", "duct"])
def test_the_header_and_its_twin_agree(unchanged, name):
    flow, closure = unchanged(name), coefficients(kernels=11, friction=0.02)
    # More k, and a rough velocity, open the shield of an attached flow too.
    state, rng = flow.baseline.state, np.random.default_rng(0)
    state = replace(state, k=2 * state.k, U=state.U * rng.normal(1, 0.1, (len(state.k), 1)))
    with flow.propagation().opened() as solver:
        cells = cells_of(solver.session, state, closure)
        outputs, nut = solver.session.rows("closureOutputs", 4), solver.session["nut"].copy()
        stress = solver.session.rows("quadraticStress", 6)
    assert live.shield(cells).max() > 0.3
    assert (cells.roughness > 0).all() == (name == "plate_rough")
    np.testing.assert_allclose(live.outputs(cells, closure), outputs, atol=1e-12)
    twin = (nut * outputs[:, live.QUADRATIC])[:, None, None] * live.quadratic_stress(cells)
    np.testing.assert_allclose(twin[:, *np.triu_indices(3)], stress, atol=1e-12 * state.k.max())


def test_the_fused_residual_holds_the_closure_and_a_gain_of_zero_is_sst(unchanged):
    flow, closure = unchanged("hill_coarse"), coefficients(kernels=5, friction=0.02)
    baseline = flow.baseline.state
    with flow.propagation().opened() as solver:
        state = solution(solver, baseline, closure)
        equations = solver.jacobian.equations
        assert equations.operation == "fused_residuals"
        assert rms(state.U - baseline.U) > 0.01
        plain = equations.begin(state, Correction.zero(equations.cells))
        off = plain.copy(Correction.of_closure(closure.scaled(0), equations.cells))
        np.testing.assert_array_equal(equations.residual(off), equations.residual(plain))


def test_the_fields_of_a_solution_are_what_it_has_beyond_sst(unchanged):
    flow, closure = unchanged("hill_coarse"), coefficients(friction=0.02)
    with flow.propagation().opened() as solver:
        session = solver.session
        state = solution(solver, flow.baseline.state, closure)
        added = action_of(cells_of(session, state, closure), state, closure).fields.b_delta
        session.set_correction(Correction.zero(session.cells))
        of_sst = session.state(state.forcing).anisotropy
    assert rms(state.anisotropy - of_sst - added) < 1e-3 * rms(added)


@pytest.mark.parametrize("name", ["channel", "channel_rough", "entry_turbulent_wall_functions"])
def test_an_attached_flow_keeps_its_friction_from_any_start(unchanged, name):
    flow = unchanged(name)
    baseline, mesh = flow.baseline.state, read_mesh(flow.case)
    plain = mean_friction(mesh, baseline)
    with flow.propagation().opened() as solver:
        for gain, factor in [(1, 1), (4, 6), (-1, 0.3)]:
            start, closure = replace(baseline, k=factor * baseline.k), coefficients(gain)
            friction = mean_friction(mesh, solution(solver, start, closure))
            assert friction == pytest.approx(plain, rel=0.003)
        rubbed = solution(solver, baseline, coefficients(friction=0.018))
    assert 1.01 < mean_friction(mesh, rubbed) / plain < 1.04


def test_the_quadratic_stress_drives_a_ducts_flow_into_its_corner(unchanged):
    flow = unchanged("duct")
    with flow.propagation().opened() as solver:
        state = solution(solver, flow.baseline.state, coefficients())
    mesh, distance = read_mesh(flow.case), flow.baseline.wall_distance
    section = mesh.centres[:, 1:] - mesh.centres[np.argmax(distance), 1:]
    on_diagonal = np.isclose(*np.abs(section).T, atol=1e-3 * distance.max())
    outwards = np.sum(state.U[:, 1:] * np.sign(section), axis=1)[on_diagonal]
    assert 0.005 < outwards.max() / state.U[:, 0].max() < 0.04
    assert outwards.min() > -1e-4 * state.U[:, 0].max()
