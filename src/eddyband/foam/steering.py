"""simpleFoam stopped by its error and not by its residual. cpp/steering.H says how."""

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from foamlib import FoamFile

from eddyband.fields import Correction
from eddyband.foam.session import Session
from eddyband.foam.workcase import CORRECTION_FIELDS

_WINDOW = re.compile(r"^Window: change (\S+) distance (\S+) swing (\S+) (\w+)$", re.MULTILINE)


@dataclass(frozen=True, eq=False)
class Steering:
    share: float  #: the error that may be left, over the distance from the start
    least: float  #: an error that is small enough in any case
    most: float = 1.0  #: one that is too large in any case
    patience: int = 150  #: iterations before it may be found to swing
    fall: float = 0.8  #: the least share of its error that the last half of a swing leaves
    mixed: bool = False  #: by Anderson's method
    held: Correction | None = None  #: the correction of which the start is taken for the solution

    def write(self, case: Path, session: Session, correction: Correction) -> None:
        """Set a scratch case up, whose time 0 is written."""
        properties: Any = FoamFile(case / "constant/turbulenceProperties")
        properties["RAS", "steering"] = vars(self) | {"held": self.held is not None}
        if self.held is None:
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
    swing: float  #: the distance of its last iteration
    verdict: str  #: converged, swinging or moving

    @property
    def error(self) -> float:
        return max(self.change, self.swing)


def last_window(log: str) -> Window | None:
    if not (found := _WINDOW.findall(log)):
        return None
    change, distance, swing, verdict = found[-1]
    return Window(float(change), float(distance), float(swing), verdict)
