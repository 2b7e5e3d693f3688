"""What our C++ tells of a flow: arrays by name, from a case in memory or from a solver's record."""

from abc import ABC, abstractmethod
from typing import Any

from eddyband.arrays import Floats

#: The fields of a `FlowState` that are stored as they are, with their names there and components.
_STATE = {
    "U": ("U", 3),
    "p": ("p", 1),
    "k": ("k", 1),
    "omega": ("omega", 1),
    "nut": ("nut", 1),
    "wall_shear": ("wallShear", 3),
    "wall_pressure": ("wallPressure", 1),
    "wall_traction": ("wallTraction", 3),
    "opening_flux": ("openingFlux", 1),
    "opening_total_pressure": ("openingTotalPressure", 1),
}


class NamedArrays(ABC):
    @abstractmethod
    def __getitem__(self, name: str) -> Floats:
        """Flat."""

    def rows(self, name: str, width: int) -> Floats:
        """A copy of a field or result that has `width` components."""
        return self[name].reshape(-1, width).copy()

    def state_fields(self) -> dict[str, Any]:
        return {
            field: self.rows(name, width) if width > 1 else self[name].copy()
            for field, (name, width) in _STATE.items()
        }
