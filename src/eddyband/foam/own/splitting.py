"""Which rank solves each cell of a case that its own solver runs."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from eddyband.arrays import Ints
from eddyband.foam.decomposition import by_metis, check_ranks
from eddyband.foam.reading.polymesh import PolyMesh


def ranks_of_cells(mesh: PolyMesh, count: int) -> Ints:
    """A fan's or a baffle's two sides must be on one rank. The Foundation's decomposePar cannot
    add that to a given partition, so it is done here."""
    check_ranks(mesh.cells, count)
    inner = np.column_stack([mesh.owner[: len(mesh.neighbour)], mesh.neighbour])
    tied = np.vstack([_across_baffles(mesh), *_across_cyclics(mesh)])
    parts = by_metis(np.vstack([inner, tied]), mesh.cells, count)
    ties = sparse.coo_array((np.ones(len(tied), bool), tuple(tied.T)), (mesh.cells, mesh.cells))
    groups = connected_components(ties, directed=False)[1]
    parts = parts[np.unique(groups, return_index=True)[1]][groups]
    return np.asarray((parts - parts[0]) % count)  # pRefCell 0 is then the same cell


def _across_cyclics(mesh: PolyMesh) -> list[Ints]:
    """(n, 2) cells for each."""
    return [
        np.column_stack([mesh.owner[patch.faces], mesh.owner[other.faces]])
        for patch in mesh.patches
        if patch.kind == "cyclic" and (other := mesh.other_side(patch))
    ]


def _across_baffles(mesh: PolyMesh) -> Ints:
    """(n, 2) cells whose boundary faces have the same points."""
    first = len(mesh.neighbour)
    points, starts = mesh.vertices[mesh.starts[first] :].astype(np.int64), mesh.starts[first:-1]
    marks = [each.reduceat(points, starts - starts[0]) for each in (np.minimum, np.maximum, np.add)]
    order = np.lexsort(marks)
    is_twin = ~np.diff(np.array(marks)[:, order]).any(axis=0)
    cells = mesh.owner[first:][order]
    return np.column_stack([cells[:-1][is_twin], cells[1:][is_twin]])
