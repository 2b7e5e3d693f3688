"""Routes by Newton's method: for one solution, or for many members on one Jacobian."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from eddyband.fields import Correction, FlowState
from eddyband.solve.averaging import Average
from eddyband.solve.member import Member
from eddyband.solve.newton.chord import Budget, Goal, Progress, iterate_chords
from eddyband.solve.newton.continuation import follow_root
from eddyband.solve.newton.equations import Iterate
from eddyband.solve.newton.jacobian import Jacobian
from eddyband.solve.newton.memory import batch_size
from eddyband.solve.newton.root_finding import CAUTIOUS_CFL, find_root, steady_round
from eddyband.solve.progress import show_progress
from eddyband.solve.solver import Outcome, Solve, Solver

# Members start from the centre and are measured against it, so it is converged further.
_CENTRE_MARGIN = 0.3
_MEMBER = Budget(iterations=150, patience=20)
_BORROWED = Budget(iterations=45, patience=8)  # a fresh Jacobian costs about a hundred
# For a few members, each iteration bears more of the cost of reading the factors.
_FEW, _OF_FEW = 8, (Budget(80, patience=10), Budget(25, patience=5))
_PROGRESS = 0.5  # of the first error
_DAMPED_CFL = 20.0  # of the shared Jacobian, for members that leave its reach
_FAR = 0.01  # a member that stalls with such an error may be bound for another branch


def from_state(solve: Solve, start: FlowState, steady: bool = False) -> Outcome:
    """By pseudo time steps as far as needed. If `steady`, it first tries without."""
    if not start.U.any():  # fluid at rest gives the unknowns no scale
        return Outcome("failed", np.inf, method="newton")
    jacobian = _jacobian(solve.solver)
    iterate = jacobian.equations.begin(start, solve.correction)
    return _outcome(solve, find_root(jacobian.equations, jacobian, iterate, _goal(solve), steady))


def from_nearby(solve: Solve, start: FlowState) -> Outcome:
    """On one Jacobian, which the next members may borrow."""
    jacobian = _jacobian(solve.solver)
    iterate = jacobian.equations.begin(start, solve.correction)
    jacobian.evaluate(iterate, smooth=True)
    found = steady_round(jacobian.equations, jacobian, iterate, _goal(solve), _OF_FEW[1])
    jacobian.is_of_a_root = found.converged
    return _outcome(solve, found) if found.converged else Outcome("failed", found.error)


def from_baseline(solve: Solve, baseline: FlowState) -> Outcome:
    equations = _jacobian(solve.solver).equations
    return from_root(solve, equations.begin(baseline, solve.correction.switched_off()))


def from_root(solve: Solve, root: Iterate) -> Outcome:
    """By continuation from the root for another correction."""
    jacobian = _jacobian(solve.solver)
    found = follow_root(jacobian.equations, jacobian, root, solve.correction, _goal(solve))
    return _outcome(solve, found)


def goal_about(solver: Solver, baseline: FlowState, relative: float) -> Goal:
    """That of a centre, which is also met at this fraction of its distance from the baseline."""
    origin = _jacobian(solver).equations.unknowns(baseline)
    return Goal(_CENTRE_MARGIN * solver.convergence.tolerance, centre=origin, relative=relative)


class Chords:
    """Members that iterate from their centre on its Jacobian, as many at once as fit."""

    def __init__(
        self,
        solver: Solver,
        centre: FlowState,
        mean: Correction,
        indices: Sequence[int],
        correction_of: Callable[[int], Correction],
        singly: bool,
    ) -> None:
        keys = solver.convergence
        self._solver, self._jacobian, self._correction_of = solver, _jacobian(solver), correction_of
        self.centre, self.origin = centre, self._jacobian.equations.begin(centre, mean)
        self._goal = Goal(keys.tolerance, centre=self.origin.x, relative=keys.member_error)
        self._batch = 1 if singly else batch_size(self._jacobian, solver.mem_mb)
        self.are_few = len(indices) <= _FEW and bool(mean.live)
        self._budget, self._borrowed = _OF_FEW if self.are_few else (_MEMBER, _BORROWED)
        #: Of each member that is not yet solved, the best point and the cost so far.
        self.stalled = {index: Progress(index, self.origin) for index in indices}

    def borrow(self) -> Iterator[Member]:
        """On the factors that another root has left behind, if there are any."""
        if self._jacobian.is_of_a_root and (self.are_few or not self._jacobian.has_secants):
            yield from self._converged("borrowed chord", self._chords(self._borrowed))

    @property
    def have_come_near(self) -> bool:
        """Whether the few that stalled are nearer to their own roots than the centre is."""
        left = self.stalled.values()
        have_moved = all(each.errors and each.error < _PROGRESS * each.errors[0] for each in left)
        return self.are_few and have_moved

    def best_state(self, solve: Solve) -> FlowState:
        return self._jacobian.equations.state(
            self.stalled[solve.index].iterate.copy(solve.correction)
        )

    def linearise(self) -> None:
        began = time.perf_counter()
        self._jacobian.evaluate(self.origin, smooth=True)
        for progress in self.stalled.values():
            progress.iterate, progress.errors = self.origin, []
            progress.seconds += (time.perf_counter() - began) / len(self.stalled)

    def converge(self, route: str) -> Iterator[Member]:
        return self._converged(route, self._iterate(np.inf))

    def _converged(self, route: str, ended: Iterator[Progress]) -> Iterator[Member]:
        for progress in ended:
            solve = self._resumed(progress.key, progress.iterate.correction)
            last = replace(progress, iterations=0)  # they are counted already
            counts = progress.converged and (outcome := _outcome(solve, last)).counts
            logging.getLogger(__name__).info("%s: %s.", route, "converged" if counts else "failed")
            if counts:
                del self.stalled[progress.key]
                yield solve.result(route, outcome)

    def damp(self) -> None:
        """A time term steadies the iteration, but hides its error: `converge` must follow."""
        for _ in self._iterate(_DAMPED_CFL):
            pass

    def left_over(self) -> Iterator[Solve]:
        return (self._resumed(index, self._correction_of(index)) for index in self.stalled)

    def alone(self, solve: Solve) -> Outcome:
        """On from a member's best point, by pseudo time steps on Jacobians of its own."""
        jacobian, best = self._jacobian, self.stalled[solve.index]
        start, is_near = best.iterate.copy(solve.correction), best.error < _FAR
        root = find_root(jacobian.equations, jacobian, start, self._goal, is_near, CAUTIOUS_CFL)
        return _outcome(solve, root)

    def _iterate(self, cfl: float) -> Iterator[Progress]:
        jacobian = self._jacobian
        try:
            jacobian.factorise(jacobian.inertia / cfl)
        except np.linalg.LinAlgError:
            logging.getLogger(__name__).info("The shared Jacobian is singular at CFL %g.", cfl)
            return
        jacobian.is_of_a_root = cfl == np.inf
        yield from self._chords(self._budget)

    def _chords(self, budget: Budget) -> Iterator[Progress]:
        jacobian, stalled = self._jacobian, self.stalled
        starts = ((i, stalled[i].iterate.copy(self._correction_of(i))) for i in list(stalled))
        for progress in iterate_chords(
            jacobian.equations, jacobian, starts, self._goal, budget, self._batch
        ):
            show_progress(f"member {progress.key}", progress.iterations, progress.error)
            best = stalled[progress.key]
            best.iterations += progress.iterations
            best.seconds += progress.seconds
            best.errors = progress.errors
            best.iterate = replace(progress.iterate, correction=self.origin.correction)  # memory
            yield progress

    def _resumed(self, index: int, correction: Correction) -> Solve:
        spent = self.stalled[index]
        began = time.perf_counter() - spent.seconds
        return Solve(self._solver, correction, index, self._goal, spent.iterations, began)


def _jacobian(solver: Solver) -> Jacobian:
    assert solver.jacobian
    return solver.jacobian


def _goal(solve: Solve) -> Goal:
    margin = _CENTRE_MARGIN if solve.index < 0 else 1
    return solve.goal or Goal(margin * solve.solver.convergence.tolerance)


def _outcome(solve: Solve, progress: Progress) -> Outcome:
    solve.iterations += progress.iterations
    equations = _jacobian(solve.solver).equations
    failed = Outcome("failed", progress.error, method="newton")
    if not progress.converged and not progress.is_near(_goal(solve)):
        return failed
    state = equations.state(progress.iterate)
    # The residual knows no limitVelocity, so a root counts only where the limit is idle.
    if np.max(np.sum(state.U**2, axis=1)) > equations.speed_limit**2:
        return failed
    if progress.converged:
        return replace(failed, status="converged", state=state)
    assert progress.step is not None
    stepped = replace(progress.iterate, x=progress.iterate.x + progress.step)
    average = Average.of([state, equations.state(stepped)])
    return replace(failed, status="averaged", state=average.mean, uncertainty=average.std)
