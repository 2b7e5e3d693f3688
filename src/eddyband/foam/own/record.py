"""The flow that one run left: what cpp/recorder wrote, joined over the ranks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from eddyband.arrays import Floats, Ints, packed
from eddyband.fields import KINEMATIC, FlowState
from eddyband.foam.named_arrays import NamedArrays
from eddyband.foam.own.series import Series
from eddyband.foam.reading import files
from eddyband.foam.reading.scanner import Scanner

RECORD = "eddyband.record"
_OF_THE_RUN = ("outcome", "mach", "weight", "windowTimes")
_HEAT = {
    "T": "T",
    "wall_T": "wallT",
    "wall_heat_flux": "wallHeatFlux",
    "wall_conductivity": "wallConductivity",
    "opening_T": "openingT",
}


@dataclass(frozen=True, eq=False)
class FlowRecord(NamedArrays):
    arrays: dict[str, Floats]  #: those of a window have its number and a slash in front
    series: Series
    forcing: float

    def __getitem__(self, name: str) -> Floats:
        return self.arrays.get(name, np.empty(0))

    @classmethod
    def read(cls, case: Path, forcing: float) -> Self:
        parts = files.processors(case)
        arrays = _joined(parts) if parts and (parts[0] / RECORD).exists() else _arrays(case)
        return cls(arrays, Series.read(case), forcing)

    @property
    def iterations(self) -> int:
        return int(self["outcome"][0])

    @property
    def is_settled(self) -> bool:
        return bool(self["outcome"][1])

    @property
    def error(self) -> float:
        """What is left in the worst answer, over its scale."""
        return float(self["outcome"][2])

    @property
    def swing(self) -> float:
        return float(self["outcome"][3])

    @property
    def has_temperature(self) -> bool:
        """Of the solver's own. A tracer may have the same name."""
        return "wallT" in self.arrays

    @property
    def typical_density(self) -> float | None:
        """Of the inflow, or else of the cells. None if the flow is incompressible."""
        if not len(self["rho"]):
            return None
        inflow = np.maximum(-self["openingFlux"], 0)
        if inflow.any():
            return float(np.average(self["openingRho"], weights=inflow))
        return float(self["rho"].mean())

    def state(self, density: float | None, monitors: tuple[tuple[str, ...], ...]) -> FlowState:
        """Of the last iteration."""
        return self._state(density, self.series.values(monitors))

    def windows(
        self, density: float | None, monitors: tuple[tuple[str, ...], ...]
    ) -> tuple[FlowState, ...]:
        """The last means, if the last iteration is not the answer."""
        times, states = self["windowTimes"], []
        for number in range(len(times) - 1):
            prefix = f"{number}/"
            own = {
                n.removeprefix(prefix): a for n, a in self.arrays.items() if n.startswith(prefix)
            }
            values = self.series.values(monitors, times[number : number + 2])
            states.append(replace(self, arrays=self.arrays | own)._state(density, values))
        return tuple(states)

    def _state(self, density: float | None, monitors: Floats) -> FlowState:
        fields: dict[str, Any] = self.state_fields()
        cells = len(fields["p"])
        # A case's own turbulence model may lack these. Only forces and walls are read from it.
        fields |= {name: np.ones(cells) for name in ("k", "omega") if not len(fields[name])}
        fields |= {name: fields[name] / (density or 1) for name in KINEMATIC}
        if self.has_temperature:
            fields |= {field: self[name].copy() for field, name in _HEAT.items()}
        if self["weight"].any():
            fields["gravity"] = self["weight"] / (density or 1)
        anisotropy = np.zeros((cells, 6))
        if len(stress := self.rows("stress", 6)):
            energy = np.maximum(stress @ packed(np.eye(3)), np.finfo(float).tiny)[:, None]
            anisotropy = stress / energy - packed(np.eye(3)) / 3
        return FlowState(
            **fields,
            anisotropy=anisotropy,
            forcing=self.forcing,
            density=density,
            monitors=monitors if len(monitors) else None,
        )


def _arrays(folder: Path) -> dict[str, Floats]:
    arrays: dict[str, Floats] = {}
    with (folder / RECORD).open("rb") as file:
        while line := file.readline():
            name, size = line.decode().split()
            arrays[name] = np.fromfile(file, np.float64, int(size))
    return arrays


def _joined(parts: Sequence[Path]) -> dict[str, Floats]:
    """In the order of the whole mesh."""

    def addresses(part: Path, name: str) -> Ints:
        return np.asarray(np.abs(Scanner(part / "constant/polyMesh" / name).array("label")))

    pieces = [_arrays(part) for part in parts]
    faces = [addresses(part, "faceProcAddressing") for part in parts]
    rows = {"": [addresses(part, "cellProcAddressing") for part in parts]}
    for kind in ("wall", "opening"):
        own = (piece[f"{kind}Faces"].astype(int) for piece in pieces)
        rows[kind] = [whole[local] for whole, local in zip(faces, own, strict=True)]
    orders = {kind: np.argsort(np.concatenate(each)) for kind, each in rows.items()}

    def joined(name: str) -> Floats:
        values = np.concatenate([piece[name] for piece in pieces])
        plain = name.rpartition("/")[2]
        order = orders[next((kind for kind in ("wall", "opening") if plain.startswith(kind)), "")]
        return values.reshape(len(order), -1)[order].ravel() if len(order) else values

    return {name: pieces[0][name] if name in _OF_THE_RUN else joined(name) for name in pieces[0]}
