"""How many MPI ranks a solve by `simple` takes, if the config leaves that open."""

import hashlib
import math
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from eddyband.dag.messages import Message, tell
from eddyband.errors import EddybandError
from eddyband.foam.cache import cache_folder, locked_cache
from eddyband.foam.install import find_openfoam
from eddyband.foam.mpi import Ranks
from eddyband.foam.tools import run_tool
from eddyband.foam.writer import amend, write_dictionary

_FEWEST_CELLS = 25_000  # on a rank; with fewer, communication takes much of the gain
_CLUSTER_CELLS = 250_000  # on a rank, where there is no lack of cores


@dataclass(frozen=True)
class Machine:
    """What a local run may use."""

    cores: int
    memory_mb: float

    def at_once(self, solves: int, job_mb: float) -> int:
        return max(1, min(solves, self.cores, int(self.memory_mb // job_mb)))


def chosen_ranks(cells: int, parts: int, solves: int, job_mb: float, on: Machine | None) -> int:
    """For each of `solves` that could run side by side, on one machine or else on a cluster.

    `parts` are those of the case's own decomposition, which is kept where it fits.
    """
    most = cells // _FEWEST_CELLS
    if on:
        # Solves side by side lose nothing to each other, so ranks get only the cores left over.
        ranks = min(on.cores // on.at_once(solves, job_mb), most)
    else:
        ranks = parts if 1 < parts <= most else math.ceil(cells / _CLUSTER_CELLS)
    return ranks if ranks > 1 and _has_mpi(is_local=bool(on)) else 1


@cache
def _has_mpi(is_local: bool) -> bool:
    """A cluster's login node may forbid a trial, so there the launcher alone is looked for."""
    try:
        Ranks(2).command(find_openfoam().environment)
    except EddybandError:
        return False
    try:
        if is_local and not _proof().exists():
            try_two_ranks()
    except EddybandError as error:
        tell(Message("Note", f"Each solve gets one core, since two ranks do not run: {error}"))
        return False
    return True


def try_two_ranks() -> None:
    """Solve a few iterations of a channel in parallel, or raise what went wrong."""
    from eddyband.sources.templates import template

    log = cache_folder(find_openfoam()) / "ranks.log"
    with tempfile.TemporaryDirectory(prefix="eddyband-") as folder, locked_cache(find_openfoam()):
        _proof().unlink(missing_ok=True)
        log.write_bytes(b"")
        template("channel").write(case := Path(folder, "case"))
        amend(case / "system/controlDict", {"endTime": 2, "writeInterval": 2})
        split = {"numberOfSubdomains": 2, "method": "simple", "simpleCoeffs": {"n": "(1 2 1)"}}
        write_dictionary(case / "system/decomposeParDict", split)
        run_tool("decomposePar", case=case, log=log)
        run_tool(*find_openfoam().line.plain_solver, case=case, log=log, ranks=Ranks(2))
        if not (case / "processor1/2/U").exists():
            raise EddybandError(f"The second rank wrote nothing. The log is {log}.")
        _proof().touch()


def _proof() -> Path:
    """The file that says that two ranks have run with this OpenFOAM and this launcher."""
    foam = find_openfoam()
    launcher = hashlib.sha256(repr(Ranks(2).command(foam.environment)).encode()).hexdigest()[:12]
    return cache_folder(foam) / f"ranks-{launcher}"
