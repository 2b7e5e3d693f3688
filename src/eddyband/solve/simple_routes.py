"""Which runs of simpleFoam a solve takes, and with which settings."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from eddyband.config.keys import Convergence
from eddyband.fields import Correction, FlowState
from eddyband.foam.decomposition import Decomposition
from eddyband.foam.session import Session
from eddyband.foam.settings import Settings, available_settings
from eddyband.foam.simple import Schedule
from eddyband.solve.by_simple import converge_simple
from eddyband.solve.by_steering import Steered
from eddyband.solve.choice import SWINGS
from eddyband.solve.member import Member
from eddyband.solve.outcome import Outcome

#: The iterations over which a correction comes in.
RAMPS = {"usual": 15, "own": 30, "sturdy": 200}


@dataclass(frozen=True, eq=False)
class SimpleRoutes:
    session: Session
    convergence: Convergence
    log: Path
    decomposition: Decomposition | None

    def solve(self, start: FlowState, correction: Correction, cold: bool) -> Outcome:
        """From a start that may be far away. A `cold` one may be no solution."""
        settings = available_settings(self.session.case)
        return _first(lambda each: self._from_afar(start, correction, each, cold), settings)

    def member(self, centre: Member, mean: Correction, correction: Correction) -> Outcome:
        """Where the centre needed other settings, its members will too."""
        first = "own" if centre.own_settings else "sturdy" if centre.sturdy else "usual"
        settings = sorted(available_settings(self.session.case), key=lambda each: each != first)

        def route(each: Settings) -> Outcome:
            assert centre.state
            if each == first:
                return self._from_centre(centre, mean, correction, each)
            return self._from_afar(centre.state, correction, each, cold=False)

        return _first(route, settings)

    def to_tolerance(
        self, start: FlowState, correction: Correction, settings: Settings, ramp: int = 0
    ) -> Outcome:
        schedule = self._schedule(settings, ramp)
        return converge_simple(self.session, start, correction, schedule, self.log)

    def _from_afar(
        self, start: FlowState, correction: Correction, settings: Settings, cold: bool
    ) -> Outcome:
        ramp = 0 if cold else RAMPS[settings]
        if self.session.planar:
            return self.to_tolerance(start, correction, settings, ramp)
        steered = self._steered(correction, settings, ramp)
        swings = (self.session.case / SWINGS).exists()
        return steered.baseline(start) if cold else steered.corrected(start, swings)

    def _from_centre(
        self, centre: Member, mean: Correction, correction: Correction, settings: Settings
    ) -> Outcome:
        assert centre.state
        steered = self._steered(correction, settings, ramp=0)
        if not self.session.planar:
            return steered.member(centre, mean, self.convergence.member_error_3d)
        share = self.convergence.member_error
        is_steered = centre.status == "converged" and share > 0
        if is_steered and (root := steered.member_root(centre.state, mean, share)):
            return root
        outcome = self.to_tolerance(centre.state, correction, settings)
        return replace(outcome, iterations=steered.iterations + outcome.iterations)

    def _steered(self, correction: Correction, settings: Settings, ramp: int) -> Steered:
        schedule, tolerance = self._schedule(settings, ramp), self.convergence.tolerance
        return Steered(self.session, correction, schedule, tolerance, self.log)

    def _schedule(self, settings: Settings, ramp: int) -> Schedule:
        keys = self.convergence
        iterations, tolerance = keys.simple_iterations, keys.simple_tolerance
        return Schedule(iterations, tolerance, ramp, settings, decomposition=self.decomposition)


def _first(route: Callable[[Settings], Outcome], settings: Sequence[Settings]) -> Outcome:
    """The first outcome that counts. Else the most telling: a swing before a stall.

    It has the iterations of all.
    """
    tried: list[Outcome] = []
    for each in settings:
        tried.append(outcome := route(each))
        if outcome.counts:
            break
        logging.getLogger(__name__).info("With the %s settings, %s.", each, outcome.cause)
        if sum(failure.status == "unsteady" for failure in tried) == 2:
            break
    best = min(tried, key=lambda o: (not o.counts, o.status != "unsteady", o.residual))
    return replace(best, iterations=sum(outcome.iterations for outcome in tried))
