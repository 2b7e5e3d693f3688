"""A case's mesh split over MPI ranks, once for all the runs of a job."""

import logging
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pymetis
from foamlib import FoamFieldFile
from scipy import sparse

from eddyband.arrays import Floats, Ints
from eddyband.errors import EddybandError
from eddyband.foam.mpi import Ranks
from eddyband.foam.reading.files import DECOMPOSITION
from eddyband.foam.reading.scanner import Scanner
from eddyband.foam.session import Session
from eddyband.foam.tools import run_tool
from eddyband.foam.workcase import copy_case
from eddyband.foam.writer import listed, write_dictionary

_FEWEST_CELLS = 10  # on a rank; with fewer, METIS leaves ranks empty


@dataclass(frozen=True, eq=False)
class Decomposition:
    ranks: Ranks
    folder: Path  #: a case with the processors' meshes. Runs have their scratch cases in it.
    rank_of_cell: Ints

    def scatter(self, case: Path, log: Path) -> None:
        """Give a scratch case its processor folders, with its time 0."""
        for processor in _processors(self.ranks):
            (case / processor).mkdir()
            (case / processor / "constant").symlink_to(self.folder / processor / "constant")
        _write_settings(case, self.ranks)
        run_tool("decomposePar", "-fields", "-copyUniform", case=case, log=log)

    def gather(self, case: Path, time: str, name: str) -> Floats:
        """A field's cell values, in the order of the whole mesh."""
        width = (3,) if name == "U" else ()
        values = np.empty((len(self.rank_of_cell), *width))
        for rank, processor in enumerate(_processors(self.ranks)):
            piece = FoamFieldFile(case / processor / time / name).internal_field
            values[self.rank_of_cell == rank] = piece  # decomposePar keeps the cells' order
        return values


@contextmanager
def decomposed(session: Session, ranks: Ranks, log: Path) -> Iterator[Decomposition | None]:
    """None for one rank. Its files lie beside the log, where every node can see them."""
    if ranks.count == 1:
        yield None
        return
    folder = log.resolve().with_suffix(".ranks")
    shutil.rmtree(folder, ignore_errors=True)  # left by a try that was killed
    try:
        rank_of_cell = partition(session, ranks.count)
        copy_case(session.case, folder, link_mesh=True)
        write_dictionary(folder / DECOMPOSITION, listed(rank_of_cell), "labelList")
        _write_settings(folder, ranks)
        run_tool("decomposePar", case=folder, log=log)
        yield Decomposition(ranks, folder, rank_of_cell)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def partition(session: Session, count: int) -> Ints:
    """The rank of each cell: as in the user's case if that has so many ranks, or else by METIS."""
    check_ranks(session.cells, count)
    own = session.case / DECOMPOSITION
    parts = Scanner(own).array("label") if own.exists() else np.zeros(1, int)
    if parts.max() + 1 == count:
        logging.getLogger(__name__).info("The case's own decomposition is kept.")
    else:
        parts = by_metis(session.rows("neighbours", 2).astype(int), session.cells, count)
    # The first cell of rank 0 holds the pressure's reference, so it must be the mesh's first.
    return np.asarray((parts - parts[0]) % count)


def check_ranks(cells: int, count: int) -> None:
    if cells < _FEWEST_CELLS * count:
        raise EddybandError(f"{cells} cells are too few for {count} ranks. Lower `ranks`.")


def by_metis(neighbours: Ints, cells: int, count: int) -> Ints:
    first, second = neighbours[neighbours[:, 0] != neighbours[:, 1]].T
    links = sparse.coo_array((np.ones(len(first), bool), (first, second)), (cells, cells))
    graph = sparse.csr_array(links + links.T)
    adjacency = pymetis.CSRAdjacency(graph.indptr, graph.indices)
    return np.asarray(pymetis.part_graph(count, adjacency=adjacency)[1], int)


def _processors(ranks: Ranks) -> list[str]:
    return [f"processor{rank}" for rank in range(ranks.count)]


def _write_settings(case: Path, ranks: Ranks) -> None:
    write_dictionary(
        case / "system/decomposeParDict",
        f"numberOfSubdomains {ranks.count};\nmethod manual;\n"
        f'coeffs {{ dataFile "{Path(DECOMPOSITION).name}"; }}',
    )
