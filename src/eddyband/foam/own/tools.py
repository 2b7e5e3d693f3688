"""Run a program on a copy, in an environment that keeps it to what was vetted."""

import os
import re
import signal
from pathlib import Path

from eddyband.errors import EddybandError
from eddyband.foam.install import find_openfoam, installed_line
from eddyband.foam.mpi import ONE_RANK, Ranks
from eddyband.foam.own.setup import Setup
from eddyband.foam.reading.values import OPT_IN
from eddyband.foam.tools import fatal_message, run_tool

_HEADER = re.compile(r"^FoamFile\s*\{[^}]*\}", re.MULTILINE)
#: A folder of the copy. Later releases give it from the case's own folder.
_FOLDER = re.compile(r'(?:(?<=file: )|(?<="))(?:[^\s"]*/)?(?=(?:[\d.]+|constant|system)/)')
_ON_DEMAND = re.compile(r"Unknown \w+Thermo type")
_OUR_LINES = re.compile(r" (at|from) line \d+( to( line)? \d+)?")


class RunFailedError(EddybandError):
    """A program stopped, for a reason that is not the machine's."""


def run_guarded(name: str, *args: str, case: Path, log: Path, ranks: Ranks = ONE_RANK) -> None:
    setup, start = Setup.read(case), log.stat().st_size if log.exists() else 0
    variables = _variables(setup.allow_code)
    status = run_tool(
        name, *args, case=case, log=log, check=False, ranks=ranks, variables=variables
    )
    if not status:
        return
    if message := fatal_message(log, start):
        message = _FOLDER.sub(lambda _: f"{setup.source}/", _OUR_LINES.sub("", message))
        if _ON_DEMAND.search(message) and installed_line().is_foundation and not setup.allow_code:
            message += f"\nThis OpenFOAM compiles a thermoType that it lacks. {OPT_IN}"
        raise RunFailedError(f"{name} stopped:\n{message}\nIts log is {log}")
    ending = "diverged" if status == -signal.SIGFPE else f"ended with status {status}"
    raise RunFailedError(f"{name} {ending}; see {log}")


def _variables(allow_code: bool) -> dict[str, str]:
    foam = find_openfoam()
    # An empty or a relative entry would find a library in the case under a stock one's name.
    folders = foam.environment.get("LD_LIBRARY_PATH", "").split(os.pathsep)
    variables = {"LD_LIBRARY_PATH": os.pathsep.join(filter(os.path.isabs, folders))}
    if not allow_code:
        settings = _HEADER.sub("", (foam.root / "etc/controlDict").read_text())
        variables["FOAM_CONTROLDICT"] = f"{settings}\nInfoSwitches {{ allowSystemOperations 0; }}"
    return variables
