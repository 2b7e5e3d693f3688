"""Solve a polar's angles one from the other: outwards from the smallest, and back again."""

import logging
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from eddyband.arrays import Floats
from eddyband.decide.steps import Return, Start, Step
from eddyband.ensemble.live.solvers import live_solver
from eddyband.ensemble.live.solving import solve_centre
from eddyband.errors import EddybandError, NoSolutionError
from eddyband.fields import Baseline
from eddyband.foam import turning
from eddyband.foam.own.setup import is_own
from eddyband.geometry.body import Body, find_body
from eddyband.geometry.walls import wall_lines
from eddyband.mesh import Mesh
from eddyband.model.live.trained import LiveModel
from eddyband.solve.baseline import converge_baseline
from eddyband.solve.by_own_solver import converge_own_baseline
from eddyband.solve.propagation import Propagation

_log = logging.getLogger(__name__)


def body_in_free_air(mesh: Mesh) -> Body:
    turning.angle_of_the_stream(mesh)
    assert mesh.free_stream is not None
    body = find_body(mesh, wall_lines(mesh), mesh.free_stream)
    if body is None or body.halved or mesh.wedge_angle:
        raise EddybandError("A polar needs a whole body in a free stream, and this case has none.")
    if patches := turning.confining_patches(mesh, body.faces):
        raise EddybandError(
            f"The free stream cannot turn, since {', '.join(patches)} would guide it. Make that a "
            "far field, or mesh each angle and use `compare`."
        )
    return body


def step_to(
    angle: float, case: Path, mesh: Mesh, start: Start | None, model: LiveModel, to: Propagation
) -> Step:
    """The converged case goes to `to.case`, which is an empty folder if SST has no solution."""
    body, stream = body_in_free_air(mesh), turning.angle_of_the_stream(mesh)

    def turned(U: Floats) -> Floats:
        return turned_velocity(mesh, body, U, angle - (start.angle if start else stream))

    baseline = None
    try:
        with tempfile.TemporaryDirectory() as scratch:
            copy = Path(scratch, f"the case at {angle:g} degrees")
            state = start.baseline if start else None
            turning.write_turned(case, copy, mesh, angle, state, turned)
            baseline = _converged(copy, to)
        near = replace(start.centre, U=turned(start.centre.U)) if start else None
        with live_solver(to) as solver:
            return Step(angle, baseline, solve_centre(solver, model, baseline.state, near))
    except NoSolutionError as error:
        _log.warning("At %g degrees the polar has a gap. %s", angle, error)
        to.case.mkdir(exist_ok=True)
        return Step(angle, baseline, cause=str(error), passed_on=start)


def _converged(copy: Path, to: Propagation) -> Baseline:
    if is_own(copy):
        return converge_own_baseline(copy, to, is_a_guess=True)
    options: dict[str, Any] = {"mem_mb": to.mem_mb, "ranks": to.ranks, "is_a_guess": True}
    return converge_baseline(copy, to.case, to.convergence, to.log, **options)


def return_to(step: Step, beyond: Return, mesh: Mesh, model: LiveModel, on: Propagation) -> Return:
    """Across a gap, the last solution is passed on."""
    if step.centre is None:
        return beyond
    if beyond.state is None:
        return Return(step.angle, step.centre.state)
    U = turned_velocity(mesh, body_in_free_air(mesh), beyond.state.U, step.angle - beyond.angle)
    with live_solver(on) as solver:
        found = solver.centre(model.centre, None, replace(beyond.state, U=U))
    return Return(step.angle, found.state or step.centre.state)


def turned_velocity(mesh: Mesh, body: Body, U: Floats, degrees: float) -> Floats:
    """Far from the body a flow turns with the stream, and near it the flow follows the wall."""
    weights = -np.expm1(-mesh.wall_distance / body.chord)
    return np.asarray(U + weights[:, None] * (turning.turn(mesh, degrees).apply(np.array(U)) - U))
