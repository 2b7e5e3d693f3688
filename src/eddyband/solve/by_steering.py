"""Routes by SIMPLE that ends when its error is small, for flows on which each iteration is dear."""

from dataclasses import replace

from eddyband.fields import Correction, FlowState
from eddyband.foam.simple import Run, Schedule
from eddyband.foam.steering import Steering
from eddyband.solve.averaging import LARGEST_AMPLITUDE, Average
from eddyband.solve.by_simple import GROWING, failure, limit_cycle
from eddyband.solve.member import Member
from eddyband.solve.solver import Outcome, Solve

_MOST_RUNS = 3  # to leave the start behind
_ERROR = 0.01  # of a baseline or a centre, over its distance from its start
# The stopping rule compares with the window before, so a run that converges has far less error
# than it finds.
_MOST_OVER_TOLERANCE = 100
_MIXED_STALL = 0.6  # Anderson's method does better than this, where it finds a root
_SHORT_PATIENCE = 90  # iterations, where the flow is known to oscillate


def plain(solve: Solve, start: FlowState, schedule: Schedule, patience: int = 0) -> Outcome:
    """Until SIMPLE converges, or oscillates about a mean: if it is known to, after `patience`."""
    steering = _steering(solve, _ERROR, None)
    if patience:
        steering = replace(steering, patience=patience, stall_ratio=0.0)
    schedule = replace(schedule, steering=steering)
    run = solve.run_simple(start, schedule)
    for _ in range(_MOST_RUNS - 1):
        window = run.window
        if not (run.state and window and window.verdict == "oscillating"):
            break
        if max(window.distance, window.error) < LARGEST_AMPLITUDE:
            break
        run = solve.run_simple(run.state, replace(schedule, ramp=0))
    return _judged(run)


def mixed(
    solve: Solve,
    start: FlowState,
    schedule: Schedule,
    error: float = _ERROR,
    origin: Correction | None = None,
) -> Outcome:
    """Anderson's method finds a root about which SIMPLE oscillates.

    Where there is none it stalls near its start, so a mean of its iterations never counts.
    """
    steering = replace(_steering(solve, error, origin), mixed=True, stall_ratio=_MIXED_STALL)
    run = solve.run_simple(start, replace(schedule, steering=steering))
    # A limiter or a wall function that keeps switching leaves a floor under the error.
    is_at_floor = run.window and run.window.error < min(error, _ERROR) * run.window.distance
    if run.converged or is_at_floor:
        return Outcome("converged", run.residual, run.state)
    return Outcome("failed", run.residual)


def change(
    solve: Solve, centre: Member, schedule: Schedule, error: float, mean: Correction
) -> Outcome:
    """A member by defect correction, which keeps the centre's error out of the spread."""
    assert centre.state
    steering = _steering(solve, error, mean)
    if centre.status == "averaged":
        steering = replace(steering, patience=_SHORT_PATIENCE, stall_ratio=0.0)
    run = solve.run_simple(centre.state, replace(schedule, steering=steering))
    outcome = _judged(run)
    # The earlier windows were still on their way from the centre. They serve for the error alone.
    return replace(outcome, state=run.state) if outcome.counts else outcome


def _steering(solve: Solve, error: float, origin: Correction | None) -> Steering:
    tolerance = solve.solver.convergence.tolerance
    max_error = 1.0 if origin or solve.correction.live else _MOST_OVER_TOLERANCE * tolerance
    return Steering(error, tolerance, max_error, origin=origin)


def _judged(run: Run) -> Outcome:
    if run.converged:
        return Outcome("converged", run.residual, run.state)
    if not run.window or run.window.verdict == "moving":
        return failure(run)
    if run.window.verdict == "growing":
        return GROWING
    average = Average.of(run.snapshots)
    amplitude = (average.amplitude**2 + run.window.amplitude**2) ** 0.5
    outcome = limit_cycle(run, average, amplitude, LARGEST_AMPLITUDE)
    return replace(outcome, windows=run.snapshots) if outcome.counts else outcome
