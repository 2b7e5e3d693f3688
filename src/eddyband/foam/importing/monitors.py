"""Function objects and further fields. The copy has none: forceCoeffs is read, the rest named."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from eddyband.errors import EddybandError
from eddyband.foam.reading import files
from eddyband.foam.reading.entries import Entries, has, number, numbers, switch, text
from eddyband.foam.reading.function_objects import force_direction, function_objects
from eddyband.foam.reading.polymesh import PolyMesh
from eddyband.foam.reading.source import Source

OWN = "`--solver own` runs the case with all that it has."
_CHANGE_FIELDS = ("setFlow", "externalCoupled")
_MAY_CHANGE_FIELDS = ("limitFields", "coded", "systemCall", "timeActivatedFileUpdate")
_FIELD = re.compile(r"\bclass\s+\w+Field\b")
#: The entries of forceCoeffs that are used, and the option that takes the place of each.
_OPTIONS = {
    "patches": "--patches",
    "magUInf": "--velocity",
    "Aref": "--area",
    "dragDir": "--drag-direction",
    "liftDir": "--lift-direction",
}


def note_other_fields(source: Source, time: Path) -> None:
    folders = [files.on_disk(folder) for folder in (time, source.folder / "0")]
    paths = [path for folder in folders for path in folder.glob("*")]
    names = {files.plain_name(path): path for path in paths}
    others = sorted(names.keys() - {*files.FIELDS, "phi"})
    if fields := [name for name in others if _FIELD.search(files.head(names[name]))]:
        source.note(
            f"Only {', '.join(files.FIELDS)} are solved for, so the corrected flow has no "
            f"{', '.join(fields)}. {OWN}"
        )


def note_function_objects(source: Source) -> None:
    objects = function_objects(source)
    enabled = [name for name, each in objects.items() if switch(each, "enabled", True)]
    if unused := [_vetted(source, n, objects[n]) for n in enabled if n != _first_used(objects)]:
        source.note(
            "Function objects are not run on the corrected flow, so it has no results of "
            f"{', '.join(unused)}. {OWN}"
        )


def force_coefficients(source: Source, mesh: PolyMesh) -> list[dict[str, Any]]:
    """The settings of the case's first forceCoeffs, if it has one."""
    used = _first_used(objects := function_objects(source))
    return [_coefficients(source, used, objects[used], mesh)] if used else []


def _first_used(objects: dict[str, Entries]) -> str | None:
    names = sorted(objects, key=lambda name: not switch(objects[name], "enabled", True))
    return next((name for name in names if _is_force_coeffs(name, objects[name])), None)


def _is_force_coeffs(name: str, entries: Entries) -> bool:
    """A template of the Foundation's leaves the file's name as the type. Its area then tells."""
    kind = text(entries, "type")
    is_untyped = name.startswith(kind) and kind != "forces"
    return kind.startswith("forceCoeffs") or (is_untyped and has(entries, "Aref"))


def _vetted(source: Source, name: str, entries: Entries) -> str:
    """Most only watch the solution. Returns what a notice calls this one."""
    if (kind := text(entries, "type")) in _CHANGE_FIELDS:
        raise EddybandError(
            f"{source.folder / 'system/controlDict'}: the function object '{name}' is a {kind}, "
            "which changes the solution. Remove it."
        )
    if kind in _MAY_CHANGE_FIELDS:
        return f"{name} ({kind}: if it changes the solution, the copy is another problem)"
    return name if name.startswith(kind) else f"{name} ({kind})"


def _coefficients(source: Source, name: str, entries: Entries, mesh: PolyMesh) -> dict[str, Any]:
    found: dict[str, Any] = {"name": name}
    selected = entries.get("patches", entries.get("patch", ()))
    selectors: Entries = {word: () for word in selected if isinstance(word, str)}
    patches = [p for p in mesh.patches if any(has(selectors, n) for n in (p.name, *p.groups))]
    if walls := [patch.name for patch in patches if patch.kind == "wall"]:
        found["patches"] = walls
    with suppress(EddybandError):
        found["CofR"] = list(numbers(entries, "CofR", 3, source.folder))
    for key in ("magUInf", "Aref", "lRef", "rhoInf"):
        with suppress(EddybandError):
            found[key] = abs(number(entries, key, source.folder))
    for key in ("dragDir", "liftDir"):
        with suppress(EddybandError, ValueError):
            found[key] = force_direction(source, entries, key).tolist()
    if missing := {key: option for key, option in _OPTIONS.items() if not found.get(key)}:
        source.note(
            f"Of the forceCoeffs '{name}', {', '.join(missing)} is missing or cannot be evaluated. "
            f"An estimate is used, unless you give {', '.join(missing.values())}."
        )
    if ignored := _ignored(entries) + [patch.name for patch in patches if patch.kind != "wall"]:
        source.note(
            f"Cd and Cl come from the pressure and the friction on walls alone. They leave out "
            f"{', '.join(ignored)} of the forceCoeffs '{name}'."
        )
    return found


def _ignored(entries: Entries) -> list[str]:
    """The entries that would change OpenFOAM's coefficients, and do not change ours."""
    changed = [key for key in ("p", "U") if text(entries, key, default=key) != key]
    switches = ("pRef", "directForceDensity", "porosity")
    return changed + [key for key in switches if switch(entries, key, False)]
