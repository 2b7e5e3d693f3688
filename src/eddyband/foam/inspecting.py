"""Find a case's poor cells, and its schemes of first order."""

from pathlib import Path

import numpy as np

from eddyband.arrays import Floats
from eddyband.foam.own.restart import latest_time
from eddyband.foam.reading.polymesh import Patch, read_mesh
from eddyband.foam.settings import read_system, scheme_of
from eddyband.geometry.inspection import NON_ORTHOGONAL, SKEWED, Inspection

_FACES_AT_ONCE = 100_000


def inspect(case: Path, centres: Floats) -> Inspection:
    """`centres` are those of its cells."""
    time, schemes = latest_time(case), read_system(case, "fvSchemes")
    mesh = read_mesh(time)
    is_poor = np.zeros((2, mesh.cells), bool)
    for start in range(0, len(mesh.neighbour), _FACES_AT_ONCE):
        faces = Patch("", start, min(_FACES_AT_ONCE, len(mesh.neighbour) - start), {})
        cells = mesh.owner[faces.faces], mesh.neighbour[faces.faces]
        areas, across = mesh.face_areas(faces), centres[cells[1]] - centres[cells[0]]
        to_face, reach = mesh.face_centres(faces) - centres[cells[0]], _dot(areas, across)
        cosines = reach / np.sqrt(_dot(areas, areas) * _dot(across, across))
        # From where the line between the centres meets the face, to its centre.
        offsets = to_face - (_dot(areas, to_face) / reach)[:, None] * across
        corners = mesh.points[mesh.edges(faces)[:, 0]]
        sizes = mesh.sizes(faces)
        arms = corners - np.repeat(to_face + centres[cells[0]], sizes, axis=0)
        widths = np.abs(_dot(arms, np.repeat(offsets, sizes, axis=0)))
        widest = np.maximum.reduceat(widths, np.cumsum(sizes) - sizes)
        least = 0.2 * np.sqrt(_dot(across, across) * _dot(offsets, offsets))
        is_skewed = _dot(offsets, offsets) > SKEWED * np.maximum(widest, least)
        for kind, found in enumerate((cosines < np.cos(np.radians(NON_ORTHOGONAL)), is_skewed)):
            is_poor[kind, np.concatenate([each[found] for each in cells])] = True
    fields = (name for name in ("U", "Urel", "k", "omega", "T") if (time / name).exists())
    names = {"T": ("T", "h", "e")}
    upwind = [
        field
        for field in fields
        for term in names.get(field, (field,))
        if scheme_of(schemes, "divSchemes", f"div(phi,{term})")[-1:] == ["upwind"]
    ]
    non_orthogonal, skewed = is_poor.mean(axis=1).tolist()
    return Inspection(non_orthogonal, skewed, tuple(dict.fromkeys(upwind)))


def _dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("ni,ni->n", a, b))
