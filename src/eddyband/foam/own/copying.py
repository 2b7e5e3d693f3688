"""The copy that a case's own solver runs: its mesh, its latest fields, and its dictionaries.

Each dictionary is vetted and written out again, with its includes and macros resolved. So OpenFOAM
reads nothing that we have not read, and no link leads out of the copy.
"""

import re
import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from eddyband.atomic import remove
from eddyband.errors import EddybandError
from eddyband.foam.applying.vetting import CONTROLS, FOLDER, MODELS
from eddyband.foam.install import find_openfoam, installed_line
from eddyband.foam.own.functions import TRANSPORT, kept_functions
from eddyband.foam.own.guard import Guard
from eddyband.foam.own.setup import Setup
from eddyband.foam.own.tools import run_guarded
from eddyband.foam.reading import files
from eddyband.foam.reading.decomposed import keeps_cell_order
from eddyband.foam.reading.entries import Entries, section, text
from eddyband.foam.reading.layout import application_of, solver_of
from eddyband.foam.reading.polymesh import read_mesh
from eddyband.foam.reading.source import Source, rewrite
from eddyband.foam.reading.thickness import stated_cells
from eddyband.foam.writer import write_dictionary

_NUMERICS = re.compile(r"controlDict|functions|f[av](Schemes|Solution|Options|Models|Constraints)")
_WITH_ENTRIES = re.compile(r"\bclass\s+(dictionary|(vol|surface|uniformDimensioned)\w+Field)\b")
_LIST = re.compile(r"\bclass\s+\w+List\b")
#: Meshers and converters read these, and no solver does.
_FOR_OTHER_TOOLS = re.compile(
    r"\w+Dict\b.*|.*\.(m4|foam|bak)|.*~|point(Displacement|Motion\w+)|\..*"
)
_READ_BY_NAME = re.compile(
    r"\w+(Properties|Transport|Zones)|fv[A-Z][a-z]+|[a-z]+Ref|g|zonesGenerator"
)
_TABLES = "constant/eddybandTables"
_CONTROLS_KEPT = ("deltaT", "libs", "cacheTemporaryObjects")


def case_files(case: Path) -> dict[Path, Path]:
    """The files that a solver may read, by their place in the copy."""
    found = {
        Path("system", name): path
        for name, path in _below(case / "system")
        if _NUMERICS.fullmatch(name.name)
    }
    times = files.latest(case, *files.FIELDS)
    folders, starts = {Path("constant"): case / "constant"}, {}
    for time in dict.fromkeys(map(files.on_disk, times)):
        part = time.parent.relative_to(case)
        place = part / (time.name if files.is_solved(time) else "0")
        folders[place], starts[place] = time, time.with_name("0")
        folders[part / "constant"] = time.parent / "constant"
    for place, folder in folders.items():
        found |= {place / name: path for name, path in _below(folder)}
    # A solver does not write all that it reads, such as a baffle's heat source.
    for place, start in starts.items():
        in_regions = ((name, path) for name, path in _below(start) if _is_of_a_region(case, name))
        found = {place / name: path for name, path in in_regions} | found
    # Tools write meshes into times as well.
    if times and times[0].parent == case and (points := files.mesh_file(times[0], "points")):
        found |= {Path("constant/polyMesh", name): path for name, path in _below(points.parent)}
    return {place: path for place, path in found.items() if not place.is_relative_to(FOLDER)}


def _is_of_a_region(case: Path, name: Path) -> bool:
    return len(name.parts) == 2 and (case / "system" / name.parent).is_dir()


def _below(folder: Path, above: tuple[Path, ...] = ()) -> Iterator[tuple[Path, Path]]:
    """Each file's name as OpenFOAM looks for it, and its path. Links are followed."""
    real = folder.resolve()
    if any(each.is_relative_to(real) for each in above):
        raise EddybandError(f"{folder} is a link to {real}, which holds it. Remove the link.")
    for path in sorted(folder.iterdir(), reverse=True) if folder.is_dir() else ():  # .orig first
        if path.is_dir():
            inner = _below(path, (*above, real))
            yield from ((Path(path.name, name), file) for name, file in inner)
        elif path.is_file() and not _is_for_other_tools(path):
            yield Path(files.plain_name(path)), path


def _is_for_other_tools(path: Path) -> bool:
    name = files.plain_name(path)
    return name != "controlDict" and bool(_FOR_OTHER_TOOLS.fullmatch(name))


def check_consent(source: Source) -> None:
    """Refuse what `copy_case` would, without writing anything."""
    for _ in _vetted(source, None, with_functions=True):
        pass


def copy_case(source: Source, target: Path, log: Path, with_functions: bool = True) -> None:
    """`target` is a new folder. Its fields are in one piece, whatever those of the case are."""
    found, vetted = case_files(source.folder), set()
    for place, entries in _vetted(source, target, with_functions):
        rewrite(found[place], entries, target / place)
        vetted.add(place)
    for place in found.keys() - vetted:
        if _is_collated(place) or not (
            place.parts[0] == "system" or _has_entries(place, found[place])
        ):
            (target / place).parent.mkdir(parents=True, exist_ok=True)
            (target / place).write_bytes(files.contents(found[place]))
    functions = section(Source(target).read(target / CONTROLS), "functions").values()
    carried = [each for each in functions if isinstance(each, dict)]
    scalars = [text(f, "field", default="s") for f in carried if text(f, "type") in TRANSPORT]
    application = application_of(source.folder)
    setup = Setup(str(source.folder), application, source.allow_code, tuple(scalars))
    replace(setup, version=find_openfoam().version).write(target)
    if files.processors(target):
        _reconstruct(target, log)


def _is_collated(place: Path) -> bool:
    return place.parts[0].startswith("processors")


def _has_entries(place: Path, path: Path) -> bool:
    """The Foundation's OpenFOAM only warns of a wrong class, so that alone cannot decide."""
    if {"polyMesh", "boundaryData", "lagrangian"} & {*place.parts}:
        return False
    if _WITH_ENTRIES.search(files.head(path)):
        return True
    if "constant" in place.parts:
        return bool(_READ_BY_NAME.fullmatch(place.name))
    return b"FoamFile" in files.contents(path)


def _vetted(
    source: Source, target: Path | None, with_functions: bool
) -> Iterator[tuple[Path, Entries]]:
    tables: list[Path] = []

    def take_along(table: Path) -> str:
        tables.append(table)
        name = f"{_TABLES}/{len(tables)}{re.sub(r'[^.A-Za-z]', '', table.suffix)}"
        if target:
            (target / _TABLES).mkdir(parents=True, exist_ok=True)
            shutil.copyfile(table, target / name)
        return f"$FOAM_CASE/{name}"

    for place, path in case_files(source.folder).items():
        guard = Guard(source, path, take_along)
        if place == Path(CONTROLS):
            given = source.read(path, {"functions"}, as_installed=True)
            controls: Entries = {key: given[key] for key in _CONTROLS_KEPT if key in given}
            controls = guard.vetted(_plain_controls(source.folder) | controls)
            functions = _functions(guard) if with_functions else {}
            yield place, controls | {"functions": functions}
        elif place == Path(files.FUNCTIONS):
            continue
        elif f"constant/{place.name}" in files.TURBULENCE:
            yield place, guard.vetted(_without_the_closure(source.read(path)))
        elif _is_collated(place) and _has_entries(place, path):  # which is copied as it is
            for rank in files.processors(source.folder):
                if files.on_disk(block := rank.joinpath(*place.parts[1:-1], path.name)) == path:
                    guard.vetted(source.read(block))
        elif place.parts[0] == "system" or _has_entries(place, path):
            try:
                yield place, guard.vetted(source.read(path))
            except EddybandError as error:
                is_a_list = _LIST.search(files.head(path))
                is_spare = "constant" in place.parts or (is_a_list and place.parts[0] != "system")
                if not is_spare or _READ_BY_NAME.fullmatch(place.name):
                    raise
                source.note(f"{place} is left out, as no solver reads it by that name: {error}")


def _functions(of_controls: Guard) -> Entries:
    """Those of controlDict, or of the file that takes their place."""
    source, name = of_controls.source, installed_line().functions
    if name and (path := source.optional(name)):
        guard, given = replace(of_controls, path=path), source.read(path)
    else:
        guard = of_controls
        given = section(source.read(guard.path, as_installed=True), "functions")
    return guard.vetted(kept_functions(given, guard))


def _plain_controls(case: Path) -> Entries:
    words = {
        **{"application": application_of(case), installed_line().solver_keys[0]: solver_of(case)},
        **{"startFrom": "latestTime", "stopAt": "endTime"},
        **{"endTime": "1e9", "deltaT": "1", "writeControl": "timeStep", "writeInterval": "1000"},
        **{"writeFormat": "binary", "writePrecision": "12", "timePrecision": "12"},
    }
    return {key: (word,) for key, word in words.items()}


def _without_the_closure(properties: Entries) -> Entries:
    """Of a case from `apply`."""
    ras, stock = section(properties, "RAS"), {ours: name for name, ours in MODELS.items()}
    for key in ras.keys() & {"model", "RASModel"}:
        ras[key] = (stock.get(text(ras, key), text(ras, key)),)
    ras.pop("eddybandLiveCoeffs", None)
    return properties


def _reconstruct(case: Path, log: Path) -> None:
    """A mesh that was made in parallel has no whole one to go back to."""
    times = files.latest(case, *files.FIELDS)
    cells, parts = stated_cells(case), [each for each in case.glob("processor*") if each.is_dir()]
    whole = files.existing(case, "constant/polyMesh/owner") and keeps_cell_order(times)
    settings = case / "system/decomposeParDict"  # by which the Foundation's tools count the ranks
    write_dictionary(settings, {"numberOfSubdomains": len(times), "method": "manual"})
    if not whole or cells != read_mesh(case / "0").cells:
        remove(case / "constant/polyMesh")
        run_guarded(installed_line().mesh_joiner, "-constant", case=case, log=log)
    run_guarded("reconstructPar", "-latestTime", "-withZero", case=case, log=log)
    for path in (*parts, settings):
        remove(path)
