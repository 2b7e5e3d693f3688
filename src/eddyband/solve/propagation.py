"""The solves that the workflow asks for, on a flow's baseline case."""

import logging
from collections.abc import Callable, Iterator, Sequence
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
from eddyband.solve.member import Member
from eddyband.solve.solver import Solver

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
    def opened(self) -> Iterator[tuple[Session, Solver]]:
        with open_case(self.case) as session, decomposed(session, self.ranks, self.log) as parts:
            solver = Solver(session, self.convergence, self.log, self.solver, self.mem_mb, parts)
            yield session, solver

    def one(self, start: FlowState, correction: Correction) -> Member:
        with self.opened() as (_, solver):
            member = solver.solve(start, correction)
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
        with self.opened() as (session, solver):
            if centre.state:
                yield from solver.solve_around(centre, mean, indices, correction_of, singly)
                return

            force = driving_force(self.case)
            baseline = session.state(force.read(self.case / "0") if force else 0.0)
            failures = 0
            for index in indices:
                if failures < _HOPELESS:
                    member = solver.solve(baseline, correction_of(index), index)
                    failures = 0 if member.state else failures + 1
                    yield member
                else:
                    cause = (
                        f"not tried, after the mean correction and {_HOPELESS} members in a row "
                        f"failed. The correction may be too large for this flow; see {self.log}"
                    )
                    yield replace(member, index=index, iterations=0, seconds=0, cause=cause)
