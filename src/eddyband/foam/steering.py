"""simpleFoam stopped by its error and not by its residual. cpp/solver/steering.H says how."""

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from eddyband.fields import Correction
from eddyband.foam.session import Session
from eddyband.foam.workcase import CORRECTION_FIELDS, MODEL_FILE
from eddyband.foam.writer import amend, listed

#: U grows without bound once it is so many times what it was after a run's start-up. From rest,
#: a flow gathers speed at most in proportion to the iterations.
RUNAWAY = 100.0

_WINDOW = re.compile(r"^Window: change (\S+) distance (\S+) amplitude (\S+) (\w+)$", re.MULTILINE)


@dataclass(frozen=True, eq=False)
class Steering:
    relative: float  #: the error that may be left, over the distance from the start
    tolerance: float  #: an error that is small enough in any case
    max_error: float = 1.0  #: one that is too large in any case
    patience: int = 150  #: iterations before it may be found to oscillate
    stall_ratio: float = 0.8  #: it has stalled if its last half leaves this fraction of the error
    runaway: float = RUNAWAY
    mixed: bool = False  #: by Anderson's method
    #: For defect correction: the correction of which the start is taken to be the exact solution.
    origin: Correction | None = None

    def write(self, case: Path, session: Session, correction: Correction) -> None:
        """Set a scratch case up, whose time 0 is written."""
        given = vars(self) | {"origin": self.origin is not None}
        entries = {key: str(value).lower() for key, value in given.items()}
        if self.origin and correction.live:
            assert self.origin.live, "The closure cannot come in during a run."
            entries["closure"] = listed(correction.live.numbers())
        amend(case / MODEL_FILE, {"RAS": {"RASModel": "solverSST", "steering": entries}})
        if self.origin is None:
            return
        session.set_correction(correction)
        with tempfile.TemporaryDirectory(dir=case) as folder:
            session.write(Path(folder))
            for name in CORRECTION_FIELDS:
                Path(folder, name).rename(case / "0" / f"{name}Next")


@dataclass(frozen=True)
class Window:
    """What the stopping rule found of the mean over some iterations."""

    change: float  #: from the mean over the window before
    distance: float  #: from the start
    amplitude: float  #: the distance of its last iteration
    verdict: str  #: converged, oscillating, growing or moving

    @property
    def error(self) -> float:
        return max(self.change, self.amplitude)


def last_window(log: str) -> Window | None:
    if not (found := _WINDOW.findall(log)):
        return None
    change, distance, amplitude, verdict = found[-1]
    return Window(float(change), float(distance), float(amplitude), verdict)
