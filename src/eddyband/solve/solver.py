"""Converge the corrected SST equations: by the fast path first, then by sturdier ones."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from eddyband.config.keys import Convergence, SolverName
from eddyband.fields import Correction, FlowState
from eddyband.foam.decomposition import Decomposition
from eddyband.foam.session import Session
from eddyband.foam.settings import Settings, available_settings
from eddyband.foam.simple import Schedule, run_simple
from eddyband.solve.averaging import distance
from eddyband.solve.by_newton import Newton
from eddyband.solve.by_simple import converge_simple, settle
from eddyband.solve.member import Member
from eddyband.solve.newton.memory import plan_newton
from eddyband.solve.outcome import Outcome
from eddyband.solve.simple_routes import RAMPS, SimpleRoutes

_log = logging.getLogger(__name__)

# From afar, SIMPLE's iterations are cheaper than Newton's time steps. It takes more of them on a
# finer mesh. On a very coarse one, fewer would cost less than simpleFoam's start.
_CELLS_PER_ITERATION, _FEWEST, _MOST = 250, 80, 200
_LEAST_WORK = 200_000  # cells times iterations
_WITHIN_REACH = 1e-4  # a residual at which Newton's method takes over at once
_CLOSE = 3e-3  # one from which SIMPLE goes on alone, if Newton's method fails
_LOOK, _AT_REST = 5, 5e-3  # so many iterations move a solved start by less than this
_MOST_LEGS = 12  # of so many iterations each, from a cold start
_LATER_TRY = 950  # iterations: enough to tell an unsteady flow


class Solver:
    """Solves on one open case. simpleFoam's output goes to `log`."""

    def __init__(
        self,
        session: Session,
        convergence: Convergence,
        log: Path,
        name: SolverName = "auto",
        mem_mb: float = np.inf,
        decomposition: Decomposition | None = None,
    ) -> None:
        self._session, self._log = session, log
        self._simple = SimpleRoutes(session, convergence, log, decomposition)
        jacobian = plan_newton(session, name, mem_mb)
        self._newton = Newton(jacobian, convergence, mem_mb) if jacobian else None
        self._settings = available_settings(session.case)
        self._iterations = 0

    @property
    def has_newton(self) -> bool:
        return self._newton is not None

    def solve(
        self, start: FlowState, correction: Correction, index: int = -1, cold: bool = False
    ) -> Member:
        """One solution, from a start that may be far from it. A `cold` one may be no solution."""
        began, self._iterations = time.perf_counter(), 0
        outcome = self._by_newton(start, correction, cold, index >= 0) if self._newton else None
        if outcome is None:
            outcome = self._counted(self._simple.solve(start, correction, cold))
        return outcome.member(index, self._iterations, time.perf_counter() - began)

    def solve_around(
        self,
        centre: Member,
        mean: Correction,
        indices: Sequence[int],
        correction_of: Callable[[int], Correction],
        singly: bool = False,
    ) -> Iterator[Member]:
        """Members near `centre`, the solution for `mean`, in the order that they finish."""
        assert centre.state
        left = list(indices)
        if self._newton:
            for member in self._newton.around(centre.state, mean, indices, correction_of, singly):
                left.remove(member.index)
                yield member
            for index in left:
                yield self.solve(centre.state, correction_of(index), index)
            return

        for index in indices:
            correction, began = correction_of(index), time.perf_counter()
            outcome = self._simple.member(centre, mean, correction)
            yield outcome.member(index, outcome.iterations, time.perf_counter() - began)

    def _by_newton(
        self, start: FlowState, correction: Correction, cold: bool, is_member: bool
    ) -> Outcome | None:
        """By continuation, or else after SIMPLE has brought the start within reach."""
        assert self._newton
        if not cold and not is_member:
            outcome = self._counted(self._newton.correct(start, correction))
            if outcome.counts:
                return outcome

        if cold and self._is_solved(start, correction):
            outcome = self._counted(self._newton.solve(start, correction, is_member, steady=True))
            if outcome.counts:
                return outcome

        for settings in self._settings:
            near = self._counted(self._approach(start, correction, settings, cold))
            if near.status == "unsteady":
                _log.info("SIMPLE does not settle with the %s settings.", settings)
                if cold and settings == "own":  # its steady root would say nothing of the flow
                    return near
                start = near.state or start
                continue
            outcome = self._counted(self._newton.solve(near.state or start, correction, is_member))
            if not outcome.counts and near.state and min(near.residual, outcome.residual) < _CLOSE:
                outcome = self._counted(self._simple.to_tolerance(near.state, correction, settings))
            if outcome.counts:
                return replace(outcome, settings=settings)
            _log.info("There is no root within reach of SIMPLE's %s settings.", settings)
        return None

    def _is_solved(self, start: FlowState, correction: Correction) -> bool:
        """Whether SIMPLE hardly moves the start, as is usual for a case that its user has run."""
        if not np.ptp(start.k):
            return False
        run = run_simple(self._session, start, correction, Schedule(_LOOK), self._log)
        self._iterations += run.iterations
        return run.state is not None and distance(start, run.state) < _AT_REST

    def _approach(
        self, start: FlowState, correction: Correction, settings: Settings, cold: bool
    ) -> Outcome:
        ramp = 0 if cold else RAMPS[settings]
        if settings != "usual":
            schedule = Schedule(_LATER_TRY, _WITHIN_REACH, ramp, settings)
            return converge_simple(self._session, start, correction, schedule, self._log)
        cells = self._session.cells
        wanted = max(cells // _CELLS_PER_ITERATION, _LEAST_WORK // cells)
        iterations = int(np.clip(wanted, _FEWEST, _MOST))
        leg = Schedule(iterations, _WITHIN_REACH, ramp)
        return settle(self._session, start, correction, leg, _MOST_LEGS if cold else 1, self._log)

    def _counted(self, outcome: Outcome) -> Outcome:
        self._iterations += outcome.iterations
        return outcome
