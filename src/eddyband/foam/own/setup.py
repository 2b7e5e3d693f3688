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
    version: str = ""  #: of the OpenFOAM that it was written for

    @classmethod
    def read(cls, case: Path) -> Self:
        keys = json.loads((case / SETUP).read_bytes())
        lists = {"scalars": tuple(keys["scalars"]), "monitors": tuple(map(tuple, keys["monitors"]))}
        return cls(**keys | lists)

    def require_its_openfoam(self) -> None:
        """A copy is written for one line. The Foundation's versions spell many entries anew."""
        line, foam = FOUNDATION if self.application == FOUNDATION.runner else COM, find_openfoam()
        if line.site != foam.line.site or (line.is_foundation and self.version != foam.version):
            raise EddybandError(
                f"The results of {self.source} are from {line.site}'s OpenFOAM {self.version}, "
                f"but {foam} is in use. Source the other one, or solve the case again."
            )

    def write(self, case: Path) -> None:
        (case / SETUP).write_text(json.dumps(asdict(self), indent=2) + "\n")


def is_own(case: Path) -> bool:
    return (case / SETUP).exists()
