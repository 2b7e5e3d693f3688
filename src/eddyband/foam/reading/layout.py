"""Where the installed OpenFOAM looks for a case's solver and its settings."""

from pathlib import Path

from eddyband.foam.install import installed_line
from eddyband.foam.reading import files
from eddyband.foam.reading.entries import Entries, has, section, text
from eddyband.foam.reading.lenient import LenientReader


def lenient_controls(case: Path) -> Entries:
    return LenientReader(case, skip={"functions", "libs"}).resolvable("system/controlDict")


def solver_of(case: Path) -> str:
    """The program, or the module of foamRun."""
    line = installed_line()
    name = Path(text(lenient_controls(case), *line.solver_keys, default="simpleFoam")).name
    return line.solvers.get(name, name)


def application_of(case: Path) -> str:
    return installed_line().runner or solver_of(case)


def turbulence_file(case: Path) -> str:
    """Its name within the case. If it is missing, the one that it should have."""
    return _first(case, installed_line().turbulence)


def properties_file(case: Path) -> str:
    """Likewise, of the fluid's properties."""
    return _first(case, installed_line().properties)


def algorithm(solution: Entries) -> str:
    """The name of the section of fvSolution that steers the iteration."""
    names = installed_line().algorithms
    return next((name for name in names if has(solution, name)), names[-1])


def iteration_settings(solution: Entries) -> Entries:
    return section(solution, algorithm(solution))


def _first(case: Path, names: tuple[str, ...]) -> str:
    return next((name for name in names if files.existing(case, name, orig=True)), names[0])
