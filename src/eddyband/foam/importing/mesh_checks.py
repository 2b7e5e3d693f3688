"""The meshes that we can treat."""

import re
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from eddyband.errors import EddybandError, UntreatedError
from eddyband.foam.reading.entries import text
from eddyband.foam.reading.polymesh import Patch, PolyMesh
from eddyband.foam.reading.source import Source
from eddyband.foam.reading.thickness import is_planar
from eddyband.foam.reading.volfield import CONSTRAINTS, VolField

_PATCHES = ("patch", "wall", "empty", "wedge", "cyclic", "symmetry", "symmetryPlane", "mappedPatch")
#: Patches that are plain ones but to a mapped condition. `mapped` is the Foundation's.
_PLAIN = {"mappedWall": "wall", "mapped": "patch", "mappedInternal": "patch"}
_CURES = {
    "overset": "Overset meshes cannot be treated: make one mesh.",
    "processor": "Give the case itself, not one of its processor folders.",
}
_ALIGNED = 1e-4  # OpenFOAM's own matchTolerance, and well above the rounding of six digits
_ROUGHLY = 0.01  # far above what faceting does to two sides that were meshed apart
_COINCIDENT = 1e-9  # of a patch's width: less than any period, even that of one thin cell
_GRADIENT = re.compile(r"\w+Gradient|fixedFlux\w+|slip")  # conditions that leave p's level open


def clean_mesh(source: Source, mesh: PolyMesh) -> PolyMesh:
    if couple := next((p for p in mesh.patches if p.kind.startswith("nonConformal")), None):
        raise UntreatedError(
            f"{mesh.folder / 'boundary'}: the patch '{couple.name}' belongs to a non-conformal "
            "couple, which only the Foundation's OpenFOAM can run. Source that, or mesh both "
            "sides in one piece."
        )
    if faceless := [patch.name for patch in mesh.patches if not patch.size]:
        source.note(f"Patches without faces are left out: {', '.join(faceless)}.")
    mesh = replace(mesh, patches=tuple(_plain(patch) for patch in mesh.patches if patch.size))
    for patch in mesh.patches:
        if problem := _problem(mesh, patch):
            is_sound = mesh.other_side(patch) or patch.kind not in (*_PATCHES, *_CURES)
            kind = UntreatedError if is_sound else EddybandError
            raise kind(f"{mesh.folder / 'boundary'}: the patch '{patch.name}' {problem}")
    if sum(np.vdot(mesh.face_centres(p), mesh.face_areas(p)) for p in mesh.patches) <= 0:
        raise EddybandError(
            f"{mesh.folder / 'points'}: the cells have negative volume, as after mirroring with "
            "one negative scale. Mirror the span as well, or mesh the mirrored shape."
        )
    _check_periods(mesh)
    _check_sides(mesh)
    return mesh


def _plain(patch: Patch) -> Patch:
    kind = _PLAIN.get(patch.kind)
    if patch.kind == "mappedPatch" and "sampleMode" not in patch.entries:
        kind = "patch"
    if kind is None:
        return patch
    return replace(patch, entries={"type": (kind,), "inGroups": ("(", *patch.groups, ")")})


def _problem(mesh: PolyMesh, patch: Patch) -> str:
    if (other := mesh.other_side(patch)) and (cure := _coupling_cure(mesh, patch, other)):
        return f"is a {patch.kind}, but no shifted copy of '{other.name}'. {cure}"
    if patch.kind not in _PATCHES:
        return f"is a {patch.kind}. " + _CURES.get(patch.kind, f"Use one of {', '.join(_PATCHES)}.")
    if patch.kind == "cyclic" and not other:
        return "has no neighbourPatch with faces. Make the mesh again."
    if text(patch.entries, "sampleRegion", default="region0") not in ("region0", ""):
        return "samples another region. Use a single one."
    return ""


def _coupling_cure(mesh: PolyMesh, patch: Patch, other: Patch) -> str:
    """All that it takes to make two coupled patches a plain cyclic, or nothing if they are one."""
    here, there = mesh.face_centres(patch), mesh.face_centres(other)
    areas = [mesh.face_areas(side) for side in (patch, other)]
    sizes = [np.linalg.norm(side, axis=1) for side in areas]
    shift = np.average(there, 0, sizes[1]) - np.average(here, 0, sizes[0])
    is_turned = np.linalg.norm(np.vstack(areas).sum(axis=0)) > _ROUGHLY * sizes[0].sum()
    if is_turned or text(patch.entries, "transform", "transformType") == "rotational":
        return "A sector cannot be treated: mesh the whole turn, or a wedge if it is axisymmetric."
    is_cyclic = patch.kind == "cyclic" and patch.size == other.size
    period = np.linalg.norm(shift)
    if period <= (_COINCIDENT if is_cyclic else _ROUGHLY) * np.sqrt(sizes[0].sum()):
        return "A baffle or an interface cannot be treated: mesh both sides in one piece."
    alike = is_cyclic and np.abs(there - here - shift).max() <= _ALIGNED * period
    return "" if alike else "Mesh both sides alike, and make them cyclic."


def _check_periods(mesh: PolyMesh) -> None:
    """The members' random fields wrap along the flow's axes, which are perpendicular."""
    pairs = [(patch, other) for patch in mesh.patches if (other := mesh.other_side(patch))]
    shifts = [mesh.face_centres(other)[0] - mesh.face_centres(patch)[0] for patch, other in pairs]
    for first, second in combinations((shift / np.linalg.norm(shift) for shift in shifts), 2):
        if min(abs(first @ second), np.linalg.norm(np.cross(first, second))) > _ROUGHLY:
            raise UntreatedError(
                f"{mesh.folder / 'boundary'}: two pairs of cyclic patches repeat at a skew angle. "
                "Mesh a rectangular cell of the pattern."
            )


def _check_sides(mesh: PolyMesh) -> None:
    boundary, axes = mesh.folder / "boundary", empty_axes(mesh)
    if len(axes) > 1:
        raise EddybandError(
            f"{boundary}: the empty patches are not all normal to one of x, y and z. Turn a 2D "
            "mesh into one of those planes with transformPoints -rotateFields, and make the ends "
            "of a 1D one cyclic."
        )
    for axis in axes:
        across = np.concatenate([mesh.face_areas(side)[:, axis] for side in _sides(mesh)])
        covered = max(np.count_nonzero(across > 0), np.count_nonzero(across < 0))
        if covered != mesh.cells:
            raise EddybandError(
                f"{boundary}: a side of the type {_sides(mesh)[0].kind} needs a face on each of "
                f"the {mesh.cells:,} cells, but has {covered:,}. Make the mesh one cell thick, as "
                "extrudeMesh does, or give the sides of a 3D one the type symmetry or wall."
            )


def _sides(mesh: PolyMesh) -> list[Patch]:
    """The patches that make a mesh 2D. Beside a wedge, an empty one is its axis."""
    wedges = [patch for patch in mesh.patches if patch.kind == "wedge"]
    return wedges or [patch for patch in mesh.patches if patch.kind == "empty"]


def empty_axes(mesh: PolyMesh) -> set[int]:
    """The axes along which the normals of the empty faces have a part, or that across a wedge."""
    axes: set[int] = set()
    for patch in _sides(mesh):
        area = np.abs(mesh.face_areas(patch)).sum(axis=0)
        least = area.max() * (_ALIGNED if patch.kind == "empty" else 1)
        axes.update(np.flatnonzero(area >= least).tolist())
    return axes


def mesh_summary(mesh: PolyMesh) -> dict[str, Any]:
    """What case.json says of a mesh."""
    empty = empty_axes(mesh)
    return {
        "cells": mesh.cells,
        "two_dimensional": bool(empty),
        "planar": is_planar(mesh.patches, mesh.cells),
        "axisymmetric": any(patch.kind == "wedge" for patch in mesh.patches),
        "plane": "-".join("xyz"[axis] for axis in {0, 1, 2} - empty) if empty else None,
        "walls": [patch.name for patch in mesh.patches if patch.kind in ("wall", "mappedWall")],
    }


def check_walls(mesh: PolyMesh) -> None:
    if not any(patch.kind in ("wall", "mappedWall") for patch in mesh.patches):
        raise EddybandError(
            f"{mesh.folder / 'boundary'} has no patch of type wall, and the correction is for flow "
            "that separates from one. Give the walls that type. A flow without any needs "
            "`--solver own`."
        )


def check_regions(source: Source, mesh: PolyMesh, pressure: VolField) -> None:
    """Name the cells that are cut off from the flow. Nothing sets the level of their pressure."""
    pairs = [(mesh.owner[: len(mesh.neighbour)], mesh.neighbour)]
    for patch in mesh.patches:
        if other := mesh.other_side(patch):
            pairs.append((mesh.owner[patch.faces], mesh.owner[other.faces]))
    first, second = np.hstack(pairs)
    links = sparse.coo_array((np.ones(len(first), bool), (first, second)), (mesh.cells,) * 2)
    region = connected_components(links, directed=False)[1]
    sizes = np.bincount(region)
    sealed = np.arange(len(sizes)) != sizes.argmax()
    for patch in mesh.patches:
        kind = pressure.conditions[patch.name].kind
        if patch.kind not in CONSTRAINTS and not _GRADIENT.fullmatch(kind):
            sealed[region[mesh.owner[patch.faces]]] = False
    if not sealed.any():
        return
    point = mesh.points[mesh.vertices[mesh.starts[sealed[region][mesh.owner].argmax()]]]
    problem = (
        f"{mesh.folder} has {len(sizes)} separate regions. {sizes[sealed].sum():,} cells, as at "
        f"({' '.join(f'{x:.6g}' for x in point)}), are cut off from the flow, and nothing sets "
        "their pressure. Remove them with `splitMeshRegions -largestOnly -overwrite`."
    )
    # SIMPLE may bear a sealed region of several cells. The Jacobian of a planar case does not.
    if is_planar(mesh.patches, mesh.cells) or sizes[sealed].min() == 1:
        raise EddybandError(problem)
    source.note(f"{problem} Until then the solve may diverge, and their walls count in results.")
