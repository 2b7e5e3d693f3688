"""Which of a case's turbulence models can take the closure, and what its user should know."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from eddyband.errors import EddybandError
from eddyband.foam.converting.models import own_model
from eddyband.foam.importing.physics import changed_coefficients
from eddyband.foam.install import installed_line
from eddyband.foam.reading import files
from eddyband.foam.reading.entries import Entries, section, settings, switch, text
from eddyband.foam.reading.layout import solver_of, turbulence_file
from eddyband.foam.reading.lenient import LenientReader

#: The closure's model on top of each stock one.
MODELS = {"kOmegaSST": "eddybandLive", "kOmegaSSTLM": "eddybandLiveLM"}
CONTROLS = "system/controlDict"
FOLDER = Path("constant/eddyband")
# Of the case, of its regions, and of ranks that have copies of their own.
_PLACES = ("constant", "constant/*", "processor*/constant", "processor*/constant/*")
#: Solvers that select their models from another table than the two that our library adds to.
_OUT_OF_REACH = {
    r"adjointOptimisationFoam": "needs the adjoint of its turbulence model",
    r"\w*Euler(Foam)?|(DPM|MPPIC)\w*Foam|\w*DenseParticleFluid": (
        "has turbulence models of its own for its phases"
    ),
}
_FOUNDATION = (
    "is for the Foundation's OpenFOAM (openfoam.org), and the closure's library is built for the "
    "one in use. Source the etc/bashrc of the OpenFOAM that you run it with."
)
_INCLUDE = re.compile(rb'^[ \t]*#(?:include|sinclude|includeIfPresent)\s+"([^"\n]+)"', re.MULTILINE)
_LARGEST_DICTIONARY = 2**20  # bytes. A larger file is a mesh or a solution, and includes nothing.


def read(case: Path, name: str | Path) -> Entries:
    """What can be known of a dictionary without running any code in it."""
    return LenientReader(case, skip={"functions"}).resolvable(str(name))


def vet(case: Path) -> tuple[list[Path], list[str]]:
    """The files whose model takes the closure, or will once it is converted; notices."""
    files.require_case(case)
    if not files.existing(case, CONTROLS):
        raise EddybandError(f"{case / CONTROLS} is missing. Restore it.")
    controls = read(case, CONTROLS)
    _check_solver(case, solver_of(case))
    obstacles = {name: _obstacle(read(case, name)) for name in _properties(case)}
    if own_model(case):
        obstacles[Path(turbulence_file(case))] = ""
    chosen = [name for name, obstacle in obstacles.items() if not obstacle]
    if not chosen:
        name, obstacle = next(iter(obstacles.items()))
        raise EddybandError(
            f"{case / name}: {obstacle}, but the closure is one of kOmegaSST. Set 'simulationType "
            "RAS; RAS { RASModel kOmegaSST; turbulence on; }', and see that the case runs."
        )
    notices = [f"{name} stays as it is: {why}." for name, why in obstacles.items() if why]
    return chosen, [*notices, *_on_models(case, chosen), *_on_running(case, controls)]


def check_includes(case: Path, target: Path) -> None:
    """Refuse a place for the copy from which it would not find a file outside the case."""
    case, target = case.resolve(), target.resolve()
    folders = [case / "system", case / "constant", *files.times(case)]
    for path in (path for folder in folders for path in sorted(folder.rglob("*"))):
        if not path.is_file() or path.stat().st_size > _LARGEST_DICTIONARY:
            continue
        for name in map(os.fsdecode, _INCLUDE.findall(path.read_bytes())):
            here = Path(os.path.normpath(files.included(name, path, case)))
            there = os.path.normpath(files.included(name, target / path.relative_to(case), target))
            if here.exists() and not here.is_relative_to(case) and here != Path(there):
                raise EddybandError(
                    f"{path} includes {here} by a relative path, which would not lead there from "
                    f"{target}. Put the copy beside the case."
                )


def _check_solver(case: Path, application: str) -> None:
    if application in ("foamRun", "foamMultiRun") and not installed_line().is_foundation:
        raise EddybandError(f"{case} names {application}, so it {_FOUNDATION}")
    for pattern, why in _OUT_OF_REACH.items():
        if re.fullmatch(pattern, application):
            raise EddybandError(
                f"{case / CONTROLS}: {application} {why}, so it cannot load the closure."
            )


def _properties(case: Path) -> list[Path]:
    names = [Path(name).name for name in installed_line().turbulence]
    folders = (folder for place in _PLACES for folder in sorted(case.glob(place)))
    found = filter(None, (files.existing(each, *names) for each in folders))
    if paths := [path.with_name(files.plain_name(path)).relative_to(case) for path in found]:
        return paths
    if any(case.glob("constant/**/momentumTransport*")) and not installed_line().is_foundation:
        raise EddybandError(f"{case} has a momentumTransport, so it {_FOUNDATION}")
    raise EddybandError(f"{case / turbulence_file(case)} is missing. It must select kOmegaSST.")


def _obstacle(entries: Entries) -> str:
    ras, simulation = section(entries, "RAS"), text(entries, "simulationType")
    if simulation != "RAS":
        return f"the simulationType is {simulation or 'not stated'}"
    if (model := text(ras, "model", "RASModel")) not in (*MODELS, *MODELS.values()):
        return f"the turbulence model is {model or 'not stated'}"
    if not switch(ras, "turbulence", True):
        return "turbulence is turned off"
    if text(entries, "density") == "variable":
        return "`density variable` selects another form of the model"
    return ""


def _on_models(case: Path, names: list[Path]) -> Iterator[str]:
    for name in names:
        given = settings(section(read(case, name), "RAS"), "kOmegaSSTCoeffs")
        if not own_model(case) and (changed := changed_coefficients(given, case / name)):
            yield (
                f"{name} changes {', '.join(changed)}. That stays, but the closure was trained on "
                "the standard kOmegaSST."
            )


def _on_running(case: Path, controls: Entries) -> Iterator[str]:
    schemes = section(read(case, "system/fvSchemes"), "ddtSchemes")
    if text(schemes, "default") not in ("", "none", "steadyState", "localEuler"):
        yield "The case is transient, and the closure was trained on steady flows."
    for name in (CONTROLS, turbulence_file(case)):
        for other in sorted(case.glob(f"{name}[._-]*")):
            if other.suffix != ".gz":
                yield (
                    f"{other.relative_to(case)} stays as it is. A script that puts it in the "
                    f"place of {name} takes the closure out."
                )
    latest = files.latest(case, "U")
    if latest and files.is_solved(latest[0]) and text(controls, "startFrom") == "latestTime":
        end = text(controls, "endTime")
        if re.fullmatch(r"\d+\.?\d*([eE][-+]?\d+)?", end) and float(latest[0].name) >= float(end):
            yield f"The case has reached its endTime of {end}. Raise that, to go on from there."
