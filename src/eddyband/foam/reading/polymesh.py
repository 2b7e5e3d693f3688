"""The five files of a polyMesh."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from eddyband.arrays import Floats, Ints
from eddyband.errors import EddybandError
from eddyband.foam.reading.dictionary import Reader
from eddyband.foam.reading.entries import Entries, number, text
from eddyband.foam.reading.files import mesh_file
from eddyband.foam.reading.limits import MAX_CELLS
from eddyband.foam.reading.scanner import Scanner
from eddyband.foam.writer import is_large, lines, listed, write_dictionary

#: The entries of a patch that bear on the solution: those of a cyclic, and of a mapped one.
_KEPT = (
    *("neighbourPatch", "matchTolerance"),
    *("sampleMode", "samplePatch", "offsetMode", "offset", "offsets", "distance"),
)


@dataclass(frozen=True)
class Patch:
    name: str
    start: int
    size: int
    entries: Entries  #: as in the boundary file

    @property
    def kind(self) -> str:
        return text(self.entries, "type")

    @property
    def groups(self) -> list[str]:
        """OpenFOAM puts a wall or a constraint into the group of its type, unasked."""
        stated = text(self.entries, "inGroups").partition("(")[2].rstrip(")").split()
        return stated if self.kind == "patch" else [*stated, self.kind.replace("mappedW", "w")]

    @property
    def faces(self) -> slice:
        return slice(self.start, self.start + self.size)


@dataclass(frozen=True, eq=False)
class PolyMesh:
    folder: Path
    points: Floats  #: (points, 3)
    starts: Ints  #: (faces + 1,) face f has the points vertices[starts[f] : starts[f + 1]]
    vertices: Ints
    owner: Ints  #: (faces,)
    neighbour: Ints  #: (internal faces,)
    patches: tuple[Patch, ...]

    @cached_property
    def cells(self) -> int:
        return int(max(self.owner.max(initial=-1), self.neighbour.max(initial=-1))) + 1

    def pieces(self, whole: Patch) -> list[Patch]:
        """Of a patch, on one processor. Cyclic faces towards another one are a patch apart."""
        return [p for p in self.patches if whole.name in (p.name, text(p.entries, "referPatch"))]

    def other_side(self, patch: Patch) -> Patch | None:
        """Of a cyclic patch of any kind."""
        name = text(patch.entries, "neighbourPatch") if "cyclic" in patch.kind.lower() else ""
        return next((other for other in self.patches if other.name == name), None)

    def sizes(self, patch: Patch) -> Ints:
        """The number of points of each face."""
        return np.diff(self.starts[patch.start : patch.start + patch.size + 1])

    def edges(self, patch: Patch) -> Ints:
        """The two points (edges, 2) of each edge of each face in turn."""
        starts = self.starts[patch.start : patch.start + patch.size + 1]
        following = np.arange(starts[0], starts[-1]) + 1
        following[starts[1:] - starts[0] - 1] = starts[:-1]
        return np.stack([self.vertices[starts[0] : starts[-1]], self.vertices[following]], axis=1)

    def face_centres(self, patch: Patch) -> Floats:
        """The centroid (faces, 3) of each face."""
        return self._face_geometry(patch)[0]

    def face_areas(self, patch: Patch) -> Floats:
        """The area vector (faces, 3) of each face, out of its owner."""
        return self._face_geometry(patch)[1]

    def _face_geometry(self, patch: Patch) -> tuple[Floats, Floats]:
        """From the triangles about the mean of each face's points, as in OpenFOAM."""
        sizes = self.sizes(patch)
        firsts = np.cumsum(sizes) - sizes
        tail, head = self.points[self.edges(patch).T]
        means = np.add.reduceat(tail, firsts) / sizes[:, None]
        tail, head = (ends - np.repeat(means, sizes, axis=0) for ends in (tail, head))
        triangles = np.cross(tail, head) / 2
        areas = np.linalg.norm(triangles, axis=1, keepdims=True)
        totals = np.add.reduceat(areas, firsts)
        shifts = np.add.reduceat(areas * (tail + head) / 3, firsts) / np.where(totals, totals, 1)
        return means + shifts, np.add.reduceat(triangles, firsts)

    def write(self, folder: Path) -> None:
        binary = is_large(self.cells)
        for name, kind, values in (
            ("points", "vectorField", self.points),
            ("owner", "labelList", self.owner),
            ("neighbour", "labelList", self.neighbour),
        ):
            write_dictionary(folder / name, listed(values, binary), kind, binary)
        if binary:
            faces = listed(self.starts, binary) + listed(self.vertices, binary)
            write_dictionary(folder / "faces", faces, "faceCompactList", binary)
        else:
            write_dictionary(folder / "faces", self._listed_faces(), "faceList")
        patches = {
            patch.name: {"type": patch.kind, "nFaces": patch.size, "startFace": patch.start}
            | {key: patch.entries[key] for key in _KEPT if key in patch.entries}
            for patch in self.patches
        }
        boundary = f"{len(patches)}\n(\n{''.join(lines(patches, '    '))})\n"
        write_dictionary(folder / "boundary", boundary, "polyBoundaryMesh")

    def _listed_faces(self) -> str:
        sizes = np.diff(self.starts).tolist()
        rows = {size: f"{size}({' '.join(['%d'] * size)})\n" for size in set(sizes)}
        faces = "".join(rows[size] for size in sizes) % tuple(self.vertices.tolist())
        return f"{len(sizes)}\n(\n{faces})\n"


def read_mesh(time: Path) -> PolyMesh:
    """The mesh that belongs to a time folder."""

    def scan(name: str) -> Scanner:
        if path := mesh_file(time, name):
            return Scanner(path)
        raise EddybandError(
            f"{time.parent / 'constant/polyMesh' / name} is missing. "
            "Make the mesh first, with blockMesh or your mesher."
        )

    owners = scan("owner")
    check_size(noted_cells(owners) or 0, owners.path)
    owner = owners.array("label")
    check_size(int(owner.max(initial=-1)) + 1, owners.path)
    mesh = PolyMesh(
        owners.path.parent,
        scan("points").array("vector"),
        *scan("faces").faces(),
        owner,
        scan("neighbour").array("label"),
        read_patches(scan("boundary")),
    )
    _check_whole(mesh)
    return mesh


def noted_cells(owners: Scanner) -> int | None:
    stated = re.search(r"nCells: *(\d{1,18})", owners.header.get("note", ""))
    return int(stated[1]) if stated else None


def read_patches(file: Scanner) -> tuple[Patch, ...]:
    if file.peek().isdecimal():
        file.word()
    file.expect("(")
    patches = []
    for name, entries in Reader(file.path.parents[2]).read(file, until=")").items():
        if not isinstance(entries, dict):
            raise EddybandError(f"{file.path}: '{name}' is no patch. Make the mesh again.")
        name = name.strip('"')
        start, size = (int(number(entries, k, file.path)) for k in ("startFace", "nFaces"))
        patches.append(Patch(name, start, size, entries))
    return tuple(patches)


def check_size(cells: int, path: Path) -> None:
    if cells > MAX_CELLS:
        raise EddybandError(
            f"{path}: the mesh has {cells:,} cells, beyond the limit of {MAX_CELLS:,}. "
            "Use a coarser mesh."
        )


def _check_whole(mesh: PolyMesh) -> None:
    ends = np.cumsum([len(mesh.neighbour), *(patch.size for patch in mesh.patches)]).tolist()
    sound = {
        "points": np.isfinite(mesh.points).all()
        and mesh.vertices.max(initial=0) < len(mesh.points),
        "faces": len(mesh.starts) == len(mesh.owner) + 1
        and mesh.starts[-1] == len(mesh.vertices)
        and np.diff(mesh.starts).min(initial=3) >= 3
        and mesh.vertices.min(initial=0) >= 0,
        "owner": mesh.owner.min(initial=0) >= 0,
        "neighbour": mesh.neighbour.min(initial=0) >= 0 and mesh.cells <= len(mesh.owner),
        "boundary": ends == [*(patch.start for patch in mesh.patches), len(mesh.owner)],
    }
    for name, fits in sound.items():
        if not fits:
            raise EddybandError(
                f"{mesh.folder / name} holds NaN or does not fit the other files of the mesh. "
                "Restore it, or make the mesh again."
            )
