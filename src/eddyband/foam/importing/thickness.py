"""How large a mesh is and whether it is one cell thick, which decide the solver and its jobs."""

from collections.abc import Iterable
from pathlib import Path

from eddyband.foam.importing import files
from eddyband.foam.importing.polymesh import Patch, noted_cells, read_patches
from eddyband.foam.importing.scanner import Scanner


def is_planar(patches: Iterable[Patch], cells: int) -> bool:
    """By empty or wedge patches, or as one layer between two cyclic ones."""
    return any(
        patch.size == cells if patch.kind == "cyclic" else patch.size > 0
        for patch in patches
        if patch.kind in ("empty", "wedge", "cyclic")
    )


def stated_cells(case: Path) -> int | None:
    """From the note that OpenFOAM's programs leave in the mesh, or in each processor's."""
    times = files.latest(case, *files.FIELDS) or [case / "0"]
    owners = (files.mesh_file(time, "owner") for time in times)
    counts = [(noted_cells(Scanner(owner)) or 0) if owner else 0 for owner in owners]
    return sum(counts) if all(counts) else None


def case_is_planar(case: Path) -> bool | None:
    """The same, without reading the whole mesh. None if the case has no mesh."""
    time = next(iter(files.latest(case, *files.FIELDS)), case / "0")
    boundary, owner, neighbour = (
        files.mesh_file(time, name) for name in ("boundary", "owner", "neighbour")
    )
    if not (boundary and owner and neighbour):
        return None
    patches = read_patches(Scanner(boundary))
    if not any(patch.kind == "cyclic" for patch in patches):
        return is_planar(patches, cells=1)
    owners = Scanner(owner)
    if stated := noted_cells(owners):
        return is_planar(patches, stated)
    last = max(file.array("label").max(initial=-1) for file in (owners, Scanner(neighbour)))
    return is_planar(patches, int(last) + 1)
