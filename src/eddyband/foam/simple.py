"""Stock simpleFoam, with our corrected model loaded at run time."""

import errno
import os
import re
import shutil
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from foamlib import FoamFieldFile

from eddyband.errors import EddybandError
from eddyband.fields import Correction, FlowState
from eddyband.foam.build import library_path
from eddyband.foam.decomposition import Decomposition
from eddyband.foam.dictionaries import driving_force
from eddyband.foam.mpi import ONE_RANK
from eddyband.foam.session import Session
from eddyband.foam.settings import Settings, choose_settings
from eddyband.foam.steering import Steering, Window, last_window
from eddyband.foam.tools import fatal_message, log_tail, plain_path, raise_if_stopped, run_tool
from eddyband.foam.workcase import (
    scratch_case,
    select_corrected_model,
    write_controls,
    write_start,
)

_RESIDUAL = re.compile(r"Solving for (\w+), Initial residual = ([^,]+),")
_GRADIENT = re.compile(r"pressure gradient = (\S+)")
_NOT_FINITE = re.compile(r"\b(nan|inf)\b")
_LEAST_SCALE = 1e-3  # of the flow's speed, or of its square for the pressure
_SECONDS_BETWEEN_LOOKS = 2.0

#: Is told the iteration and the residual of a run under way.
Watch = Callable[[int, float], None]


@dataclass(frozen=True)
class Schedule:
    iterations: int
    tolerance: float = 0.0  #: of OpenFOAM's initial residuals; 0 runs all the iterations
    ramp: int = 0  #: iterations over which the corrections come in
    settings: Settings = "usual"
    stride: int = 0  #: iterations between snapshots, or 0 for none
    decomposition: Decomposition | None = None  #: to run in parallel
    steering: Steering | None = None


@dataclass(frozen=True, eq=False)
class Run:
    """Where simpleFoam ended. Without a state, `cause` says what it did instead."""

    state: FlowState | None
    iterations: int
    converged: bool = False
    residual: float = np.inf
    highest: float = np.inf  #: residual of the last iterations, which may go up and down
    snapshots: tuple[FlowState, ...] = ()  #: of a steered run, the window means that count
    cause: str = "diverged"
    window: Window | None = None  #: the last of a steered run


def run_simple(
    session: Session,
    start: FlowState,
    correction: Correction,
    schedule: Schedule,
    log: Path,
    watch: Watch | None = None,
) -> Run:
    """Iterate from `start` in a scratch copy of the session's case."""
    decomposition = schedule.decomposition
    ranks = decomposition.ranks if decomposition else ONE_RANK
    within = decomposition.folder if decomposition else None
    with scratch_case(session.case, within=within) as case, plain_path(library_path()) as library:
        _write_fields(session, case, start, correction, schedule)
        write_controls(case, schedule.iterations, library, schedule.stride)
        # Small residuals say nothing while the correction is not yet the one to be solved.
        is_changing = schedule.ramp or (schedule.steering and schedule.steering.origin)
        choose_settings(case, schedule.settings, 0.0 if is_changing else schedule.tolerance)
        if decomposition:
            decomposition.scatter(case, log)
        begin = log.stat().st_size if log.exists() else 0
        with session.set_aside(), _watched(log, begin, watch):
            status = run_tool("simpleFoam", case=case, log=log, check=False, ranks=ranks)
        session.set_correction(correction)
        tail = log_tail(log, begin)
        if status:
            raise_if_stopped("simpleFoam", status, tail)
        if not all(shutil.disk_usage(folder).free for folder in (case, log.parent)):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        if status:
            return _failure(status, max(_history(tail), default=0), log, begin)
        return _finished(session, case, schedule, tail)


def _write_fields(
    session: Session, case: Path, start: FlowState, correction: Correction, schedule: Schedule
) -> None:
    steering = schedule.steering
    first = (steering and steering.origin) or correction
    select_corrected_model(case, schedule.ramp, first.live)
    session.set_state(start)
    if not steering or schedule.ramp:
        session.set_correction(Correction.zero(session.cells) if schedule.ramp else first)
        session.settle_flux()
    session.set_correction(first)
    write_start(case, session, start.forcing)
    if steering:
        steering.write(case, session, correction)


def _failure(status: int, iterations: int, log: Path, begin: int) -> Run:
    message = fatal_message(log, begin)
    if status == -signal.SIGFPE or _NOT_FINITE.search(message):
        return Run(None, iterations)
    if message and not iterations:  # no state of the flow is to blame, and no retry will help
        raise EddybandError(f"simpleFoam does not run this case:\n{message}\nIts log is {log}.")
    ending = signal.strsignal(-status) if status < 0 else f"status {status}"
    return Run(None, iterations, cause=f"stopped ({' '.join(message.split()) or ending})")


def _finished(session: Session, case: Path, schedule: Schedule, tail: str) -> Run:
    history = _history(tail)
    decomposition = schedule.decomposition
    written = case / "processor0" if decomposition else case
    times = sorted(written.glob("[1-9]*"), key=lambda time: int(time.name))
    if not times or not np.isfinite(list(history[max(history)].values())).all():
        return Run(None, max(history, default=0))
    window = last_window(tail)
    if window and window.verdict != "oscillating":
        times = times[-1:]
    states = [_read_state(session, case, time, decomposition) for time in times]
    # A run that converges stops without writing its driving force.
    if gradients := _GRADIENT.findall(tail):
        states[-1] = replace(states[-1], forcing=float(gradients[-1]))
    weights = _weights(states[-1])
    residuals = [max(v * weights.get(name, 1) for name, v in of.items()) for of in history.values()]
    converged = residuals[-1] < schedule.tolerance or bool(window and window.verdict == "converged")
    snapshots = tuple(states) if schedule.stride or window else ()
    last, highest = residuals[-1], max(residuals)
    return Run(states[-1], max(history), converged, last, highest, snapshots, "", window)


def _read_state(
    session: Session, case: Path, time: Path, decomposition: Decomposition | None
) -> FlowState:
    def read(name: str) -> Any:
        if decomposition:
            return decomposition.gather(case, time.name, name)
        return FoamFieldFile(time / name).internal_field

    session.set_fields({name: read(name) for name in ("U", "p", "k", "omega")})
    session.settle_flux()
    force = driving_force(case)
    return session.state(force.read(time) if force else 0.0)


def _history(tail: str) -> dict[int, dict[str, float]]:
    """The initial residuals of the whole iterations in the end of a log."""
    _, *iterations = tail.split("\nTime = ")
    history = {}
    for text in iterations:
        # Of the pressure's several solves, the first counts.
        found = {name: float(value) for name, value in reversed(_RESIDUAL.findall(text))}
        if found and "ExecutionTime" in text:
            history[int(text.split(maxsplit=1)[0])] = found
    return history


@contextmanager
def _watched(log: Path, begin: int, watch: Watch | None) -> Iterator[None]:
    ended = threading.Event()

    def look() -> None:
        while watch and not ended.wait(_SECONDS_BETWEEN_LOOKS):
            if log.exists() and (history := _history(log_tail(log, begin))):
                watch(max(history), max(history[max(history)].values()))

    thread = threading.Thread(target=look)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


def _weights(state: FlowState) -> dict[str, float]:
    """OpenFOAM scales a residual by its own field, so that of a field which is zero but for noise
    never falls: Uz in an extruded case, or p in a straight duct. Those get a least scale."""
    sizes = np.sqrt(np.mean(state.U**2, axis=0))
    speed = np.linalg.norm(sizes) or 1
    scales = [*sizes / speed, np.std(state.p) / speed**2]
    names = ("Ux", "Uy", "Uz", "p")
    return {n: min(1, float(s) / _LEAST_SCALE) for n, s in zip(names, scales, strict=True)}
