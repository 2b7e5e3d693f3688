"""The file by which a copy says that its own solver runs it, and how."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

from eddyband.errors import EddybandError
from eddyband.foam.install import find_openfoam
from eddyband.foam.line import COM, FOUNDATION

SETUP = "system/eddyband.json"
NEEDS_LIVE = (
    "This flow is run by its own solver, which takes a live model alone. Use the shipped `live`."
)


@dataclass(frozen=True)
class Setup:
    source: str  #: the user's case, for messages
    application: str
    allow_code: bool
    scalars: tuple[str, ...] = ()  #: the fields that its function objects transport
    monitors: tuple[tuple[str, ...], ...] = ()  #: as `Baseline.monitors`
    density: float | None = None  #: as `FlowState.density`, once that is known

    @classmethod
    def read(cls, case: Path) -> Self:
        keys = json.loads((case / SETUP).read_bytes())
        lists = {"scalars": tuple(keys["scalars"]), "monitors": tuple(map(tuple, keys["monitors"]))}
        return cls(**keys | lists)

    def require_its_line(self) -> None:
        """A copy is written for one line of OpenFOAM."""
        line = FOUNDATION if self.application == FOUNDATION.runner else COM
        if line.site != (foam := find_openfoam()).line.site:
            raise EddybandError(
                f"The results of {self.source} are from an OpenFOAM of {line.site}, and this is "
                f"{foam} of {foam.line.site}. Source the other one, or solve the case again."
            )

    def write(self, case: Path) -> None:
        (case / SETUP).write_text(json.dumps(asdict(self), indent=2) + "\n")


def is_own(case: Path) -> bool:
    return (case / SETUP).exists()
