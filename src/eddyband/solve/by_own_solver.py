"""The solves of a case that its own solver runs: its baseline, and any other from a start."""

import logging
import shutil
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from eddyband.atomic import whole
from eddyband.config.keys import Convergence
from eddyband.errors import NoSolutionError
from eddyband.fields import Baseline, Coefficients, FlowState
from eddyband.foam.mesh_arrays import baseline_in
from eddyband.foam.own.physics import physics_of
from eddyband.foam.own.record import FlowRecord
from eddyband.foam.own.restart import (
    Restart,
    latest_time,
    read_restart,
    without_findings,
    write_restart,
)
from eddyband.foam.own.running import ONE_STEP, Runner, Stop, runner
from eddyband.foam.own.tools import RunFailedError
from eddyband.foam.reading.files import is_solved
from eddyband.solve.member import Member
from eddyband.solve.propagation import Propagation
from eddyband.text import listed

ROUTE = "own solver"
_USABLE = 0.02  # the error of a run that has not settled, up to which it counts, with that error
_FINER = 0.1
_NEVER = 1e-12  # a tolerance
_NOTICEABLE = 0.005
_CALMER = 0.5
_RESTARTED = (
    "From the case's first fields SST did not come to rest, so it started again from the solution "
    "with the case's own model. The flow may have more than one state."
)
_LEAP = b"The fields leap"

_log = logging.getLogger(__name__)


def settle(
    on: Runner, start: Restart, closure: Coefficients | None, convergence: Convergence
) -> tuple[Member, FlowRecord | None]:
    """With a `closure`, the `start` is a solution, and the change from it is what counts."""
    share = convergence.settling_share if closure else 0.0
    stop = Stop(convergence.simple_iterations, convergence.settling, share, leaps=True)
    return _solved(on, start, closure, stop, _USABLE)


def settle_finely(
    on: Runner, start: Restart, closure: Coefficients, convergence: Convergence, like: Member | None
) -> Member:
    """For a small difference of two runs from one start. The second is as long as the first is
    `like`, so that what their start had left to settle cancels."""
    start = without_findings(start)
    if like is None:
        tolerance, share = _FINER * convergence.settling, convergence.settling_share
        return _solved(
            on, start, closure, Stop(convergence.simple_iterations, tolerance, share), _USABLE
        )[0]
    member, record = average(on, start, closure, like.iterations)
    if not (record and member.state and like.status == "converged"):
        return member
    state = record.state(member.state.density, on.setup.monitors)
    return replace(member, status="converged", state=state, uncertainty=None, windows=())


def average(
    on: Runner, start: Restart, closure: Coefficients, iterations: int
) -> tuple[Member, FlowRecord | None]:
    """The mean over the later iterations, of a solution that is known to swing."""
    return _solved(on, start, closure, Stop(iterations, _NEVER), np.inf)


def _solved(
    on: Runner, start: Restart, closure: Coefficients | None, stop: Stop, usable: float
) -> tuple[Member, FlowRecord | None]:
    began = time.time()
    try:
        record, restart = _run(on, start, closure, stop)
    except RunFailedError as error:
        return Member(-1, "failed", "own", 0, np.inf, time.time() - began, None, str(error)), None
    failed = Member(-1, "failed", "own", record.iterations, record.error, time.time() - began, None)
    if not record.is_settled and record.error > usable:
        cause = f"its answers had not settled after {record.iterations} iterations; see {on.log}"
        return replace(failed, cause=cause), None
    about = on.setup.density or record.typical_density, on.setup.monitors
    member = replace(failed, status="converged", state=record.state(*about), route=ROUTE)
    if windows := record.windows(*about):
        mean, scatter = _moments(windows)
        member = replace(member, status="averaged", uncertainty=scatter, swing=record.swing)
        is_drifting = not record.is_settled and usable < np.inf
        member = replace(member, state=windows[-1] if is_drifting else mean, windows=windows)
    return replace(member, restart=restart), record


def _run(
    on: Runner, start: Restart, closure: Coefficients | None, stop: Stop
) -> tuple[FlowRecord, Restart]:
    """A solver that fails after a leap gets another try without any."""
    logged = on.log.stat().st_size if on.log.exists() else 0
    try:
        return on.run(start, closure, stop)
    except RunFailedError:
        if _LEAP not in on.log.read_bytes()[logged:]:
            raise
    return on.run(start, closure, replace(stop, leaps=False))


def _moments(windows: tuple[FlowState, ...]) -> tuple[FlowState, FlowState]:
    names = [name for name, values in vars(windows[0]).items() if values is not None]
    stacks = {name: np.array([getattr(each, name) for each in windows]) for name in names}
    mean = FlowState(**{name: stack.mean(axis=0) for name, stack in stacks.items()})
    scatter = FlowState(**{name: stack.std(axis=0, ddof=1) for name, stack in stacks.items()})
    return replace(mean, density=windows[0].density), scatter


def converge_own_baseline(
    copy: Path,
    to: Propagation,
    is_a_guess: bool = False,
    other_start: Callable[[], Restart | None] | None = None,
) -> Baseline:
    """Write the settled case to `to.case`. If its start `is_a_guess`, no notice says it moved.

    The `other_start` of a converted case is the solution with the model that it came with. A start
    from uniform fields can leave SST in a stall that it never finds from there.
    """
    with runner(copy, to.log, to.ranks) as on, whole(to.case) as case:
        start, notices = read_restart(copy), []
        member, _ = settle(on, start, None, to.convergence)
        may_restart = _unrest(member) > _USABLE and not is_solved(latest_time(copy))
        if may_restart and other_start and (restart := other_start()):
            second, _ = settle(on, restart, None, to.convergence)
            if _unrest(second) < _CALMER * _unrest(member):
                member, notices = second, [_RESTARTED]
        if not member.state:
            raise NoSolutionError(
                f"The uncorrected SST solution of {on.setup.source} does not converge: "
                f"{member.cause}.\nSee that the case runs with kOmegaSST, as `eddyband apply "
                "--gain 0` writes it. Lower relaxation factors or upwind schemes may help."
            )
        density = member.state.density
        notices += _on_settling(member)
        if is_solved(latest_time(copy)) and not is_a_guess:
            before = on.run(start, None, ONE_STEP)[0].state(density, ())
            notices[:0] = _on_moving(before, member)
        for notice in notices:
            _log.warning(notice)
        shutil.copytree(copy, case)
        write_restart(case, member.restart)
        replace(on.setup, density=density).write(case)
        record, _ = on.run(member.restart, None, ONE_STEP, geometry=True)
        baseline = baseline_in(record, member.state, tuple(notices), ROUTE)
        baseline = replace(baseline, grad_p=baseline.grad_p / (density or 1))
        return replace(baseline, monitors=on.setup.monitors, physics=physics_of(case, record))


def _unrest(member: Member) -> float:
    return {"converged": 0.0, "averaged": member.swing}.get(member.status, np.inf)


def _on_moving(before: FlowState, member: Member) -> Iterator[str]:
    names = {"U": "U", "wall_shear": "the wall friction", "wall_heat_flux": "the wall heat flux"}
    moved = []
    for name, words in names.items():
        old, new = getattr(before, name), getattr(member.state, name)
        change = np.abs(new - old).sum() / np.abs(new).sum() if np.any(new) else 0
        if change > max(_NOTICEABLE, 2 * member.swing):
            moved.append(f"{words} by {change:.1%}")
    if moved:
        yield (
            f"The case's answers had not settled. {member.iterations} more iterations changed "
            f"{listed(moved)}."
        )


def _on_settling(member: Member) -> Iterator[str]:
    if member.status == "averaged":
        yield (
            "The uncorrected solution does not come to rest, so it is a mean over iterations. It "
            f"swings by {100 * member.swing:.2g}%, and the mean is good to about "
            f"{100 * member.residual:.2g}%. The band does not cover a real flow's unsteadiness."
        )
