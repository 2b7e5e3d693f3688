"""Run the workflow in a working folder, and pass on what a user needs to see."""

import re
import signal
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Protocol

import psutil

from eddyband.dag.job_server import JobServer, KilledError, job_server, make_targets
from eddyband.dag.messages import Message
from eddyband.errors import EddybandError

LOG = "snakemake.log"

_KEY = re.compile(r"`(solver|max_failed|stations)(?::( \w+))?`")
_SECONDS_TO_STOP = 10


class Listener(Protocol):
    def job(self, rule: str, flow: str) -> None:
        """A job of a flow has started."""

    def finished(self, rule: str) -> None: ...

    def note(self, text: str, job: Sequence[str] = ()) -> None:
        """`job` is the rule and the wildcards that it comes from."""


class WorkflowError(EddybandError):
    def __init__(self, message: str, by_job: Sequence[tuple[Sequence[str], str]]) -> None:
        super().__init__(message)
        self._by_job = by_job  # by its rule and wildcards

    def of_flows(self, flows: Iterable[str]) -> dict[str, str]:
        """The error of each of these that has one."""
        return {flow: error for flow in flows for job, error in self._by_job if flow in job}


def run_workflow(
    work: Path,
    targets: Iterable[str],
    cores: int,
    listener: Listener,
    keep_going: bool = False,
) -> None:
    """Make `targets` in `work`, or raise the first error of a job. The caller holds the lock."""
    errors: list[tuple[Sequence[str], str]] = []

    def hear(message: Message) -> None:
        text = _for_the_command_line(message.text, work)
        if message.kind == "Error":
            errors.append((message.job, text))
        elif message.kind == "Note":
            listener.note(text, message.job)
        elif message.kind == "Started" and "flow" in message.wildcards:
            listener.job(message.rule, message.wildcards["flow"])
        elif message.kind == "Finished":
            listener.finished(message.rule)

    with job_server() as server, _stopping(server), suppress(KilledError):
        task = partial(make_targets, list(targets), cores, keep_going, Path(LOG), server)
        if server.run(task, work, hear):
            return
    cause = errors[0][1] if errors else "The workflow was killed, perhaps for lack of memory."
    kept = f"The whole log is {work / LOG}. Finished work is kept for the next run."
    raise WorkflowError(f"{cause}\n{kept}", errors)


def _for_the_command_line(message: str, work: Path) -> str:
    """Jobs name config keys, and paths from their working folder."""
    message = _KEY.sub(lambda key: f"`--{key[1].replace('_', '-')}{key[2] or ''}`", message)
    return re.sub(r"(?<![\w/])results/", lambda _: f"{work}/results/", message)


@contextmanager
def _stopping(server: JobServer) -> Iterator[None]:
    """If the block is broken off, also by `kill`, the jobs get a moment to tidy up."""
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    except BaseException:
        family = psutil.Process(server.pid).children(recursive=True)
        for ending in (signal.SIGINT, signal.SIGKILL):
            for process in family:
                with suppress(psutil.NoSuchProcess):
                    process.send_signal(ending)
            _, family = psutil.wait_procs(family, timeout=_SECONDS_TO_STOP)
        raise
    finally:
        signal.signal(signal.SIGTERM, previous)
