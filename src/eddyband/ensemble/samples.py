"""The corrections of an ensemble's members, as files."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from eddyband.arrays import Floats, Ints
from eddyband.fields import Correction
from eddyband.paths import samples_file
from eddyband.record import Record


@dataclass(frozen=True, eq=False)
class Samples(Record):
    """Consecutive members, on the c cells that the model corrects."""

    first: int
    mesh_cells: int
    cells: Ints  #: (c,)
    k_deficit: Floats  #: (members, c)
    b_delta: Floats  #: (members, c, 6)
    fade: Floats | None

    def correction(self, member: int) -> Correction:
        k_deficit, b_delta = np.zeros(self.mesh_cells), np.zeros((self.mesh_cells, 6))
        k_deficit[self.cells] = self.k_deficit[member - self.first]
        b_delta[self.cells] = self.b_delta[member - self.first]
        return Correction(k_deficit, b_delta, self.fade)


def applied(correction: Correction, names: Collection[str], gain: float = 1.0) -> Correction:
    """The named parts of a correction, times `gain`."""
    return correction.scaled(gain * ("k_deficit" in names), gain * ("b_delta" in names))


def read_correction(ensemble: Path, member: int | None) -> Correction:
    """What a member was solved with, or for None the ensemble's mean correction."""
    if member is None:
        return Correction.load(ensemble / "mean_correction.npz")
    path = ensemble / samples_file(member)
    return _load(path, path.exists() and path.stat().st_mtime_ns).correction(member)


def group_corrections(ensemble: Path, members: range) -> Callable[[int], Correction]:
    """As `read_correction`. A job of one member, as on a large mesh, keeps no other in memory."""
    if len(members) > 1:
        return partial(read_correction, ensemble)
    own = Samples.load(ensemble / samples_file(members[0])).correction(members[0])
    return lambda _: own


@lru_cache(maxsize=1)
def _load(path: Path, _modified: int) -> Samples:
    return Samples.load(path)
