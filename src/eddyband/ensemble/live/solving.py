"""Solve a live model on a flow: its centre, its designed solves, and real members."""

import hashlib
import logging
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from eddyband.arrays import Floats
from eddyband.ensemble.live.amplitudes import amplitudes
from eddyband.ensemble.live.design import Design, DesignedSolve
from eddyband.ensemble.live.designing import designed
from eddyband.ensemble.live.readout import prediction_of
from eddyband.ensemble.live.solvers import LiveSolver, live_solver
from eddyband.errors import EddybandError, NoSolutionError
from eddyband.fields import Coefficients, Correction, FlowState
from eddyband.geometry.survey import Survey
from eddyband.model.live.trained import LiveModel
from eddyband.record import UnreadableRecordError
from eddyband.solve.member import Member
from eddyband.solve.propagation import Propagation

_log = logging.getLogger(__name__)


def solve_centre(
    solver: LiveSolver, model: LiveModel, baseline: FlowState, near: FlowState | None = None
) -> Member:
    centre = solver.centre(model.centre, baseline, near)
    if not centre.state:
        raise NoSolutionError(
            f"The corrected flow has no converged solution: {centre.cause}. The correction may "
            "leave this flow unsteady."
        )
    return centre


def solve_design(
    solver: LiveSolver, model: LiveModel, survey: Survey, centre: Member, kept: "Kept | None" = None
) -> Design:
    """Each solve starts from its neighbour's solution."""
    count = 1
    first_solved: Member | None = None

    def solve(start: DesignedSolve, wanted: Sequence[Floats]) -> list[DesignedSolve]:
        nonlocal count, first_solved
        first, count = count, count + len(wanted)
        of_index = dict(enumerate(wanted, start=first))
        found = {i: old for i, each in of_index.items() if kept and (old := kept.get(i, each))}
        missing = [index for index in of_index if index not in found]

        def closure_of(index: int) -> Coefficients:
            return model.member(of_index[index])

        origin = model.member(start.amplitudes)
        solves = solver.around(start.member, origin, missing, closure_of, typical=first_solved)
        for member in solves if missing else ():
            is_a_start = not of_index[member.index][1:].any()  # only those along the gain are
            restart = member.restart if is_a_start else {}
            found[member.index] = replace(member, restart=restart).in_single_precision()
            _report(model, of_index[member.index], member)
            if kept:
                kept.put(found[member.index], of_index[member.index])
        first_solved = first_solved or (found[first] if found[first].state else None)
        return [DesignedSolve(each, found[index]) for index, each in of_index.items()]

    design = designed(model, survey, centre, solve, solver.effort)
    if model.modes and len(design.along) < 2:
        raise EddybandError(
            "The corrected flow has a solution, but none with more or less of the correction, so "
            f"it can have no band: {design.failed[0].member.cause}."
        )
    action = solver.action(design.centre.member, model.centre)
    return replace(design, prediction=prediction_of(model, action))


def member_correction(design: Design, seed: int, index: int) -> Correction:
    """What a member is solved with."""
    (drawn,) = amplitudes(seed, [index], len(design.model.modes))
    return Correction.of_closure(design.model.member(drawn), len(design.centre.state.k))


def solve_members(
    propagation: Propagation,
    design: Design,
    seed: int,
    indices: Sequence[int],
    correction_of: Callable[[int], Correction],
    singly: bool = False,
) -> Iterator[Member]:
    """Real members. Those that start from the same designed solve share its Jacobian."""
    by_start: dict[DesignedSolve, list[int]] = defaultdict(list)
    for index, drawn in zip(
        indices, amplitudes(seed, indices, len(design.model.modes)), strict=True
    ):
        by_start[design.start_for(drawn)].append(index)

    def closure_of(index: int) -> Coefficients:
        closure = correction_of(index).live
        assert closure
        return closure

    with live_solver(propagation) as solver:
        for start, own in by_start.items():
            origin = design.model.member(start.amplitudes)
            typical = design.along[-1].member
            for member in solver.around(start.member, origin, own, closure_of, singly, typical):
                yield replace(member, restart={})


def _report(model: LiveModel, drawn: Floats, member: Member) -> None:
    moved = [f"{mode.name} {a:+.3g}" for mode, a in zip(model.modes, drawn, strict=True) if a]
    what = f"Designed solve {member.index} ({moved[0] if len(moved) == 1 else 'all modes'})"
    if member.state:
        _log.info("%s: %s, %d iterations.", what, member.route, member.iterations)
    else:
        _log.warning("%s failed: %s.", what, member.cause)


@dataclass(frozen=True)
class Kept:
    """The designed solves of a job so far, so that it can go on after an interruption."""

    folder: Path
    context: str  #: all but the amplitudes that decides a solution

    def get(self, index: int, drawn: Floats) -> Member | None:
        with suppress(UnreadableRecordError):
            member = Member.load(self.folder / f"{index:02d}.npz")
            if member.state and member.fingerprint == self._fingerprint(drawn):
                return member
        return None

    def put(self, member: Member, drawn: Floats) -> None:
        marked = replace(member, fingerprint=self._fingerprint(drawn))
        marked.save(self.folder / f"{member.index:02d}.npz")

    def _fingerprint(self, drawn: Floats) -> str:
        return hashlib.sha256(self.context.encode() + np.asarray(drawn).tobytes()).hexdigest()
