"""How an OpenFOAM program is started on several ranks."""

import os
import re
import shlex
import shutil
import signal
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from eddyband.errors import EddybandError

#: Snakemake's resource `mpi`, unless the user sets it.
LAUNCHER = "mpirun"

# Open MPI's defaults would pin the ranks of jobs that run side by side to the same cores, count no
# hardware threads, have a waiting rank hold its core, and open ports on every network. Other MPIs
# ignore these.
_ON_ONE_MACHINE = {
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "PRTE_MCA_hwloc_default_binding_policy": "none",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}
# A container often has no other user.
_AS_ROOT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
# Snakemake's SLURM plugin strips a job of these variables. A step of it has them under other names.
_ALLOCATION = {
    "SLURM_NODELIST": "SLURM_STEP_NODELIST",
    "SLURM_TASKS_PER_NODE": "SLURM_STEP_TASKS_PER_NODE",
    "SLURM_JOB_NUM_NODES": "SLURM_STEP_NUM_NODES",
    "SLURM_NNODES": "SLURM_STEP_NUM_NODES",  # which MPICH reads
}
_SIGNALLED = 128  # the status of Open MPI and of srun is this, plus the signal that ended a rank
# MPICH's status is a blend of all ranks' signals, its own SIGKILL among them. So the log decides.
_CRASHED = {"sigFpe": signal.SIGFPE, "sigSegv": signal.SIGSEGV}
_OF_MPICH = re.compile(r"TERMINATED WITH THE EXIT STRING: .*\(signal (\d+)\)")


@dataclass(frozen=True)
class Ranks:
    count: int = 1
    launcher: str = LAUNCHER  #: a command that takes `-n N`, with any options of its own

    def command(self, environment: Mapping[str, str]) -> list[str]:
        """The words before the program."""
        name, *options = shlex.split(self.launcher) or [LAUNCHER]
        if not (program := shutil.which(name, path=environment.get("PATH"))):
            raise EddybandError(
                f"{self.count} ranks need {name}, which is not on the PATH. Load the MPI that "
                "OpenFOAM was built with, or set `ranks` to 1."
            )
        settings = [*_own_libraries_first(environment), *_with_real_mpi(environment)]
        return [program, *options, "-n", str(self.count), *["env"] * bool(settings), *settings]

    def environment(self, given: Mapping[str, str]) -> dict[str, str]:
        """With what MPI must know of a SLURM job, and our defaults. What the user set stays."""
        if "SLURM_JOB_ID" in given and "SLURM_NODELIST" not in given:
            given = {**given, **_allocation(self.count)}
        spans_nodes = given.get("SLURM_JOB_NUM_NODES", "1") != "1"
        defaults = ({} if spans_nodes else _ON_ONE_MACHINE) | ({} if os.geteuid() else _AS_ROOT)
        return {**defaults, **given, "OMP_NUM_THREADS": "1"}


ONE_RANK = Ranks()


def status_of_ranks(status: int, output: str) -> int:
    """A launcher's exit status, as that of one process: negative if a signal ended a rank."""
    for handler, number in _CRASHED.items():
        if f"{handler}::sigHandler" in output:
            return -number
    if found := _OF_MPICH.search(output):
        return -int(found[1])
    return _SIGNALLED - status if status - _SIGNALLED in signal.valid_signals() else status


def _own_libraries_first(environment: Mapping[str, str]) -> list[str]:
    """/usr/bin/mpirun puts /usr/lib in front, where Debian's OpenFOAM has libraries of its own."""
    folders = environment.get("LD_LIBRARY_PATH")
    return [f"LD_LIBRARY_PATH={folders}"] if folders else []


def _with_real_mpi(environment: Mapping[str, str]) -> list[str]:
    """conda-forge's OpenFOAM names a folder of MPI that it lacks, and so loads its serial stub."""
    libraries = Path(environment.get("FOAM_LIBBIN", os.devnull))
    real = [each for each in libraries.glob("*/libPstream.so") if each.parent.name != "dummy"]
    if len(real) != 1 or (libraries / environment.get("FOAM_MPI", "dummy")).is_dir():
        return []
    preloaded = filter(None, [environment.get("LD_PRELOAD"), str(real[0])])
    return [f"LD_PRELOAD={':'.join(preloaded)}"]


@cache
def _allocation(tasks: int) -> dict[str, str]:
    command = ["srun", f"--ntasks={tasks}", "--label", "printenv", *_ALLOCATION.values()]
    step = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if step.returncode:
        raise EddybandError(
            f"SLURM does not start {tasks} tasks in this job: {step.stderr.strip()}"
        )
    lines = (line.split() for line in step.stdout.splitlines())
    return dict(zip(_ALLOCATION, [value for task, value in lines if task == "0:"], strict=True))
