"""Converge by Newton's method: one solution, or many members on the Jacobian of their centre."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from eddyband.config.keys import Convergence
from eddyband.fields import Correction, FlowState
from eddyband.foam.dictionaries import speed_limit
from eddyband.solve.averaging import Average
from eddyband.solve.member import Member
from eddyband.solve.newton.chord import Budget, Goal, Progress, iterate_chords
from eddyband.solve.newton.continuation import follow_root
from eddyband.solve.newton.equations import Iterate
from eddyband.solve.newton.jacobian import Jacobian
from eddyband.solve.newton.memory import batch_size
from eddyband.solve.newton.root_finding import CAUTIOUS_CFL, find_root
from eddyband.solve.outcome import Outcome
from eddyband.solve.progress import show_progress

_log = logging.getLogger(__name__)

# Members start from the centre and are measured against it, so it is converged further.
_CENTRE_MARGIN = 0.3
_MEMBER = Budget(iterations=150, patience=20)
_DAMPED_CFL = 20.0  # of the shared Jacobian, for members that leave its reach
_FAR = 0.01  # a member that stalls with such an error may be bound for another branch
_FEW = 2  # stalled members, for which two more factorisations would not pay


class Newton:
    def __init__(self, jacobian: Jacobian, convergence: Convergence, mem_mb: float) -> None:
        self._jacobian, self._equations = jacobian, jacobian.equations
        self._convergence, self._mem_mb = convergence, mem_mb
        self._speed_limit = speed_limit(self._equations.session.case)
        self._centre_goal = Goal(_CENTRE_MARGIN * convergence.tolerance)
        self._member_goal = Goal(convergence.tolerance)  # until the centre is known

    def solve(
        self, start: FlowState, correction: Correction, is_member: bool, steady: bool = False
    ) -> Outcome:
        """One solution, by pseudo time steps as far as needed. If `steady`, it tries without."""
        iterate = self._equations.begin(start, correction)
        goal = self._member_goal if is_member else self._centre_goal
        root = find_root(self._equations, self._jacobian, iterate, goal, steady)
        return self._outcome(root, goal)

    def correct(self, baseline: FlowState, correction: Correction) -> Outcome:
        """One solution, by continuation from the uncorrected one."""
        start = self._equations.begin(baseline, correction.scaled(0, 0))
        root = follow_root(self._equations, self._jacobian, start, correction, self._centre_goal)
        return self._outcome(root, self._centre_goal)

    def around(
        self,
        centre: FlowState,
        mean: Correction,
        indices: Sequence[int],
        correction_of: Callable[[int], Correction],
        singly: bool = False,
    ) -> Iterator[Member]:
        """Those of the members that Newton's method converges from their centre."""
        began = time.perf_counter()
        origin = self._equations.begin(centre, mean)
        self._jacobian.evaluate(origin, smooth=True)
        goal = replace(self._member_goal, centre=origin.x, share=self._convergence.member_error)
        self._member_goal = goal
        batch = 1 if singly else batch_size(self._jacobian, self._mem_mb)
        shared_seconds = (time.perf_counter() - began) / len(indices)
        # Of a member that has stalled, only the best point and the cost so far are kept.
        stalled = {index: Progress(index, origin, seconds=shared_seconds) for index in indices}

        def start(index: int) -> Iterate:
            return stalled[index].iterate.copy(correction_of(index))

        def record(progress: Progress, is_last: bool) -> Iterable[Member]:
            before = stalled[progress.key]
            before.iterations += progress.iterations
            before.seconds += progress.seconds
            before.errors = progress.errors
            before.iterate = replace(progress.iterate, correction=mean)
            if is_last and (outcome := self._outcome(progress, goal)).counts:
                del stalled[progress.key]
                yield outcome.member(progress.key, before.iterations, before.seconds)

        # A time term steadies the shared Jacobian, but hides the error: a steady pass must follow.
        for number, cfl in enumerate((np.inf, _DAMPED_CFL, np.inf)):
            if number == 1 and len(stalled) <= _FEW:
                break
            try:
                self._jacobian.factorise(self._jacobian.inertia / cfl)
            except np.linalg.LinAlgError:
                _log.info("The shared Jacobian is singular at a CFL number of %g.", cfl)
                continue
            starts = ((index, start(index)) for index in list(stalled))
            chords = iterate_chords(self._equations, self._jacobian, starts, goal, _MEMBER, batch)
            for progress in chords:
                show_progress(f"member {progress.key}", progress.iterations, progress.error)
                yield from record(progress, is_last=cfl == np.inf and progress.converged)
            _log.info("%d members are left after the shared Jacobian at CFL %g.", len(stalled), cfl)

        # These need Jacobians of their own, which overwrite the shared one, so they come last.
        for index in list(stalled):
            began = time.perf_counter()
            is_near = stalled[index].error < _FAR
            root = find_root(
                self._equations, self._jacobian, start(index), goal, is_near, CAUTIOUS_CFL
            )
            if not root.converged and not root.is_near(goal):
                stalled[index].iterations += root.iterations
                correction = correction_of(index)
                root = follow_root(self._equations, self._jacobian, origin, correction, goal)
            root.key, root.seconds = index, time.perf_counter() - began
            yield from record(root, is_last=True)

    def _outcome(self, progress: Progress, goal: Goal) -> Outcome:
        ended = Outcome("newton", "failed", progress.iterations, progress.error)
        if not progress.converged and not progress.is_near(goal):
            return ended
        state = self._equations.state(progress.iterate)
        # The residual knows no limitVelocity, so a root counts only where the limit is idle.
        if np.max(np.sum(state.U**2, axis=1)) > self._speed_limit**2:
            return ended
        if progress.converged:
            return replace(ended, status="converged", state=state)
        assert progress.step is not None
        hop = replace(progress.iterate, x=progress.iterate.x + progress.step)
        average = Average.of([state, self._equations.state(hop)])
        return replace(ended, status="averaged", state=average.mean, uncertainty=average.std)
