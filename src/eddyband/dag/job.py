"""What every script does first: limit threads, open the log, and note where results come from."""

import errno
import logging
import os
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from eddyband.dag.interpreter import collect_as_usual, collect_less_garbage
from eddyband.dag.messages import Message, tell
from eddyband.dag.provenance import job_provenance
from eddyband.errors import EddybandError
from eddyband.foam.mpi import ONE_RANK, Ranks
from eddyband.record import PROVENANCE
from eddyband.solve.progress import PROGRESS

collect_less_garbage()  # now, since most of a script's imports are still to come


@contextmanager
def job(script_globals: dict[str, Any]) -> Iterator[Any]:
    """Yield the `snakemake` object of a script: `with job(globals()) as smk: ...`.

    All output goes to the rule's log. Progress, warnings and errors reach the terminal as well.
    """
    collect_as_usual()
    smk = script_globals["snakemake"]
    terminal = os.fdopen(os.dup(2), "w", buffering=1)

    def say(kind: Any, text: str) -> None:
        tell(Message(kind, text, smk.rule, dict(smk.wildcards.items())), terminal)

    try:
        Path(smk.log[0]).write_bytes(b"")
        with Path(smk.log[0]).open("a") as log:  # OpenFOAM's programs append to it too
            os.dup2(log.fileno(), 1)
            os.dup2(log.fileno(), 2)
        logging.basicConfig(format="%(asctime)s %(message)s")
        logging.getLogger("eddyband").setLevel(logging.INFO)
        logging.getLogger("eddyband").addHandler(_ToUser(say))
        PROVENANCE.set(job_provenance(smk))
        with threadpool_limits(smk.threads if job_ranks(smk).count == 1 else 1):
            yield smk
    except Exception as error:
        with suppress(OSError):
            traceback.print_exc()
        say("Error", _explain(error, smk.log[0]))
        sys.exit(1)


def solve_options(smk: Any) -> dict[str, Any]:
    """The arguments of `Propagation`, from a rule that solves."""
    from eddyband.config.keys import Convergence  # most jobs can do without pydantic

    return {
        "case": Path(smk.input.case),
        "log": Path(smk.log[0]),
        "convergence": Convergence(**smk.params.convergence),
        "solver": smk.params.solver,
        "mem_mb": smk.resources.mem_mb,
        "ranks": job_ranks(smk),
    }


def job_ranks(smk: Any) -> Ranks:
    """From the resources by which Snakemake's SLURM plugin knows an MPI job."""
    launcher = smk.resources.get("mpi")
    return Ranks(smk.resources.get("tasks") or 1, launcher) if launcher else ONE_RANK


class _ToUser(logging.Handler):
    def __init__(self, say: Callable[[str, str], None]) -> None:
        super().__init__(PROGRESS)
        self._say = say

    def emit(self, record: logging.LogRecord) -> None:
        self._say("Progress" if record.levelno == PROGRESS else "Note", record.getMessage())


def _explain(error: Exception, log: str) -> str:
    if isinstance(error, EddybandError):
        return str(error)
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "The disk is full. Free some space and run again: finished work is kept."
    return f"{type(error).__name__}: {error}. The traceback is in {log}."
