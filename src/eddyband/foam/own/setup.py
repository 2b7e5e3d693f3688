"""The file by which a copy says that its own solver runs it, and how."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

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

    def write(self, case: Path) -> None:
        (case / SETUP).write_text(json.dumps(asdict(self), indent=2) + "\n")


def is_own(case: Path) -> bool:
    return (case / SETUP).exists()
