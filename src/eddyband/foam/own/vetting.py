"""The cases that their own solver can run with the closure: steady RANS of a single fluid."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from eddyband.errors import EddybandError
from eddyband.foam.applying.vetting import MODELS
from eddyband.foam.converting.models import SCALE_FIELDS
from eddyband.foam.importing.mesh_checks import check_walls, mesh_summary
from eddyband.foam.importing.monitors import force_coefficients
from eddyband.foam.importing.physics import changed_coefficients
from eddyband.foam.importing.schemes import check_steady
from eddyband.foam.reading import files
from eddyband.foam.reading.entries import has, number, section, settings, switch, text
from eddyband.foam.reading.lenient import LenientReader
from eddyband.foam.reading.solution import Solution
from eddyband.foam.reading.source import Source

SOLVERS = (
    *("simpleFoam", "porousSimpleFoam", "SRFSimpleFoam", "rhoSimpleFoam", "rhoPorousSimpleFoam"),
    *("buoyantSimpleFoam", "buoyantBoussinesqSimpleFoam"),
)
_ONLY = "Only a steady RANS case of one fluid in one region can be treated."


def application_of(case: Path) -> str:
    controls = LenientReader(case, skip={"functions", "libs"}).resolvable("system/controlDict")
    return Path(text(controls, "application", default="simpleFoam")).name


def can_run(case: Path) -> bool:
    """Whether its solver is one of ours. `vet` has the last word."""
    is_foundations = files.existing(case, files.TURBULENCE[0]) and not files.existing(
        case, files.TURBULENCE[1]
    )
    return application_of(case) in SOLVERS and not is_foundations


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
    controls = LenientReader(case, skip={"functions", "libs"}).resolvable("system/controlDict")
    is_steady = Path(text(controls, "application")).name in SOLVERS
    return is_steady and number(controls, "deltaT", case, 1) >= 1


def _problems(source: Source) -> Iterator[str]:
    case = source.folder
    controls = files.required(case, "system/controlDict")
    check_kind(source)
    if not can_run(case):
        yield (
            f"{controls}: `--solver own` runs the cases of openfoam.com's {', '.join(SOLVERS)}, "
            f"and this is one of {source.release} for {application_of(case)}."
        )
    solution = files.required(case, "system/fvSolution")
    if switch(section(source.read(solution), "SIMPLE"), "frozenFlow", False):
        yield f"{solution} freezes the flow (frozenFlow). Remove that entry."
    path = files.required(case, files.TURBULENCE[1], cure="It must select a RANS model.")
    properties = LenientReader(case).resolvable(files.TURBULENCE[1])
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
