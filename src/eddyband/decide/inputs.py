"""The corrected flow, solved again with one input a sigma higher and a sigma lower."""

import logging
from dataclasses import replace
from functools import partial
from pathlib import Path

from eddyband.atomic import remove
from eddyband.decide.sweep import body_in_free_air, turned_velocity
from eddyband.decide.varied import Varied
from eddyband.ensemble.live.solvers import live_solver
from eddyband.errors import EddybandError, NoSolutionError
from eddyband.fields import Coefficients, FlowState
from eddyband.foam import turning, varying
from eddyband.foam.own.restart import write_restart
from eddyband.mesh import Mesh
from eddyband.solve.baseline import faster
from eddyband.solve.member import Member
from eddyband.solve.propagation import Propagation


def require_input(case: Path, mesh: Mesh, name: str, source: str) -> None:
    """`source` names the user's case."""
    if name != "angle":
        varying.require_input(case, name, source)
        return
    try:
        body_in_free_air(mesh)
    except EddybandError:
        raise EddybandError(
            f"{source} has no input `angle`. That needs a whole body in a free stream, which no "
            "wall or symmetry plane guides. Leave it out."
        ) from None


def solve_varied(
    name: str, size: float, on: Propagation, mesh: Mesh, closure: Coefficients, centre: Member
) -> Varied:
    """Its copies lie beside the log, where every node can see them."""
    solves: list[Member] = []
    copy = on.log.resolve().with_suffix(".case")
    for change in (size, -size):
        remove(copy)
        try:
            varying.copy_but_its_mesh(on.case, copy)
            near = _vary(copy, name, change, mesh, centre)
            with live_solver(replace(on, case=copy)) as solver:
                solved = solver.varied(closure, near, next(iter(solves), None))
        finally:
            remove(copy)
        solves.append(replace(solved, restart={}, ended_with=None))
    more, less = solves
    if not (more.state or less.state):
        raise NoSolutionError(f"The flow has no solution with another {name}: {more.cause}.")
    notices = tuple(
        f"With {side} {name} there is no solution, so its sigma rests on the other side alone."
        for side, solve in (("more", more), ("less", less))
        if not solve.state
    )
    for notice in notices:
        logging.getLogger(__name__).warning(notice)
    return Varied(name, size, more, less, notices)


def _vary(copy: Path, name: str, change: float, mesh: Mesh, centre: Member) -> FlowState:
    """Returns a guess of the solution."""
    assert centre.state
    if centre.restart:
        write_restart(copy, centre.restart)
    if name == "angle":
        turned = partial(turned_velocity, mesh, body_in_free_air(mesh), degrees=change)
        turning.turn_stream(copy, mesh, turning.angle_of_the_stream(mesh) + change, turned)
        return replace(centre.state, U=turned(centre.state.U))
    varying.scale_input(copy, name, 1 + change)
    return faster(centre.state, 1 + change) if name == "speed" else centre.state
