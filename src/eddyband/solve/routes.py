"""The routes to a root of the steady equations, in the order in which they are tried.

`baseline`, `centre` and `member` each yield a route's name and its outcome, and go on to the next
only if that does not count. The routes themselves are in by_newton, by_simple and by_steering,
which know nothing of the order. To add one, write it there and yield it here.
"""

import logging
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from eddyband.fields import Correction, FlowState
from eddyband.foam.settings import Settings, available_settings
from eddyband.foam.simple import Schedule
from eddyband.solve import by_newton, by_simple, by_steering
from eddyband.solve.averaging import LARGEST_AMPLITUDE, distance
from eddyband.solve.choice import OSCILLATES
from eddyband.solve.member import Member
from eddyband.solve.solver import Outcome, Solve

Routes = Iterator[tuple[str, Outcome]]

_GIVE_UP = "no route"  # in the place of a name, it ends the search
_RAMPS = {"usual": 15, "own": 30, "sturdy": 200}  # iterations over which a correction comes in
_CLOSE = 3e-3  # a residual from which SIMPLE goes on alone, if Newton's method fails
_SHORT_LEGS, _SHORT_LEG = 2, 40
_FEW = 2  # stalled members, for which two more factorisations would not pay
# How far a root may be from the mean of a short run, which has not quite arrived. Limit cycles at
# the lip of a pipe's expansion gave 0.06 to 0.07, and cylinders that shed vortices 0.25 to 0.45.
_NEAR_THE_MEAN = 0.1


def first_that_counts(solve: Solve, routes: Routes) -> Member:
    """Or else the most telling failure: a flow that is unsteady or grows, before a stall."""
    failures = []
    for route, outcome in routes:
        logging.getLogger(__name__).info("%s: %s. %s", route, outcome.status, outcome.cause)
        if outcome.counts:
            return solve.result(route, outcome)
        failures.append(outcome)
        if route == _GIVE_UP or sum(each.status == "unsteady" for each in failures) == 2:
            break
    telling = min(failures, key=lambda o: (not o.cause, o.status == "failed", o.residual))
    return solve.result("", telling)


def baseline(solve: Solve, start: FlowState) -> Routes:
    """From the user's fields, which may be solved already, or uniform."""
    if solve.solver.jacobian and by_simple.is_at_rest(solve, start):
        yield "Newton", by_newton.from_state(solve, start, steady=True)
    elif not solve.solver.session.planar and np.ptp(start.k):
        yield "as given", by_simple.confirm(solve, start)
    yield from from_afar(solve, start, cold=True)


def centre(solve: Solve, baseline: FlowState) -> Routes:
    """The solution for the mean correction."""
    if solve.solver.jacobian:
        yield "continuation", by_newton.from_baseline(solve, baseline)
    yield from from_afar(solve, baseline)


def nearby(solve: Solve, start: FlowState) -> Routes:
    """From the solution of a case with other boundary values."""
    if solve.solver.jacobian:
        yield from islice(_simple_then_newton(solve, start, cold=True), 1)
    else:
        yield from _simple_alone(solve, start, "usual", cold=True)


def varied(solve: Solve, start: FlowState) -> Routes:
    """From the solution of a case whose inputs differ by their error."""
    session = solve.solver.session
    if solve.solver.jacobian:
        yield "Newton", by_newton.from_state(solve, start, steady=True)
    elif not (session.planar or (session.case / OSCILLATES).exists()):
        yield "Anderson", by_steering.mixed(solve, start, solve.schedule("usual"))
    yield from from_afar(solve, start, cold=True)


def members_side_by_side(
    chords: by_newton.Chords, optional: Collection[int] = ()
) -> Iterator[Member]:
    """With Newton's method, members first share one Jacobian: the last, or that of their centre.

    Those that are `optional` fail if that does not serve them.
    """
    yield from chords.borrow()
    if not chords.stalled:
        return
    if not chords.have_come_near:
        chords.linearise()
        yield from chords.converge("chord")
    if len(chords.stalled.keys() - optional) > _FEW:
        chords.damp()
        yield from chords.converge("damped chord")
    # The rest need Jacobians of their own, which overwrite the shared one.
    for solve in chords.left_over():
        if solve.index in optional:
            yield solve.result("", Outcome("failed", np.inf, method="newton"))
        else:
            yield first_that_counts(solve, _stalled_member(solve, chords))


def _stalled_member(solve: Solve, chords: by_newton.Chords) -> Routes:
    # What stalls a live closure is often a corner's eddy, which SIMPLE settles in a few iterations.
    near: FlowState | None = chords.best_state(solve)
    for _ in range(_SHORT_LEGS if solve.correction.live else 0):
        if not (near := near and solve.run_simple(near, Schedule(_SHORT_LEG)).state):
            break
        yield "SIMPLE + chord", (outcome := by_newton.from_nearby(solve, near))
        if outcome.residual > chords.stalled[solve.index].error:
            break
    yield "pseudo-transient", chords.alone(solve)
    yield "continuation", by_newton.from_root(solve, chords.origin)
    yield from from_afar(solve, chords.centre)


def member(solve: Solve, centre: Member, mean: Correction) -> Routes:
    """With SIMPLE, a member is solved as a change from its centre, on the centre's settings."""
    assert centre.state
    session, keys = solve.solver.session, solve.solver.convergence
    first = _settings_of(centre)
    schedule = solve.schedule(first)
    error = keys.member_error if session.planar else keys.member_error_3d
    if centre.status == "converged" and (error or not session.planar):
        yield "Anderson", by_steering.mixed(solve, centre.state, schedule, error, mean)
    if session.planar:
        yield "SIMPLE", by_simple.converge(solve, centre.state, schedule)
    else:
        yield "defect correction", by_steering.change(solve, centre, schedule, error, mean)
    for settings in available_settings(session.case):
        if settings != first:
            yield from _simple_alone(solve, centre.state, settings, cold=False)


def longer(solve: Solve, averaged: Member, iterations: int) -> Routes:
    """A better mean of a flow that does not settle."""
    assert averaged.state
    schedule = solve.schedule(_settings_of(averaged))
    yield "SIMPLE", by_steering.plain(solve, averaged.state, schedule, patience=iterations)


def _settings_of(solved: Member) -> Settings:
    return "own" if solved.own_settings else "sturdy" if solved.sturdy else "usual"


def from_afar(solve: Solve, start: FlowState, cold: bool = False) -> Routes:
    """The last routes of every solve. A `cold` start is one that may solve nothing."""
    if solve.solver.jacobian:
        yield from _simple_then_newton(solve, start, cold)
    for settings in available_settings(solve.solver.session.case):
        yield from _simple_alone(solve, start, settings, cold)


def _simple_then_newton(solve: Solve, start: FlowState, cold: bool) -> Routes:
    """From afar, SIMPLE's iterations are cheaper than Newton's pseudo time steps."""
    diverged = []
    for settings in (every := available_settings(solve.solver.session.case)):
        near = by_simple.approach(solve, start, settings, 0 if cold else _RAMPS[settings], cold)
        if near.state is None:
            diverged.append(near)
        if near.status == "unsteady" and cold and settings == "own":
            yield from _root_of_a_limit_cycle(solve, near)
        if near.status in ("unsteady", "growing"):
            start = near.state or start
            continue
        root = by_newton.from_state(solve, near.state or start)
        yield "SIMPLE + Newton", replace(root, amplitude=near.amplitude)
        if near.state and min(near.residual, root.residual) < _CLOSE:
            yield "SIMPLE", by_simple.converge(solve, near.state, solve.schedule(settings))
    if len(diverged) == len(every):
        yield _GIVE_UP, min(diverged, key=lambda each: each.status != "growing")


def _root_of_a_limit_cycle(solve: Solve, cycle: Outcome) -> Routes:
    """Shed vortices shape the mean, so the root lies far from it, and says nothing of the flow."""
    assert cycle.state
    if cycle.amplitude <= LARGEST_AMPLITUDE:
        root = by_newton.from_state(solve, cycle.state)
        if root.state and distance(root.state, cycle.state) < max(cycle.amplitude, _NEAR_THE_MEAN):
            yield "SIMPLE + Newton", replace(root, amplitude=cycle.amplitude)
    yield _GIVE_UP, cycle


def _simple_alone(solve: Solve, start: FlowState, settings: Settings, cold: bool) -> Routes:
    session = solve.solver.session
    schedule = solve.schedule(settings, 0 if cold else _RAMPS[settings])
    if session.planar:
        yield "SIMPLE", by_simple.converge(solve, start, schedule)
        return
    if not cold and not (session.case / OSCILLATES).exists():
        yield "Anderson", by_steering.mixed(solve, start, schedule)
    mean = by_steering.plain(solve, start, schedule)
    # In 3D too, a baseline's root counts only near the mean of its limit cycle.
    if cold and mean.state and mean.status == "averaged":
        root = by_steering.mixed(solve, mean.state, schedule, error=1.0)  # it need not travel far
        if root.state and distance(root.state, mean.state) < mean.amplitude:
            yield "SIMPLE + Anderson", replace(root, amplitude=mean.amplitude)
    yield "SIMPLE", mean
