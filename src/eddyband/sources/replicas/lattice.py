"""One structured block in three dimensions, with a body cut out of it, as an OpenFOAM case."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from eddyband.arrays import Bools, Floats, Ints
from eddyband.foam.reading.polymesh import Patch, PolyMesh
from eddyband.foam.writer import amend
from eddyband.sources.replicas.inflow import Inflow

BODY = "body"
#: The type of a patch, unless it is a wall.
_KINDS = dict.fromkeys(("inlet", "outlet"), "patch")
_KINDS |= dict.fromkeys(("mirror", "side", "top"), "symmetryPlane")
_OUTSIDE, _SOLID = -1, -2


@dataclass(frozen=True, eq=False)
class Lattice:
    nodes: Floats  #: (i, j, k, 3), right-handed, with the flow along i
    solid: Bools  #: of each cell
    sides: tuple[tuple[str, str], ...]  #: the patches at both ends of each direction
    nu: float
    inflow: Callable[[Floats], Inflow]  #: at these heights z
    wall_functions: bool
    #: Entries for the dictionaries of system/, by their names.
    settings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def write(self, case: Path) -> None:
        """Add the mesh and the inlet's values to a copy of cases/common."""
        mesh = self._mesh(case / "constant/polyMesh")
        mesh.write(mesh.folder)
        inlet = next(patch for patch in mesh.patches if patch.name == "inlet")
        heights = self.nodes[:-1, :-1, :-1, 2] + self.nodes[1:, 1:, 1:, 2]
        inside, entering = map(
            self.inflow, (heights[~self.solid] / 2, mesh.face_centres(inlet)[:, 2])
        )
        for name, start, values in zip(
            ("U", "k", "omega"), *map(_fields, (inside, entering)), strict=True
        ):
            boundary = {"inlet": {"value": ("nonuniform", values)}}
            amend(
                case / "0" / name,
                {"internalField": ("nonuniform", start), "boundaryField": boundary},
            )
        for name, entries in self.settings.items():
            amend(case / "system" / name, entries)

    def _mesh(self, folder: Path) -> PolyMesh:
        cells = np.where(self.solid, _SOLID, np.cumsum(~self.solid).reshape(self.solid.shape) - 1)
        inner: list[Ints] = []
        outer: dict[str, list[Ints]] = defaultdict(list)
        for axis, (first, last) in enumerate(self.sides):
            below, above, corners = _faces(cells, axis)
            faces = np.column_stack([below, above, corners])
            turned = np.column_stack([above, below, corners[:, ::-1]])
            inner.append(faces[(below >= 0) & (above >= 0)])
            for name, outwards in ((first, turned), (last, faces)):
                fluid = outwards[outwards[:, 0] >= 0]
                outer[name].append(fluid[fluid[:, 1] == _OUTSIDE])
                outer[BODY].append(fluid[fluid[:, 1] == _SOLID])
        internal = np.concatenate(inner)
        rows, patches = internal[np.lexsort((internal[:, 1], internal[:, 0]))], []
        for name, parts in outer.items():
            if len(own := np.concatenate(parts)):
                patches.append(
                    Patch(name, len(rows), len(own), {"type": (_KINDS.get(name, "wall"),)})
                )
                rows = np.concatenate([rows, own])
        used, vertices = np.unique(rows[:, 2:].ravel(), return_inverse=True)
        points, starts = self.nodes.reshape(-1, 3)[used], 4 * np.arange(len(rows) + 1)
        neighbour = rows[: len(internal), 1]
        return PolyMesh(folder, points, starts, vertices, rows[:, 0], neighbour, (*patches,))


def box(x: Floats, y: Floats, z: Floats) -> Floats:
    return np.stack(np.meshgrid(x, y, z, indexing="ij"), axis=-1)


def cells_within(nodes: Floats, low: Floats, high: Floats) -> Bools:
    """Of a `box`."""
    centres = (nodes[1:, 1:, 1:] + nodes[:-1, :-1, :-1]) / 2
    return np.asarray(((centres > low) & (centres < high)).all(axis=-1))


def _faces(cells: Ints, axis: int) -> tuple[Ints, Ints, Ints]:
    """Across an axis: the cell below, the cell above, and four nodes that turn about it."""
    shape, order = np.add(cells.shape, 1), np.roll(np.arange(3), -axis)
    n = np.arange(shape.prod()).reshape(shape).transpose(order)
    padded = np.pad(cells.transpose(order), ((1, 1), (0, 0), (0, 0)), constant_values=_OUTSIDE)
    corners = np.stack([n[:, :-1, :-1], n[:, 1:, :-1], n[:, 1:, 1:], n[:, :-1, 1:]], axis=-1)
    return padded[:-1].ravel(), padded[1:].ravel(), corners.reshape(-1, 4)


def _fields(inflow: Inflow) -> tuple[Floats, Floats, Floats]:
    return np.outer(inflow.u, [1, 0, 0]), inflow.k, inflow.omega
