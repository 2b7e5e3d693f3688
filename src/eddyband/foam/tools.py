"""Run OpenFOAM's programs."""

import os
import re
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from eddyband.errors import EddybandError
from eddyband.foam.install import find_openfoam
from eddyband.foam.mpi import ONE_RANK, Ranks, status_of_ranks
from eddyband.processes import die_with_parent

_PLAIN = re.compile(r"[\w/.+@-]+", re.ASCII)
_FATAL = re.compile(
    r"--> FOAM FATAL (?:IO )?ERROR ?:?(?: \(openfoam-.*?\))?"
    r"(.*?)(?:^\s*From |^FOAM (?:exiting|aborting)|\Z)",
    re.DOTALL | re.MULTILINE,
)
# The rank before each line of a parallel run's error, and Open MPI's banner, which may cut into it.
_OF_MPI = re.compile(r"^\[\d+\] |-{70,}\nMPI_ABORT.*?-{70,}\n", re.MULTILINE | re.DOTALL)
_SHORTAGE = re.compile(r"std::bad_alloc|Cannot allocate memory|No space left|Disk quota exceeded")
_CRASHES = {-signal.SIGSEGV, -signal.SIGABRT, -signal.SIGFPE, -signal.SIGBUS, -signal.SIGILL}
_LOG_TAIL = 100_000  # bytes searched for the fatal message, which may list hundreds of types
_QUOTED_LINES = 12


@contextmanager
def plain_path(path: Path) -> Iterator[Path]:
    """An absolute name for `path` that OpenFOAM and make accept: no spaces, quotes or `$`.

    It is a temporary link if need be. OpenFOAM also rejects such a working directory.
    """
    path = path.resolve()
    if _PLAIN.fullmatch(str(path)):
        yield path
        return
    scratch = None if _PLAIN.fullmatch(tempfile.gettempdir()) else "/tmp"
    with tempfile.TemporaryDirectory(prefix="eddyband-", dir=scratch) as folder:
        link = Path(folder, path.name if _PLAIN.fullmatch(path.name) else "case")
        link.symlink_to(path)
        yield link


def run_tool(
    name: str,
    *args: str | Path,
    case: Path,
    log: Path,
    check: bool = True,
    ranks: Ranks = ONE_RANK,
    variables: Mapping[str, str] | None = None,
) -> int:
    """Run an OpenFOAM program on `case`, append what it prints to `log`, and return its status.

    Paths among `args` must be absolute. With `check`, a failure raises EddybandError. One that
    is the machine's doing always does.
    """
    foam = find_openfoam()
    program = foam.program(name)
    if program is None:
        raise EddybandError(f"The OpenFOAM in {foam.root} has no {name}. Install all its programs.")
    command, environment, ending = (
        [program],
        {**foam.environment, **(variables or {})},
        signal.SIGKILL,
    )
    if ranks.count > 1:
        command = [*ranks.command(environment), program, "-parallel"]
        environment, ending = ranks.environment(environment), signal.SIGTERM  # it passes this on
    log.parent.mkdir(parents=True, exist_ok=True)
    with plain_path(case) as plain, log.open("ab") as output:
        start = output.tell()
        folder = plain.parent if plain.is_symlink() else plain
        status = subprocess.run(
            [*command, "-case", plain, *args],
            cwd=folder,
            env={**environment, "PWD": str(folder)},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            preexec_fn=partial(die_with_parent, os.getpid(), ending),
        ).returncode
    if ranks.count > 1 and status:
        status = status_of_ranks(status, log_tail(log, start))
    if status:
        raise_if_stopped(name, status, log_tail(log, start))
    if ranks.count > 1 and status > 0 and not fatal_message(log, start):
        raise EddybandError(
            f"`{ranks.launcher}` could not run {name} on {ranks.count} ranks (status {status}). "
            f"The end of {log} has its message. It must be the MPI that OpenFOAM was built with."
        )
    if check and status:
        cause = fatal_message(log, start).replace(str(plain), str(case)) or _ending(status)
        raise EddybandError(f"{name} failed on {case}:\n{cause}\nIts log is {log}.")
    return status


def raise_if_stopped(name: str, status: int, output: str) -> None:
    """Being killed, or short of memory or disk, says nothing of a flow: it is never a result."""
    if shortage := _SHORTAGE.search(output):
        cause = shortage[0]
    elif status < 0 and status not in _CRASHES:
        cause = str(signal.strsignal(-status))
    else:
        return
    raise EddybandError(
        f"{name} was stopped ({cause}). If it ran out of memory, free some or raise mem_mb; if the "
        "disk is full, free some space. Then run again: finished work is kept."
    )


def log_tail(log: Path, start: int = 0) -> str:
    """The end of what a log has after byte `start`."""
    with log.open("rb") as stream:
        stream.seek(max(start, log.stat().st_size - _LOG_TAIL))
        return stream.read().decode(errors="replace")


def fatal_message(log: Path, start: int = 0) -> str:
    """OpenFOAM's last fatal error after byte `start` of a log, indented; empty without one."""
    messages = _FATAL.findall(_OF_MPI.sub("", log_tail(log, start)))
    lines = [line.strip() for line in "".join(messages[-1:]).splitlines() if line.strip()]
    if len(lines) > _QUOTED_LINES:  # a list of valid choices, then the file and line
        lines = [*lines[: _QUOTED_LINES - 2], "...", lines[-1]]
    return "\n".join(f"    {line}" for line in lines)


def _ending(status: int) -> str:
    if status < 0:
        return f"    It was ended by signal {-status} ({signal.strsignal(-status)})."
    return f"    It ended with status {status}."
