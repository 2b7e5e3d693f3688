"""The solves that the workflow asks for, on a flow's baseline case."""

import logging
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from eddyband.config.keys import Convergence, SolverName
from eddyband.errors import EddybandError
from eddyband.fields import Correction, FlowState
from eddyband.foam.decomposition import decomposed
from eddyband.foam.dictionaries import driving_force
from eddyband.foam.mpi import ONE_RANK, Ranks
from eddyband.foam.session import Session, open_case
from eddyband.solve import routes
from eddyband.solve.by_newton import Chords
from eddyband.solve.member import Member
from eddyband.solve.newton.memory import plan_newton
from eddyband.solve.solver import Solve, Solver

# Without a centre, each member is a long solve from the baseline. So many failures end the tries.
_HOPELESS = 2


@dataclass(frozen=True)
class Propagation:
    case: Path
    log: Path
    convergence: Convergence
    solver: SolverName = "auto"
    mem_mb: float = np.inf
    ranks: Ranks = ONE_RANK

    @contextmanager
    def opened(self) -> Iterator[Solver]:
        with open_case(self.case) as session, decomposed(session, self.ranks, self.log) as parts:
            jacobian = plan_newton(session, self.solver, self.mem_mb)
            yield Solver(session, self.convergence, self.log, jacobian, self.mem_mb, parts)

    def one(self, start: FlowState, correction: Correction) -> Member:
        with self.opened() as solver:
            solve = Solve(solver, correction)
            member = routes.first_that_counts(solve, routes.centre(solve, start))
        if member.state is None:
            logging.getLogger(__name__).warning("No converged solution: %s.", member.cause)
        return member

    def required(self, start: FlowState, correction: Correction, what: str) -> Member:
        """As `one`, for a solution that the workflow cannot go on without."""
        member = self.one(start, correction)
        if member.state is None:
            raise EddybandError(
                f"{what} has no converged solution: {member.cause}. The correction may be too "
                "large for this flow, or leave it unsteady."
            )
        return member

    def around(
        self,
        centre: Member,
        mean: Correction,
        indices: Sequence[int],
        correction_of: Callable[[int], Correction],
        singly: bool = False,
    ) -> Iterator[Member]:
        """The members of an ensemble whose mean correction has the solution `centre`."""
        with self.opened() as solver:
            yield from members_around(solver, centre, mean, indices, correction_of, singly)


def members_around(
    solver: Solver,
    centre: Member,
    mean: Correction,
    indices: Sequence[int],
    correction_of: Callable[[int], Correction],
    singly: bool = False,
    optional: Collection[int] = (),
) -> Iterator[Member]:
    """As `Propagation.around`, on a case that is open. `optional` ones get no dear route."""
    if centre.state and solver.jacobian:
        chords = Chords(solver, centre.state, mean, indices, correction_of, singly)
        yield from routes.members_side_by_side(chords, optional)
    elif centre.state:
        for index in indices:
            solve = Solve(solver, correction_of(index), index)
            yield routes.first_that_counts(solve, routes.member(solve, centre, mean))
    else:
        yield from _without_a_centre(solver, indices, correction_of)


def stored_state(session: Session) -> FlowState:
    """The time 0 of a case that has just been opened."""
    force = driving_force(session.case)
    return session.state(force.read(session.case / "0") if force else 0.0)


def _without_a_centre(
    solver: Solver, indices: Sequence[int], correction_of: Callable[[int], Correction]
) -> Iterator[Member]:
    baseline, failures = stored_state(solver.session), 0
    cause = (
        f"not tried, after the mean correction and {_HOPELESS} members in a row failed. "
        f"The correction may be too large for this flow; see {solver.log}"
    )
    for index in indices:
        if failures < _HOPELESS:
            solve = Solve(solver, correction_of(index), index)
            member = routes.first_that_counts(solve, routes.from_afar(solve, baseline))
            failures = 0 if member.state else failures + 1
            yield member
        else:
            yield replace(member, index=index, iterations=0, seconds=0, cause=cause)
