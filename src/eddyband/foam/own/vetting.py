"""The cases that their own solver can run with the closure: steady RANS of a single fluid."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from eddyband.errors import EddybandError
from eddyband.foam.applying.vetting import MODELS
from eddyband.foam.converting.models import SCALE_FIELDS
from eddyband.foam.importing.application import has_mover
from eddyband.foam.importing.mesh_checks import check_walls, mesh_summary
from eddyband.foam.importing.monitors import force_coefficients
from eddyband.foam.importing.physics import changed_coefficients
from eddyband.foam.importing.schemes import check_steady
from eddyband.foam.install import find_openfoam, installed_line
from eddyband.foam.reading import files
from eddyband.foam.reading.entries import has, number, section, settings, switch, text
from eddyband.foam.reading.layout import (
    application_of,
    iteration_settings,
    lenient_controls,
    solver_of,
    turbulence_file,
)
from eddyband.foam.reading.lenient import LenientReader
from eddyband.foam.reading.release import UNSTATED, release_of
from eddyband.foam.reading.solution import Solution
from eddyband.foam.reading.source import Source

_SOURCE_YOURS = "Source the OpenFOAM that you run it with."
_ONLY = "Only a steady RANS case of one fluid in one region can be treated."


def can_run(case: Path) -> bool:
    """Whether the installed line has its solver among ours. `vet` has the last word."""
    is_read = files.existing(case, turbulence_file(case), orig=True)
    is_other_lines = files.existing(case, *files.TURBULENCE) and not is_read
    return solver_of(case) in installed_line().solvers and not is_other_lines


def vet(source: Source) -> dict[str, Any]:
    """Refuse what cannot work, without running anything. Returns what case.json holds."""
    case = source.folder
    files.require_case(case)
    for problem in _problems(source):
        raise EddybandError(problem)
    if not (times := files.latest(case, *files.FIELDS)):
        raise EddybandError(f"{case} has no time folder with its fields. Add them as 0.")
    solution = Solution(source, times)
    if _has_no_slip(source, times[0]):  # a jet or a rotor's disk may have no wall at all
        check_walls(solution.mesh)
    forces = force_coefficients(source, solution.mesh)
    return mesh_summary(solution.mesh) | {
        "application": application_of(case),
        "force_coefficients": forces,
        "time": times[0].name,
        "parts": len(times),
        "notices": list(source.notices),
    }


def _has_no_slip(source: Source, time: Path) -> bool:
    """Whether a patch is meant as a wall."""
    paths = filter(None, (files.existing(time, name, orig=True) for name in ("U", "nut")))
    patches = [
        each for path in paths for each in section(source.read(path), "boundaryField").values()
    ]
    kinds = [text(each, "type") for each in patches if isinstance(each, dict)]
    return any(kind == "noSlip" or kind.endswith("WallFunction") for kind in kinds)


def check_kind(source: Source) -> None:
    """Refuse what no route treats, whatever its solver."""
    case = source.folder
    if regions := files.existing(case, "constant/regionProperties"):
        raise EddybandError(f"{regions} gives the case several regions. {_ONLY}")
    if has(lenient_controls(case), "regionSolvers"):
        raise EddybandError(f"{case / 'system/controlDict'} has several regions. {_ONLY}")
    for path in filter(None, map(source.optional, (*files.TRANSPORT, files.THERMOPHYSICAL))):
        if has(source.read(path), "phases"):
            raise EddybandError(f"{path} has several phases. {_ONLY}")
    schemes = files.required(case, "system/fvSchemes")
    try:
        check_steady(section(source.read(schemes), "ddtSchemes"), schemes)
    except EddybandError:
        if not _counts_iterations(case):
            raise
        source.note(
            f"{schemes} has a time scheme. In a steady solver it only relaxes the iteration."
        )


def _counts_iterations(case: Path) -> bool:
    """Whether a steady solver is named, and no real time step."""
    if installed_line().runner:  # which takes real steps if it is given a time scheme
        return False
    controls = lenient_controls(case)
    is_steady = Path(text(controls, "application")).name in installed_line().solvers
    return is_steady and number(controls, "deltaT", case, 1) >= 1


def _mismatch(case: Path) -> str:
    """The Foundation's OpenFOAM tries any case, since banners are often copied from elsewhere."""
    if not installed_line().is_foundation:
        return ""
    stated = release_of(case)
    if stated.foundation or stated == UNSTATED:
        return ""
    return f"{find_openfoam()} is in use, but the case is for {stated}: {stated.evidence}."


@contextmanager
def naming_a_mismatch(case: Path) -> Iterator[None]:
    """Add to an error that the case is of the other line, if it seems so."""
    try:
        yield
    except EddybandError as error:
        if not (case / "system").is_dir() or not can_run(case) or not (mismatch := _mismatch(case)):
            raise
        raise type(error)(f"{error}\n{mismatch} {_SOURCE_YOURS}") from None


def _cure(case: Path, is_other_lines: bool) -> str:
    if solver_of(case) == installed_line().runner:
        return " Name its module there, as in `solver incompressibleFluid;`."
    return f" {_SOURCE_YOURS}" if is_other_lines else ""


def _problems(source: Source) -> Iterator[str]:
    case = source.folder
    controls = files.required(case, "system/controlDict")
    check_kind(source)
    line = installed_line()
    if not can_run(case):
        solvers, stated = ", ".join(dict.fromkeys(line.solvers.values())), release_of(case)
        yield (
            f"{controls}: the route `own` takes {solvers} of {line.site}'s OpenFOAM, "
            f"and this is a case of {stated} for '{solver_of(case)}'."
            + _cure(case, stated.foundation != line.is_foundation)
        )
    if mismatch := _mismatch(case):
        source.note(mismatch)
    solution = files.required(case, "system/fvSolution")
    iteration = iteration_settings(source.read(solution))
    if switch(iteration, "frozenFlow", False) or not switch(iteration, "flow", True):
        yield f"{solution} freezes the flow (frozenFlow, or flow no). Remove that entry."
    if line.runner and (motion := source.optional(files.MOVING)) and has_mover(source.read(motion)):
        yield f"{motion} moves or changes the mesh. {_ONLY}"
    path = files.required(case, turbulence_file(case), cure="It must select a RANS model.")
    properties = LenientReader(case).resolvable(turbulence_file(case))
    ras, simulation = section(properties, "RAS"), text(properties, "simulationType")
    model = text(ras, "RASModel", "model")
    if simulation != "RAS":
        yield f"{path}: the simulationType is {simulation or 'not stated'}. {_ONLY}"
    if not switch(ras, "turbulence", True):
        yield f"{path}: turbulence is turned off. {_ONLY}"
    if model not in (*SCALE_FIELDS, *MODELS, *MODELS.values()):
        yield f"{path}: the turbulence model {model!r} is unknown. Set the case up with kOmegaSST."
    given = settings(ras, f"{model}Coeffs")
    if model in MODELS and (changed := changed_coefficients(given, path)):
        source.note(
            f"{path} changes {', '.join(changed)}. That stays, but the closure was trained on the "
            "standard kOmegaSST."
        )
