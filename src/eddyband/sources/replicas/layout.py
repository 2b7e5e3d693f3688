"""The mesh and the inlet of a replica, written into a case."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from eddyband.arrays import Floats
from eddyband.foam.writer import amend
from eddyband.sources.replicas.grid import Block, write_mesh
from eddyband.sources.replicas.inflow import Inflow


@dataclass(frozen=True, eq=False)
class Layout:
    blocks: Sequence[Block]
    nu: float
    #: On the faces of the inlet, upwards; or one value of each, for a uniform stream.
    inflow: Inflow
    span: float | None = 0.2  #: None for a wedge
    incidence: float = 0.0  #: degrees
    #: (faces, 2) the inlet's speeds along y and z, where it has any.
    crossflow: Floats | None = None
    #: Those that cases/common lacks: the entries of each field, by patch.
    conditions: Mapping[str, Mapping[str, Mapping[str, Any]]] = field(default_factory=dict)

    def write(self, case: Path) -> None:
        """Add the mesh and the inlet's values to a copy of cases/common."""
        write_mesh(self.blocks, self.span, case / "constant/polyMesh")
        angle, inflow = np.radians(self.incidence), self.inflow
        U = inflow.u[:, None] * [np.cos(angle), np.sin(angle), 0]
        if self.crossflow is not None:
            U[:, 1:] += self.crossflow
        for name, values in {"U": U, "k": inflow.k, "omega": inflow.omega}.items():
            inlet = ("nonuniform", values) if len(values) > 1 else _uniform(values[0])
            entries = {
                "internalField": self._start(values),
                "boundaryField": {"inlet": {"value": inlet}},
            }
            amend(case / "0" / name, entries)
        for patch, fields in self.conditions.items():
            for name, condition in fields.items():
                amend(case / "0" / name, {"boundaryField": {patch: condition}})

    def _start(self, values: Floats) -> tuple[str, Floats] | str:
        """The inlet's values along each row of cells. Below it, those at its peak of k."""
        if len(values) == 1:
            return _uniform(values[0])
        parts = []
        for block in self.blocks:
            columns, rows = np.subtract(block.nodes.shape[:2], 1)
            row = np.arange(rows) if block.north else np.full(rows, self.inflow.k.argmax())
            parts += columns * [values[row]]
        return "nonuniform", np.concatenate(parts)


def middles(nodes: Floats) -> Floats:
    return (nodes[1:] + nodes[:-1]) / 2


def wall_distance(rows: Floats) -> Floats:
    """Of the cells between these nodes, which run from one wall of a channel to the other."""
    y = middles(rows)
    return np.asarray(np.minimum(y - rows[0], rows[-1] - y))


def _uniform(value: Floats) -> str:
    numbers = " ".join(map(repr, np.ravel(value).tolist()))
    return f"uniform ({numbers})" if np.ndim(value) else f"uniform {numbers}"
