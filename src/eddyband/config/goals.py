"""What a comparison of designs is to minimise or maximise."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from eddyband.config.problems import suggestion

#: Words for a quantity, beside its name.
_WORDS = {"loss": "dp", "drag": "cd", "lift": "cl", "moment": "cm", "recovery": "cpr"}
_WORDS |= {"shear": "shear_max"}
_QUANTITIES = (
    *("dp", "Cpr", "Cd", "Cl", "Cm", "Cf", "Fx", "Fy", "Fz", "Faxial", "Fstream", "split"),
    *("secondary", "separation", "reattachment", "Ux", "Uy", "Uz", "p", "k", "T"),
    *("Nu", "Q", "q", "Twall", "Tout", "torque", "power", "shear", "monitor"),
)


@dataclass(frozen=True)
class Goal:
    quantity: str  #: as the user wrote it
    sign: int  #: 1 to minimise, and -1 to maximise

    @classmethod
    def of(cls, minimise: str | None, maximise: str | None) -> "Goal | None":
        if minimise and maximise:
            raise ValueError("give one goal: either `minimise` or `maximise`")
        if minimise:
            return cls(checked_goal(minimise), 1)
        return cls(checked_goal(maximise), -1) if maximise else None

    def among(self, names: Iterable[str]) -> str | None:
        """The name that it means. Without a place, that is the whole flow, or else the only one."""
        quantity, place = _parts(self.quantity)
        places = {_parts(name)[1]: name for name in names if _parts(name)[0] == quantity}
        if "@" not in self.quantity and len(places) == 1:
            return next(iter(places.values()))
        columns = [name for each, name in places.items() if each.startswith(f"{place}:")]
        return places.get(place, columns[0] if len(columns) == 1 else None)  # of a monitor


def checked_goal(text: str) -> str:
    """A slip of the pen is found here, before anything is solved."""
    quantity = re.sub("_(pressure|viscous|max|min)$", "", _parts(text)[0])
    if quantity not in map(_folded, _QUANTITIES):
        raise ValueError(
            f"{text!r} is no quantity. {suggestion(quantity, [*_QUANTITIES, *_WORDS])}"
        )
    return text


def _parts(name: str) -> tuple[str, str]:
    quantity, _, place = name.strip().partition("@")
    return _WORDS.get(_folded(quantity), _folded(quantity)), place or "all"


def _folded(quantity: str) -> str:
    """Capitals only tell a heat flow from its flux."""
    return quantity if quantity == "Q" else quantity.lower()
