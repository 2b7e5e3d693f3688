"""Solve a live model on a flow: its centre, its designed solves, and real members."""

import hashlib
import logging
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from eddyband.arrays import Floats
from eddyband.ensemble.live.amplitudes import amplitudes
from eddyband.ensemble.live.design import Design, DesignedSolve
from eddyband.ensemble.live.designing import LEAN, Task, designed
from eddyband.ensemble.live.folding import folded_modes
from eddyband.ensemble.live.noise import worst_error
from eddyband.ensemble.live.readout import prediction_of
from eddyband.ensemble.live.solvers import LiveSolver, live_solver
from eddyband.ensemble.moments import SMALL_ERROR
from eddyband.errors import EddybandError, NoSolutionError
from eddyband.fields import Coefficients, Correction, FlowState
from eddyband.geometry.survey import Survey
from eddyband.model.live.trained import LiveModel
from eddyband.processes import forked
from eddyband.record import UnreadableRecordError
from eddyband.solve.member import Member
from eddyband.solve.propagation import Propagation

_FIRST_AVERAGE = 300  # iterations

_log = logging.getLogger(__name__)


def for_designs(propagation: Propagation) -> Propagation:
    """Designed solves may be rougher than real members, as interpolation is."""
    keys = propagation.convergence
    rougher = keys.model_copy(update={"member_error": keys.design_error})
    return replace(propagation, convergence=rougher)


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
    solver: LiveSolver,
    model: LiveModel,
    survey: Survey,
    centre: Member,
    kept: "Kept | None" = None,
    side_by_side: bool = False,
) -> Design:
    """Each solve starts from its neighbour's solution. A second process changes none of them."""
    effort = LEAN if survey.mesh.is_3d else solver.effort
    action = solver.action(centre, model.centre)
    foldable = folded_modes(model, centre, action, survey.mesh.volumes) if model.modes else {}
    solves = _Solves(solver, model, kept)

    def both(first: Task, second: Task) -> tuple[Design, Design]:
        def beside() -> Design:
            with solver.beside() as other:
                return second(_Solves(other, model, kept))

        if not side_by_side:
            result = beside()
            return first(solves), result
        with forked(beside) as awaited:
            return first(solves), awaited()

    design = designed(model, survey, centre, solves, effort, both, foldable)
    if model.modes and len(design.along) < 2:
        raise EddybandError(
            "The corrected flow has a solution, but none with more or less of the correction, so "
            f"it can have no band: {design.failed[0].member.cause}."
        )
    design = _averaged(design, solver, survey, kept)
    return replace(design, prediction=prediction_of(model, action))


@dataclass(eq=False)
class _Solves:
    """A `SolveFrom` that reports and keeps each solve."""

    solver: LiveSolver
    model: LiveModel
    kept: "Kept | None"
    typical: Member | None = None

    def __call__(
        self, start: DesignedSolve, wanted: Sequence[Floats], optional: Collection[int] = ()
    ) -> list[DesignedSolve]:
        model, kept = self.model, self.kept
        found = {i: old for i, each in enumerate(wanted) if kept and (old := kept.get(each))}
        missing = [index for index in range(len(wanted)) if index not in found]
        self.typical = self.typical or found.get(0)

        def closure_of(index: int) -> Coefficients:
            return model.member(wanted[index])

        origin = model.member(start.amplitudes)
        solves = self.solver.around(
            start.member, origin, missing, closure_of, typical=self.typical, optional=optional
        )
        for member in solves if missing else ():
            drawn = wanted[member.index]
            restart = {} if drawn[1:].any() else member.restart  # those along the gain are starts
            found[member.index] = replace(member, restart=restart).in_single_precision()
            if member.state or member.index not in optional:
                _report(model, drawn, member)
            if kept:
                kept.put(found[member.index], drawn)
        if not self.typical and found and found[0].state:
            self.typical = found[0]
        return [DesignedSolve(each, found[index]) for index, each in enumerate(wanted)]


def _averaged(design: Design, solver: LiveSolver, survey: Survey, kept: "Kept | None") -> Design:
    """With ever longer averages along the gain, while their error is large and they are allowed."""
    iterations, watched = _FIRST_AVERAGE, design.watched(survey)

    def longer(solve: DesignedSolve) -> DesignedSolve:
        if not solve.member.windows:
            return solve
        key = np.r_[solve.amplitudes, iterations]
        if not (member := kept and kept.get(key)):
            closure = design.model.member(solve.amplitudes)
            member = solver.averaged(solve.member, closure, iterations).in_single_precision()
            if kept:
                kept.put(member, key)
        return replace(solve, member=member) if member.state else solve

    while iterations <= solver.convergence.averaging_iterations:
        if (error := worst_error(design, watched)) <= SMALL_ERROR:
            break
        _log.info("The averages leave %.2f sigma. Going on for %d iterations.", error, iterations)
        design = replace(design, along=tuple(map(longer, design.along)))
        iterations *= 2
    return design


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
    what = f"Designed solve ({moved[0] if len(moved) == 1 else 'several modes'})"
    if member.state:
        _log.info("%s: %s, %d iterations.", what, member.route, member.iterations)
    else:
        _log.warning("%s failed: %s.", what, member.cause)


@dataclass(frozen=True)
class Kept:
    """The designed solves of a job so far, so that it can go on after an interruption."""

    folder: Path
    context: str  #: all but the amplitudes that decides a solution

    def get(self, drawn: Floats) -> Member | None:
        with suppress(UnreadableRecordError):
            if (member := Member.load(self._file(drawn))).state:
                return member
        return None

    def put(self, member: Member, drawn: Floats) -> None:
        member.save(self._file(drawn))

    def _file(self, drawn: Floats) -> Path:
        fingerprint = hashlib.sha256(self.context.encode() + np.asarray(drawn).tobytes())
        return self.folder / f"{fingerprint.hexdigest()[:16]}.npz"
