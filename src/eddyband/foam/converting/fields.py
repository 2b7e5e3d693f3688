"""k, omega and nut of one time, from the fields of another turbulence model."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from eddyband.arrays import Floats
from eddyband.errors import EddybandError
from eddyband.foam.converting.conditions import (
    C_MU,
    TINY,
    Site,
    k_condition,
    nut_condition,
    omega_condition,
    on_patch,
    sources_of,
)
from eddyband.foam.converting.models import SCALE_FIELDS, WITH_STRESSES
from eddyband.foam.reading import files
from eddyband.foam.reading.entries import Entries, section, text
from eddyband.foam.reading.polymesh import Patch, read_patches
from eddyband.foam.reading.scanner import Scanner
from eddyband.foam.reading.source import Source, rewrite
from eddyband.foam.reading.volfield import as_entry, key_of, stated_values
from eddyband.foam.writer import lines

_INTENSITY = 0.01  # of the highest speed. Spalart and Allmaras's model does not know one.
_DIMENSIONS = {"k": "[0 2 -2 0 0 0 0]", "omega": "[0 0 -1 0 0 0 0]"}


@dataclass(frozen=True)
class _Field:
    path: Path
    entries: Entries

    @property
    def boundary(self) -> Entries:
        return section(self.entries, "boundaryField")

    @cached_property
    def cells(self) -> Floats:
        return stated_values(self.entries.get("internalField", ()), f"{self.path}: internalField")

    def on(self, patch: Patch) -> Entries:
        key = patch.name if patch.name in self.boundary else key_of(self.boundary, patch)
        return section(self.boundary, key) if key else {}


def convert_fields(source: Source, time: Path, model: str) -> list[str]:
    """Returns what was done, in words."""

    def read(name: str) -> _Field:
        path = files.required(time, name, cure=f"{model} needs it.")
        return _Field(path, source.read(path))

    name = SCALE_FIELDS[model]
    scale, nut = read(name), read("nut")
    patches = _patches(time, scale)
    velocity = read("Urel" if files.existing(time, "Urel") else "U")
    walls = {patch.name for patch in patches if _is_wall(patch, nut, velocity)}

    def write(field: str, cells: Floats, conditions: dict[str, Entries], like: _Field) -> _Field:
        entries: Entries = {
            "dimensions": (_DIMENSIONS.get(field) or text(like.entries, "dimensions"),),
            "internalField": as_entry(cells),
            "boundaryField": _under_their_keys(conditions, patches, like),
        }
        if given := section(like.entries, "sources"):
            entries["sources"] = given if field == like.path.name else sources_of(field, given)
        rewrite(nut.path, entries, time / field)
        return _Field(time / field, entries)

    def sites(field: _Field, k: _Field) -> dict[str, Site]:
        mean = float(k.cells.mean())
        return {
            p.name: Site(source, p, field.path, field.on(p), k.on(p), mean, p.name in walls)
            for p in patches
            if field.on(p)
        }

    changes = []
    if name == "nuTilda":
        level = np.array([1.5 * (_INTENSITY * _highest_speed(velocity)) ** 2])
        of_k = {
            n: k_condition(site, lambda _: level, nut.on(site.patch))
            for n, site in sites(scale, nut).items()
        }
        k = write("k", level, of_k, scale)
        changes.append(f"k is that of {_INTENSITY:.0%} turbulence, and omega is k / nuTilda")
    elif model in WITH_STRESSES:
        stress = read("R")
        of_k = {
            n: k_condition(s, _half_trace, nut.on(s.patch)) for n, s in sites(stress, nut).items()
        }
        k = write("k", _half_trace(stress.cells), of_k, stress)
        changes.append("k is half the trace of R")
    elif model == "kkLOmega":
        k = read("kt")
        k = write("k", k.cells, {p.name: k.on(p) for p in patches if k.on(p)}, k)
        changes.append("k is kt")
    else:
        k = read("k")
    if name == "epsilon":
        changes.append(f"omega is epsilon / ({C_MU} k), in the cells and on the inlets")

    def omega_of(values: Floats, energy: Floats) -> Floats:
        values, energy = np.maximum(values, TINY), np.maximum(energy, TINY)
        formulas = {"epsilon": values / (C_MU * energy), "nuTilda": energy / values}
        return np.asarray(formulas.get(name, values))

    cells = scale.cells
    if name == "nuTilda" and not cells.any():  # an inlet's value serves a start from nothing
        cells = np.array([max(on_patch(scale.on(patch), scale.path).max() for patch in patches)])
    of_omega = {n: omega_condition(site, name, omega_of) for n, site in sites(scale, k).items()}
    write("omega", omega_of(cells, k.cells), of_omega, scale)
    of_nut = {n: nut_condition(site) for n, site in sites(nut, k).items()}
    if any(of_nut[patch.name] is not nut.on(patch) for patch in patches if patch.name in of_nut):
        write("nut", nut.cells, of_nut, nut)
    added = sources_of("omega", section(scale.entries, "sources"))
    if name != "omega" and {"type": ("internal",)} in added.values():
        changes.append("the fluid that a source adds takes the omega of its cell")
    return [*changes, "walls have omegaWallFunction"] if walls else changes


def _half_trace(stress: Floats) -> Floats:
    return np.asarray(stress[:, [0, 3, 5]].sum(axis=1) / 2)


def _highest_speed(velocity: _Field) -> float:
    conditions = (each for each in velocity.boundary.values() if isinstance(each, dict))
    values = [velocity.cells, *(on_patch(each, velocity.path) for each in conditions)]
    speed = max(np.linalg.norm(each.reshape(len(each), -1), axis=1).max() for each in values)
    return float(speed) or 1.0  # a flow that starts from rest makes its own k


def _patches(time: Path, field: _Field) -> tuple[Patch, ...]:
    """Without a mesh, each entry of the field stands for one."""
    if boundary := files.mesh_file(time, "boundary"):
        patches = read_patches(Scanner(boundary))
        used = {key_of(field.boundary, patch) for patch in patches}
    else:
        patches, used = (), set()
    keys = [key for key, entry in field.boundary.items() if isinstance(entry, dict)]
    if not keys:
        raise EddybandError(f"{field.path} has no boundaryField. Restore it.")
    return (*patches, *(Patch(key, 0, 0, {}) for key in keys if key not in used))


def _is_wall(patch: Patch, nut: _Field, velocity: _Field) -> bool:
    """One with friction."""
    kind, U = text(nut.on(patch), "type"), velocity.on(patch)
    if kind.endswith("WallFunction") or (patch.kind and not patch.kind.lower().endswith("wall")):
        return kind.endswith("WallFunction")
    at_rest = text(U, "type") == "fixedValue" and not on_patch(U, velocity.path).any()
    without_eddies = kind == "fixedValue" and not on_patch(nut.on(patch), nut.path).any()
    slides = text(U, "type").endswith("WallVelocity") or (bool(patch.kind) and without_eddies)
    return at_rest or slides or text(U, "type") == "noSlip"


def _under_their_keys(
    conditions: dict[str, Entries], patches: tuple[Patch, ...], like: _Field
) -> Entries:
    """Patterns and groups stay, so that the field suits another mesh too."""
    shared: dict[str, Entries] = {}
    apart: dict[str, Entries] = {}
    for patch in (patch for patch in patches if patch.name in conditions):
        key = patch.name if patch.name in like.boundary else key_of(like.boundary, patch)
        own = conditions[patch.name]
        if list(lines(shared.setdefault(key or patch.name, own))) != list(lines(own)):
            apart[patch.name] = own
    ordered = {key: shared[key] for key in like.boundary if key in shared}
    return {**ordered, **shared, **apart}
