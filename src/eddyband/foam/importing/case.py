"""A whole case: read, vetted, and written again in the one form that later rules know."""

import math
import tempfile
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

from eddyband.arrays import Ints
from eddyband.atomic import whole
from eddyband.errors import EddybandError
from eddyband.foam.importing import application, monitors, numerics, physics, same_problem
from eddyband.foam.importing.conditions import clean_fields
from eddyband.foam.importing.mesh_checks import check_regions, check_walls, clean_mesh, mesh_summary
from eddyband.foam.importing.options import options
from eddyband.foam.importing.schemes import schemes
from eddyband.foam.importing.trial import first_step
from eddyband.foam.importing.walls import with_openings
from eddyband.foam.reading import files
from eddyband.foam.reading.entries import number
from eddyband.foam.reading.polymesh import PolyMesh
from eddyband.foam.reading.solution import Solution
from eddyband.foam.reading.source import Source
from eddyband.foam.reading.volfield import VolField
from eddyband.foam.writer import listed, write_dictionary


@dataclass(frozen=True, eq=False)
class Case:
    time: str  #: the name of the time folder that the fields come from
    nu: float
    mesh: PolyMesh
    fields: dict[str, VolField]
    dictionaries: dict[str, dict[str, Any]]  #: by their path in the clean case
    attachments: dict[str, bytes]  #: the files that boundary conditions read, likewise
    forces: list[dict[str, Any]]  #: the settings of the case's forceCoeffs
    notices: tuple[str, ...] = ()
    decomposition: Ints | None = None  #: the rank of each cell

    @property
    def summary(self) -> dict[str, Any]:
        """What case.json holds."""
        options = self.dictionaries.get("system/fvOptions", {}).items()
        return mesh_summary(self.mesh) | {
            "nu": self.nu,
            "forcing": next((name for name, option in options if "Ubar" in option), None),
            "force_coefficients": self.forces,
            "time": self.time,
            "parts": 1 if self.decomposition is None else int(self.decomposition.max()) + 1,
            "notices": list(self.notices),
        }

    def write(self, target: Path) -> None:
        with whole(target) as scratch:
            self.mesh.write(scratch / "constant/polyMesh")
            for name, field in self.fields.items():
                field.write(scratch / "0" / name)
            for name, entries in self.dictionaries.items():
                write_dictionary(scratch / name, entries)
            if self.decomposition is not None:
                ranks = listed(self.decomposition)
                write_dictionary(scratch / files.DECOMPOSITION, ranks, "labelList")
            for name, data in self.attachments.items():
                (scratch / name).parent.mkdir(parents=True, exist_ok=True)
                (scratch / name).write_bytes(data)


def read_case(folder: str | Path, allow_code: bool = False, trial: bool = True) -> Case:
    """Read the latest solution of a case, or refuse it. The case is only read.

    With `trial`, simpleFoam takes one step on a scratch copy, which must succeed.
    """
    source = Source(Path(folder), allow_code)
    files.require_case(source.folder)
    before = _written(source.folder)
    running = f"{folder} is still being written by its solver"
    try:
        case = _read(source, trial)
    except (EddybandError, OSError) as error:
        if _written(source.folder) == before:
            raise
        raise EddybandError(
            f"{running}: a time folder changed while it was read. Wait for the run to end, or "
            "give a copy of the case with one whole time."
        ) from error
    if _written(source.folder) != before:
        source.note(f"{running}. Each run takes its latest time, and so starts anew.")
    return replace(case, notices=tuple(source.notices))


def _written(case: Path) -> object:
    """Something that changes whenever a solver writes."""
    with suppress(FileNotFoundError):
        folders = map(files.on_disk, files.latest(case, *files.FIELDS))
        return {path: path.lstat().st_mtime_ns for time in folders for path in time.glob("*")}
    return object()  # a file vanished just now


def _read(source: Source, trial: bool) -> Case:
    times, names = files.latest(source.folder, *files.FIELDS), ", ".join(files.FIELDS)
    dictionaries = _dictionaries(source, times)
    if not times:
        raise EddybandError(f"{source.folder} has no time folder with {names}. Add them as 0.")
    cure = f"SST needs {names}: add it, or remove that time folder, unless a solver is writing it."
    for time, name in product(times, files.FIELDS):
        files.required(time, name, cure=cure)
    stored = Solution(source, times)
    mesh = clean_mesh(source, stored.mesh)
    fields = {n: stored.field(n, "vector" if n == "U" else "scalar") for n in files.FIELDS}
    mesh = with_openings(source, mesh, fields)
    check_walls(mesh)
    check_regions(source, mesh, fields["p"])
    fields, attachments = clean_fields(source, fields, mesh)
    monitors.note_other_fields(source, times[0])
    monitors.note_function_objects(source)
    forces = monitors.force_coefficients(source, mesh)
    nu = dictionaries["constant/transportProperties"]["nu"]
    case = Case(times[0].name, nu, mesh, fields, dictionaries, attachments, forces)
    if trial:
        _try(case, stored)
    return replace(case, decomposition=stored.rank_of_cell())


def _dictionaries(source: Source, times: list[Path]) -> dict[str, dict[str, Any]]:
    path = files.required(source.folder, "system/controlDict")
    control = numerics.read_control(source)
    application.check_application(source, control, path)
    application.check_zones(source, control)
    dictionaries: dict[str, dict[str, Any]] = {
        "constant/transportProperties": {
            "transportModel": "Newtonian",
            "nu": physics.viscosity(source),
        },
        "constant/turbulenceProperties": physics.turbulence(source),
        "system/controlDict": numerics.control(source, control, path),
        "system/fvSchemes": schemes(source, number(control, "deltaT", path, default=1)),
        "system/fvSolution": numerics.solution(source),
    }

    end = number(control, "endTime", path, default=math.inf)
    if times and files.is_solved(times[0]):
        end = float(times[0].name)
    if found := options(source, end):
        dictionaries["system/fvOptions"] = found
    for name in found:
        if times and (state := files.existing(times[0], f"uniform/{name}Properties")):
            gradient = number(source.read(state), "gradient", state)
            dictionaries[f"0/uniform/{name}Properties"] = {"gradient": gradient}
    return dictionaries


def _try(case: Case, stored: Solution) -> None:
    source, time = stored.source, stored.times[0]
    flux = stored.flux() if files.is_solved(time) else None
    with tempfile.TemporaryDirectory(prefix="eddyband-") as scratch:
        case.write(copy := Path(scratch, "trial"))
        one_step = case.dictionaries["system/controlDict"] | {"endTime": 1}
        write_dictionary(copy / "system/controlDict", one_step)
        if flux is not None:
            same_problem.write_flux(copy / "0/phi", flux, case.mesh)
        log = first_step(copy, source, time)
    if files.is_solved(time):
        same_problem.compare(source, time, case.fields["U"].values, log, flux is not None)
