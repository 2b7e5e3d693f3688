"""Measured values, each with the cells or faces that a solution is read from."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from eddyband.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Readings:
    """m measured values of one quantity from one table, in the flow's frame and scales."""

    quantity: str  #: Ux, Uy, Uz, k, Cf, Cp, or the name of a force
    table: str  #: pressures of one table share a datum
    positions: Floats  #: (m, 3) in the case's axes
    indices: Ints  #: (m, j) the cells or wall faces that each value is read from
    weights: Floats  #: (m, j)
    values: Floats  #: (m,)
    errors: Floats  #: (m,) one sigma
    marks: Ints  #: (m,) the same wherever, and on whichever mesh, a value is read again

    def __len__(self) -> int:
        return len(self.values)

    def of(self, field: Floats) -> Floats:
        return np.asarray(np.sum(self.weights * field[self.indices], axis=1))

    def only(self, kept: Bools | Ints) -> Self:
        arrays = {name: each for name, each in vars(self).items() if isinstance(each, np.ndarray)}
        parts: dict[str, Any] = {name: each[kept] for name, each in arrays.items()}
        return replace(self, **parts)
