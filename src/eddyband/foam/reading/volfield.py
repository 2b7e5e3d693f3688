"""A field on the cells of a mesh, with one explicit boundary condition for each patch."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from eddyband.arrays import Floats
from eddyband.errors import EddybandError
from eddyband.foam.install import installed_line
from eddyband.foam.reading.entries import (
    Entries,
    Entry,
    has,
    head,
    lookup,
    section,
    stored_key,
    text,
)
from eddyband.foam.reading.patterns import is_pattern, matches
from eddyband.foam.reading.polymesh import Patch, PolyMesh
from eddyband.foam.reading.scanner import RESTORE, Token
from eddyband.foam.reading.source import Source
from eddyband.foam.reading.units import in_si
from eddyband.foam.writer import COMPONENTS, fits_binary, is_large, write_dictionary

#: The types of patch that dictate their condition.
CONSTRAINTS = ("empty", "cyclic", "symmetry", "symmetryPlane", "wedge")


@dataclass(frozen=True, eq=False)
class Condition:
    entries: Entries  #: its type and settings
    #: `value`, `inletValue` and the like, for each face. That of a subdictionary is `name/value`.
    values: dict[str, Floats]

    @classmethod
    def of(cls, kind: str, **values: Floats) -> "Condition":
        return cls({"type": (kind,)}, values)

    @property
    def kind(self) -> str:
        return text(self.entries, "type")

    @property
    def keys(self) -> set[str]:
        return {*self.entries, *self.values}

    def renamed(self, kind: str) -> "Condition":
        return replace(self, entries=self.entries | {"type": (kind,)})

    def without(self, *keys: str) -> Entries:
        return {key: entry for key, entry in self.entries.items() if key not in keys}

    def spelled(self) -> dict[str, Any]:
        """All of it, as it is written."""
        result: dict[str, Any] = {"type": self.kind} | dict(sorted(self.entries.items()))
        for path, values in sorted(self.values.items()):
            *parents, key = path.split("/")
            inner = result
            for parent in parents:
                inner[parent] = dict(inner[parent])
                inner = inner[parent]
            inner[key] = as_entry(values)
        return result


@dataclass(frozen=True, eq=False)
class VolField:
    path: Path
    dimensions: str
    values: Floats  #: (n,) or (n, components)
    conditions: dict[str, Condition]  #: by patch
    sources: Entries = field(default_factory=dict)  #: the Foundation's: in what an fvModel adds

    def write(self, path: Path) -> None:
        patches = {name: condition.spelled() for name, condition in self.conditions.items()}
        entries = {
            "dimensions": self.dimensions,
            "internalField": as_entry(self.values),
            "boundaryField": patches,
        } | ({"sources": self.sources} if self.sources else {})
        kind = "volScalarField" if self.values.ndim == 1 else "volVectorField"
        write_dictionary(path, entries, kind, is_large(len(self.values)) and fits_binary(entries))


def read_field(source: Source, path: Path, mesh: PolyMesh, kind: str) -> VolField:
    entries = source.read(path)
    values = cell_values(entries, path, mesh.cells, kind)
    if not has(entries, "boundaryField"):
        raise EddybandError(f"{path} has no boundaryField. {RESTORE}")
    if has(entries, "referenceLevel"):
        raise EddybandError(f"{path} has a referenceLevel. Add it to the values, and remove it.")
    conditions = {
        patch.name: _condition(section(entries, "boundaryField"), patch, path)
        for patch in mesh.patches
        if not patch.kind.startswith("processor")
    }
    sources = section(entries, "sources") if installed_line().is_foundation else {}
    return VolField(path, text(entries, "dimensions"), values, conditions, sources)


def cell_values(entries: Entries, path: Path, cells: int, kind: str) -> Floats:
    """The internalField. A file that is made to be included may call it by the file's name."""
    entry = lookup(entries, "internalField") or entries.get(path.name.removesuffix(".gz"))
    if entry is None:
        raise EddybandError(f"{path} has no internalField. {RESTORE}")
    where = f"{path}: internalField"
    values = _values(in_si(entry, where), cells, where, "cells")
    if values[:1].size != COMPONENTS[kind]:
        raise EddybandError(f"{path} must hold a {kind} for each cell. Is it the right field?")
    return values


def face_values(source: Source, path: Path, mesh: PolyMesh) -> Floats:
    """A scalar field on all faces (faces,). It is zero on those that are empty."""
    entries = source.read(path)
    values = np.zeros(len(mesh.owner))
    inner = len(mesh.neighbour)
    values[:inner] = _values(entries.get("internalField", ()), inner, str(path), "faces")
    for patch in mesh.patches:
        if patch.kind != "empty" and patch.size:
            entry = section(section(entries, "boundaryField"), patch.name).get("value", ())
            values[patch.faces] = _values(entry, patch.size, str(path), "faces")
    return values


def key_of(boundary: Entries, patch: Patch) -> str | None:
    """In OpenFOAM's order: the patch's name, its last group, patterns unless it is empty."""
    keys = [key for key, entry in boundary.items() if isinstance(entry, dict)]
    named = [key for key in keys if key in patch.groups] + [
        key for key in keys if key == patch.name
    ]
    if named or patch.kind == "empty":
        return named[-1] if named else None
    patterns = [key for key in keys if is_pattern(key) and matches(key, patch.name)]
    quoted = stored_key(boundary, patch.name)
    return quoted if quoted in keys else next(reversed(patterns), None)


def _condition(boundary: Entries, patch: Patch, path: Path) -> Condition:
    key = key_of(boundary, patch)
    unstated: Entries = {"type": ("empty",)} if patch.kind == "empty" else {}
    found = boundary[key] if key else unstated
    if not isinstance(found, dict) or not (kind := text(found, "type")):
        raise EddybandError(
            f"{path} has no boundary condition for the patch '{patch.name}'. Add one."
        )
    if kind in CONSTRAINTS:
        return Condition.of(kind)
    if patch.kind.startswith("nonConformal"):  # its faces are made as a solver starts
        return Condition(found, {})
    return _split(found, patch, path)


def _split(found: Entries, patch: Patch, path: Path) -> Condition:
    """Part the values on the faces from the other entries."""
    entries: Entries = {}
    values: dict[str, Floats] = {}
    if (value := lookup(found, "value")) is not None:  # which a pattern may give
        found = found | {"value": value}
    for key, entry in found.items():
        key = key.strip('"') if key.strip('"').isidentifier() else key
        where = f"{path}: {key} of the patch '{patch.name}'"
        if isinstance(entry, dict):
            inner = _split(entry, patch, path)
            entries[key] = inner.entries
            values |= {f"{key}/{name}": some for name, some in inner.values.items()}
        elif key != "type" and head(entry) in ("uniform", "nonuniform"):
            values[key] = _values(in_si(entry, where), patch.size, where, "faces")
        else:
            entries[key] = in_si(entry, where)
    return Condition(entries, values)


def stated_values(entry: Entry, where: str) -> Floats:
    """Without a mesh: (m, ...) of a list, or (1, ...) of a uniform value."""
    entry = in_si(entry, where)
    return _values(entry, 1 if head(entry) == "uniform" else None, where, "")


def _values(entry: Entry, size: int | None, where: str, items: str) -> Floats:
    form, *rest = entry or ("",)
    if len(rest) == 1 and isinstance(rest[0], np.ndarray):
        values = rest[0]
    else:
        words = [str(token) for token in rest]
        try:
            if str(form) == "uniform":
                one = np.array([word for word in words if word not in "()"], float)
                values = np.broadcast_to(
                    one, (size or 0, len(one)) if "(" in words else (size or 0,)
                )
            else:  # a list that does not state its type
                body = words[words.index("(") + 1 : -1] if words != ["0"] else []
                values = np.array([word for word in body if word not in "()"], float)
                values = values.reshape(body.count("("), -1) if "(" in body else values
        except ValueError:
            raise EddybandError(
                f"{where} is neither 'uniform <value>' nor 'nonuniform <list>'. Correct it."
            ) from None
    if size is not None and len(values) != size:
        raise EddybandError(
            f"{where} has {len(values):,} values, but the mesh has {size:,} {items} there. "
            "The field belongs to another mesh: map it with mapFields, or solve again."
        )
    return values


def as_entry(values: Floats) -> tuple[Token, ...]:
    if len(values) and (values == values[0]).all():
        first = " ".join(map(repr, values[:1].ravel().tolist()))
        return ("uniform", first if values.ndim == 1 else f"({first})")
    return ("nonuniform", values)
