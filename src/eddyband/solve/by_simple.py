"""Converge by SIMPLE, or average over its limit cycle, or say why neither can be done."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from eddyband.fields import Correction, FlowState
from eddyband.foam.session import Session
from eddyband.foam.simple import Run, Schedule, run_simple
from eddyband.solve.averaging import Average, distance
from eddyband.solve.outcome import Outcome
from eddyband.solve.progress import show_progress

# Iterations between looks at the residual. The stride of the snapshots is a prime, so that it
# falls in with no short cycle.
_SNAPSHOTS, _STRIDE = 10, 19
_FALLING = 0.8  # a leg that leaves less of the lowest residual makes progress
_KEPT_LEGS = 8  # the longest average
_IDLE_LEGS = 12  # without progress and without a steady mean, after which the solve has stalled
# A mean is steady when its two halves differ by less than this share of the swing about it, or by
# no more than the noise. A flow that only drifts gives 1.7.
_STEADY, _NOISE = 0.5, 2e-6
#: A cycle that swings by more than this is no longer a numerical one: the flow is unsteady.
SMALL_CYCLE = 0.02
# A start has settled when a leg changes it by less than this. It never will, once so many legs
# have changed it more than an earlier one did.
_SETTLED, _LEGS_WITHOUT_CALMING = 0.05, 3
# A leg that lasts whole periods of a swing changes little too. Its residual stays above this.
_SWINGING = 0.02


def run_leg(
    session: Session,
    start: FlowState,
    correction: Correction,
    schedule: Schedule,
    log: Path,
    done: int = 0,
) -> Run:
    """One run of simpleFoam that shows its progress, after `done` iterations of earlier ones."""

    def watch(iteration: int, residual: float) -> None:
        show_progress("SIMPLE", done + iteration, residual)

    run = run_simple(session, start, correction, schedule, log, watch)
    watch(run.iterations, run.residual)
    return run


def settle(
    session: Session, start: FlowState, correction: Correction, leg: Schedule, legs: int, log: Path
) -> Outcome:
    """Run up to `legs` times, until the flow has its rough shape. That is no solution yet."""
    state, done, changes = start, 0, []
    for _ in range(legs):
        run = run_leg(session, state, correction, leg, log, done)
        done += run.iterations
        if run.state is None or run.converged:
            break
        changes.append(distance(state, run.state))
        may_swing = run.residual > max(_SWINGING, run.highest / 2)
        if changes[-1] < (_SETTLED / 10 if may_swing else _SETTLED):
            break
        if len(changes) - np.argmin(changes) > _LEGS_WITHOUT_CALMING:
            return Outcome("simple", "unsteady", done, run.residual, run.state)
        state = run.state
    return Outcome("simple", "failed", done, run.residual, run.state)


def converge_simple(
    session: Session, start: FlowState, correction: Correction, schedule: Schedule, log: Path
) -> Outcome:
    """Iterate while the residual falls. Once it has stopped, average until the mean is steady."""
    outcome = partial(Outcome, "simple", settings=schedule.settings)
    state, done, lowest, idle = start, 0, np.inf, 0
    legs: list[Average] = []
    while done < schedule.iterations and idle < _IDLE_LEGS:
        ramp = 0 if done else schedule.ramp
        length = min(ramp + _SNAPSHOTS * _STRIDE, schedule.iterations - done)
        leg = replace(schedule, iterations=length, ramp=ramp, stride=_STRIDE if idle else 0)
        run = run_leg(session, state, correction, leg, log, done)
        done += run.iterations
        if run.state is None:
            return outcome("failed", done, np.inf, cause=f"simpleFoam {run.cause}; see {log}")
        if run.converged:
            return outcome("converged", done, run.residual, run.state)
        state = run.state
        if run.highest < _FALLING * lowest:
            lowest, idle, legs = run.highest, 0, []
            continue
        idle += 1
        if len(run.snapshots) == _SNAPSHOTS:
            legs = [*legs, Average.of(run.snapshots)][-_KEPT_LEGS:]
        if average := _steady_mean(legs):
            if average.swing <= SMALL_CYCLE:
                return outcome("averaged", done, run.residual, average.mean, average.std)
            cause = unsteady(average.swing, log)
            return outcome("unsteady", done, run.residual, average.mean, cause=cause)
    cause = f"simpleFoam stalled at a residual of {run.residual:.1e}; see {log}"
    return outcome("failed", done, run.residual, state, cause=cause)


def unsteady(swing: float, log: Path) -> str:
    return (
        f"the flow is unsteady: it swings by {swing:.0%} (RMS) about its mean, as behind a body "
        f"that sheds vortices; see {log}"
    )


def _steady_mean(legs: list[Average]) -> Average | None:
    """The shortest average over the latest legs whose two halves agree."""
    for half in range(1, len(legs) // 2 + 1):
        first, second = Average.joined(legs[-2 * half : -half]), Average.joined(legs[-half:])
        both = Average.joined([first, second])
        if distance(first.mean, second.mean) < max(_STEADY * both.swing, _NOISE):
            return both
    return None
