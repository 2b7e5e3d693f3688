"""The two ways to solve a flow with the closure: on our imported copy, or by its own solver."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Protocol

from eddyband.config.keys import Convergence
from eddyband.ensemble.live.designing import FRUGAL, THOROUGH, Effort
from eddyband.fields import Coefficients, Correction, FlowState
from eddyband.foam import live_library  # noqa: F401 - an edit of its C++ must rerun these solves
from eddyband.foam.own.record import FlowRecord
from eddyband.foam.own.restart import Restart, put_state, read_restart, with_findings, write_restart
from eddyband.foam.own.running import ONE_STEP, Runner, runner
from eddyband.foam.own.setup import is_own
from eddyband.model.live.on_flow import Action, action_of, cells_in, cells_of
from eddyband.solve import routes
from eddyband.solve.by_newton import goal_about
from eddyband.solve.by_own_solver import average, settle, settle_finely
from eddyband.solve.member import Member
from eddyband.solve.propagation import Propagation, members_around
from eddyband.solve.solver import Solve, Solver

ClosureOf = Callable[[int], Coefficients]

_CENTRE_ERROR = 0.03  # of that of a designed solve, since a small mode changes so much less


class LiveSolver(Protocol):
    """A member with a solution has the correction that it `ended_with`."""

    @property
    def effort(self) -> Effort: ...

    @property
    def convergence(self) -> Convergence: ...

    def beside(self) -> AbstractContextManager["LiveSolver"]:
        """One for another process. It leaves nothing behind that this one's solves depend on."""

    def varied(self, closure: Coefficients, near: FlowState, other_side: Member | None) -> Member:
        """Of a case that differs a little from one with a solution, which is its latest time."""

    def averaged(self, solved: Member, closure: Coefficients, iterations: int) -> Member:
        """Go on with a solve that does not settle, and take the mean over the later iterations."""

    def centre(
        self, closure: Coefficients, baseline: FlowState | None, near: FlowState | None = None
    ) -> Member:
        """From a solution `near` it first, so that its branch is followed. Then from SST's."""

    def around(
        self,
        start: Member,
        origin: Coefficients,
        indices: Sequence[int],
        closure_of: ClosureOf,
        singly: bool = False,
        typical: Member | None = None,
        optional: Collection[int] = (),
    ) -> Iterator[Member]:
        """Each from `start`, which is the solution for `origin`.

        A solver may stop at an error that is small against the change in a `typical` solve, and
        give up early on those that are `optional`.
        """

    def action(self, solved: Member, closure: Coefficients) -> Action: ...


@contextmanager
def live_solver(propagation: Propagation) -> Iterator[LiveSolver]:
    if is_own(propagation.case):
        with runner(propagation.case, propagation.log, propagation.ranks) as on:
            yield _ByItsOwnSolver(on, propagation.convergence)
    else:
        with propagation.opened() as solver:
            yield _Imported(solver)


@dataclass(frozen=True)
class _Imported:
    solver: Solver

    @property
    def effort(self) -> Effort:
        return THOROUGH if self.solver.jacobian else FRUGAL

    @property
    def convergence(self) -> Convergence:
        return self.solver.convergence

    @contextmanager
    def beside(self) -> Iterator[LiveSolver]:
        yield _Imported(replace(self.solver, log=_log_beside(self.solver.log)))
        if self.solver.jacobian:
            self.solver.jacobian.is_of_a_root = False

    def varied(self, closure: Coefficients, near: FlowState, other_side: Member | None) -> Member:
        solve = Solve(self.solver, self._correction(closure))
        return routes.first_that_counts(solve, routes.varied(solve, near))

    def averaged(self, solved: Member, closure: Coefficients, iterations: int) -> Member:
        solve = Solve(self.solver, self._correction(closure), iterations=solved.iterations)
        member = routes.first_that_counts(solve, routes.longer(solve, solved, iterations))
        return self._with_its_action(member, closure)

    def centre(
        self, closure: Coefficients, baseline: FlowState | None, near: FlowState | None = None
    ) -> Member:
        solve = Solve(self.solver, self._correction(closure))
        if baseline and self.solver.jacobian:
            relative = _CENTRE_ERROR * self.convergence.design_error
            solve.goal = goal_about(self.solver, baseline, relative)
        tried = chain(
            routes.nearby(solve, near) if near else (),
            routes.centre(solve, baseline) if baseline else (),
        )
        return self._with_its_action(routes.first_that_counts(solve, tried), closure)

    def around(
        self,
        start: Member,
        origin: Coefficients,
        indices: Sequence[int],
        closure_of: ClosureOf,
        singly: bool = False,
        typical: Member | None = None,
        optional: Collection[int] = (),
    ) -> Iterator[Member]:
        def correction_of(index: int) -> Correction:
            return self._correction(closure_of(index))

        mean = self._correction(origin)
        members = members_around(self.solver, start, mean, indices, correction_of, singly, optional)
        for member in members:
            yield self._with_its_action(member, closure_of(member.index))

    def action(self, solved: Member, closure: Coefficients) -> Action:
        """Other members may be in the middle of their iteration."""
        assert solved.state
        cells = cells_of(self.solver.session, solved.state, closure)
        if self.solver.jacobian:
            self.solver.jacobian.equations.unload()
        return action_of(cells, solved.state, closure)

    def _correction(self, closure: Coefficients) -> Correction:
        return Correction.of_closure(closure, self.solver.session.cells)

    def _with_its_action(self, member: Member, closure: Coefficients) -> Member:
        if not member.state:
            return member
        return replace(member, ended_with=self.action(member, closure).fields)


@dataclass(frozen=True)
class _ByItsOwnSolver:
    runner: Runner
    convergence: Convergence
    effort: Effort = FRUGAL

    @contextmanager
    def beside(self) -> Iterator[LiveSolver]:
        with runner(self.runner.case, _log_beside(self.runner.log), self.runner.ranks) as on:
            yield replace(self, runner=on)

    def varied(self, closure: Coefficients, near: FlowState, other_side: Member | None) -> Member:
        like = other_side if other_side and other_side.state else None
        return settle_finely(
            self.runner, read_restart(self.runner.case), closure, self.convergence, like
        )

    def averaged(self, solved: Member, closure: Coefficients, iterations: int) -> Member:
        member = _ended(*average(self.runner, solved.restart, closure, iterations), closure)
        return replace(member, iterations=solved.iterations + member.iterations)

    def centre(
        self, closure: Coefficients, baseline: FlowState | None, near: FlowState | None = None
    ) -> Member:
        """If it converges, it is solved once more from its own end, as the solves around it are.

        What a restart does, and what was left to settle, then cancel in their changes. Or else
        each small mode would count that as its own.
        """
        first = self._from_afar(closure, baseline, near)
        if first.status != "converged":
            return first
        if not (again := self._solved(first.restart, closure)).state:
            return first
        iterations, seconds = first.iterations + again.iterations, first.seconds + again.seconds
        return replace(again, restart=first.restart, iterations=iterations, seconds=seconds)

    def _from_afar(
        self, closure: Coefficients, baseline: FlowState | None, near: FlowState | None
    ) -> Member:
        of_sst = read_restart(self.runner.case)
        if near:
            write_restart(self.runner.folder, of_sst)
            put_state(self.runner.folder, near)
            member = self._solved(read_restart(self.runner.folder), closure)
            if member.state or not baseline:
                return member
        return self._solved(of_sst, closure)

    def around(
        self,
        start: Member,
        origin: Coefficients,
        indices: Sequence[int],
        closure_of: ClosureOf,
        singly: bool = False,
        typical: Member | None = None,
        optional: Collection[int] = (),
    ) -> Iterator[Member]:
        for index in indices:
            restart = with_findings(start.restart, typical.restart) if typical else start.restart
            member = self._solved(restart, closure_of(index))
            typical = typical or (member if member.state else None)
            yield replace(member, index=index)

    def action(self, solved: Member, closure: Coefficients) -> Action:
        assert solved.state
        record, _ = self.runner.run(solved.restart, closure, ONE_STEP)
        return action_of(cells_in(record), solved.state, closure)

    def _solved(self, start: Restart, closure: Coefficients) -> Member:
        return _ended(*settle(self.runner, start, closure, self.convergence), closure)


def _ended(member: Member, record: FlowRecord | None, closure: Coefficients) -> Member:
    if not (record and member.state):
        return member
    return replace(member, ended_with=action_of(cells_in(record), member.state, closure).fields)


def _log_beside(log: Path) -> Path:
    (beside := log.with_suffix(".beside.log")).write_bytes(b"")
    return beside
