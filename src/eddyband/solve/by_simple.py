"""Routes by SIMPLE, in legs between which Python looks at the flow."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from eddyband.fields import FlowState
from eddyband.foam.settings import Settings
from eddyband.foam.simple import Run, Schedule
from eddyband.foam.steering import RUNAWAY
from eddyband.solve.averaging import Average, distance
from eddyband.solve.solver import Outcome, Solve

# Iterations between looks at the residual. The stride of the snapshots is a prime, so that it
# falls in with no short cycle.
_SNAPSHOTS, _STRIDE = 10, 19
_FALLING = 0.8  # a leg that leaves less of the lowest residual makes progress
_KEPT_LEGS = 8  # the longest average
_IDLE_LEGS = 12  # without progress and without a steady mean, after which the solve has stalled
# A mean is steady when its two halves differ by less than this fraction of the amplitude about it,
# or by no more than the noise. A flow that only drifts gives 1.7.
_STEADY, _NOISE = 0.5, 2e-6
_TURNS = 0.7  # the net change over the length of the path: below this a flow oscillates, not drifts
#: The largest amplitude of a limit cycle whose mean is taken on a mesh one cell thick.
SMALL_CYCLE = 0.02

_LOOK, _AT_REST = 5, 5e-3  # so many iterations move a solved start by less than this
_CONFIRMING, _CONFIRMED = 20, 100  # iterations, and tolerances that they may move a solution by
# A leg of the approach to Newton's method is longer on a finer mesh. On a very coarse one, a
# shorter leg would cost less than simpleFoam's start.
_CELLS_PER_ITERATION, _FEWEST, _MOST = 250, 80, 200
_LEAST_WORK = 200_000  # cells times iterations
_MOST_LEGS = 12  # from a cold start
_WITHIN_REACH = 1e-4  # a residual at which Newton's method takes over at once
_LATER_TRY = 950  # iterations: enough to tell an unsteady flow
# A start has settled when a leg changes it by less than this. It never will, once so many legs
# have changed it more than an earlier one did.
_SETTLED, _LEGS_WITHOUT_CALMING = 0.05, 3
# A leg that lasts whole periods of a limit cycle changes little too. Its residual stays above this.
_OSCILLATING = 0.02

GROWING = Outcome("growing", np.inf, cause="U grows without bound")


def is_at_rest(solve: Solve, start: FlowState) -> bool:
    """Whether its own settings hardly move the start, as is usual for a case that has been run."""
    if not np.ptp(start.k):
        return False
    state = replace(solve).run_simple(start, Schedule(_LOOK, settings="own")).state
    return state is not None and distance(start, state) < _AT_REST


def confirm(solve: Solve, start: FlowState) -> Outcome:
    """The start is converged already if its own settings leave it where it is."""
    run = replace(solve).run_simple(start, Schedule(_CONFIRMING, settings="own"))
    if run.state and distance(start, run.state) < _CONFIRMED * solve.solver.convergence.tolerance:
        return Outcome("converged", run.residual, run.state)
    return Outcome("failed", np.inf)


def approach(solve: Solve, start: FlowState, settings: Settings, ramp: int, cold: bool) -> Outcome:
    """Iterate until the flow has its rough shape. That is no solution yet."""
    if settings != "usual":
        return converge(solve, start, Schedule(_LATER_TRY, _WITHIN_REACH, ramp, settings))
    cells = solve.solver.session.cells
    length = np.clip(max(cells // _CELLS_PER_ITERATION, _LEAST_WORK // cells), _FEWEST, _MOST)
    state, changes, speeds = start, [], []
    for _ in range(_MOST_LEGS if cold else 1):
        run = solve.run_simple(state, Schedule(int(length), _WITHIN_REACH, ramp))
        if run.state is None or run.converged:
            break
        speeds.append(np.linalg.norm(run.state.U))
        if speeds[-1] > RUNAWAY * speeds[0]:
            return GROWING
        changes.append(distance(state, run.state))
        may_oscillate = run.residual > max(_OSCILLATING, run.highest / 2)
        if changes[-1] < (_SETTLED / 10 if may_oscillate else _SETTLED):
            break
        never_calmed = len(changes) == _MOST_LEGS and run.residual > _OSCILLATING
        if never_calmed or len(changes) - np.argmin(changes) > _LEGS_WITHOUT_CALMING:
            return Outcome("unsteady", run.residual, run.state)
        state = run.state
    return failure(run)


def converge(solve: Solve, start: FlowState, schedule: Schedule) -> Outcome:
    """Iterate while the residual falls. Once it has stopped, average until the mean is steady."""
    state, done, lowest, idle, speeds = start, 0, np.inf, 0, []
    legs: list[Average] = []
    while done < schedule.iterations and idle < _IDLE_LEGS:
        ramp = 0 if done else schedule.ramp
        length = min(ramp + _SNAPSHOTS * _STRIDE, schedule.iterations - done)
        leg = replace(schedule, iterations=length, ramp=ramp, stride=_STRIDE if idle else 0)
        run = solve.run_simple(state, leg)
        done += run.iterations
        if run.state is None:
            return failure(run)
        if run.converged:
            return Outcome("converged", run.residual, run.state)
        state = run.state
        speeds.append(np.linalg.norm(state.U))
        if speeds[-1] > RUNAWAY * speeds[0]:
            return GROWING
        if run.highest < _FALLING * lowest:
            lowest, idle, legs = run.highest, 0, []
            continue
        idle += 1
        if len(run.snapshots) == _SNAPSHOTS:
            legs = [*legs, Average.of(run.snapshots)][-_KEPT_LEGS:]
        if average := next(_steady_means(legs), None):
            return limit_cycle(run, average, average.amplitude, SMALL_CYCLE)
    return replace(failure(run), amplitude=_amplitude(run.snapshots))


def failure(run: Run) -> Outcome:
    cause = f"stalled at a residual of {run.residual:.1e}" if run.state else run.cause
    return Outcome("failed", run.residual, run.state, f"simpleFoam {cause}")


def limit_cycle(run: Run, average: Average, amplitude: float, largest: float) -> Outcome:
    mean = Outcome("averaged", run.residual, average.mean, amplitude=amplitude)
    if amplitude <= largest:
        return replace(mean, uncertainty=average.std)
    cause = (
        f"the flow is unsteady: it oscillates by {amplitude:.0%} (RMS) about its mean, as behind "
        "a body that sheds vortices"
    )
    return replace(mean, status="unsteady", cause=cause)


def _steady_means(legs: list[Average]) -> Iterator[Average]:
    """The averages over the latest legs whose two halves agree, the shortest first."""
    for half in range(1, len(legs) // 2 + 1):
        first, second = Average.joined(legs[-2 * half : -half]), Average.joined(legs[-half:])
        both = Average.joined([first, second])
        if distance(first.mean, second.mean) < max(_STEADY * both.amplitude, _NOISE):
            yield both


def _amplitude(snapshots: Sequence[FlowState]) -> float:
    """Of a cycle that has not yet shown a steady mean. Zero for a flow that only drifts."""
    path = sum(distance(a, b) for a, b in pairwise(snapshots))
    turns = snapshots and distance(snapshots[0], snapshots[-1]) < _TURNS * path
    return Average.of(snapshots).amplitude if turns else 0.0
