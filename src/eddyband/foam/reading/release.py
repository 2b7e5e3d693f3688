"""Which OpenFOAM a case is for: its releases read the same words differently."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from eddyband.foam.install import require_com
from eddyband.foam.reading import files
from eddyband.foam.reading.entries import text
from eddyband.foam.reading.lenient import LenientReader

_VERSION = re.compile(r"\bVersion:\s*(?:OpenFOAM-)?([\w.+]+)")
_FIRST_YYMM = 1606
_FOUNDATION_NAMES = re.compile(r"\b(foamRun|incompressibleFluid|libmomentumTransportModels)\b")
_FOUNDATION_FILES = (
    "constant/momentumTransport",
    "constant/physicalProperties",
    "constant/fvModels",
    "system/fvConstraints",
)


@dataclass(frozen=True)
class Release:
    foundation: bool  #: openfoam.org's line, or else openfoam.com's
    number: int | None  #: 7 or 2406; None if the case does not show it
    evidence: str  #: what shows it, as the end of a sentence

    @property
    def com_number(self) -> int:
        """The release of openfoam.com that reads the case as its own does; 0 for the Foundation."""
        return 0 if self.foundation else self.number or installed()

    def __str__(self) -> str:
        if self.foundation:
            return f"OpenFOAM {self.number}" if self.number else "the Foundation's OpenFOAM"
        return f"OpenFOAM v{self.number}" if self.number else "openfoam.com's OpenFOAM"


UNSTATED = Release(False, None, "nothing in it rules that out")


def installed() -> int:
    """The release that an imported copy is written for."""
    return int(require_com("Importing a case, for `--solver newton` or `simple`,").version)


def release_of(case: Path) -> Release:
    """From the strongest evidence. People copy banners from case to case, so those come last."""
    times = files.latest(case, *files.FIELDS)[:1]
    omega = [_banner(files.existing(time, "omega", orig=True), case) for time in times]
    written = omega if times and files.is_solved(times[0]) else []
    logs = [_banner(log, case) for log in files.solver_logs(case)]
    system = [_banner(files.existing(case, name, orig=True), case) for name in files.DICTIONARIES]
    by_hand = [release for release in (*omega, *system) if release]
    votes = Counter(release.foundation for release in by_hand)
    by_hand.sort(key=lambda release: -votes[release.foundation])
    if sign := _foundation_in_control(case):
        by_hand = [release for release in by_hand if release.foundation]
        by_hand.append(Release(True, None, f"its controlDict names {sign}"))
    stated = [release for release in (*written, *logs, *by_hand) if release]

    own = [name for name in _FOUNDATION_FILES if files.existing(case, name, orig=True)]
    shared = ("constant/turbulenceProperties", "constant/transportProperties")
    if own and not all(files.existing(case, name) for name in shared):
        by_files = Release(True, None, f"it has {own[0]}")
        return next((release for release in stated if release.foundation), by_files)
    return stated[0] if stated else UNSTATED


def _foundation_in_control(case: Path) -> str:
    """A solver or a library that only the Foundation has, or nothing."""
    control = LenientReader(case, skip={"functions"}).resolvable("system/controlDict")
    words = " ".join(text(control, key) for key in ("application", "solver", "libs"))
    found = _FOUNDATION_NAMES.search(words)
    return found[0] if found else ""


def _banner(path: Path | None, case: Path) -> Release | None:
    """The release that the comment at the top of a file or a log names."""
    if path is None:
        return None
    head = files.head(path).partition("FoamFile")[0]
    version = found[1] if (found := _VERSION.search(head)) else ""
    digits = re.match(r"v?(\d+)", version)
    number = int(digits[1]) if digits else None
    evidence = f"the banner of {files.on_disk(path).relative_to(case)} says so"
    if number and number >= _FIRST_YYMM:
        return Release(False, number, evidence)
    if "openfoam.com" in head.lower():
        return Release(False, None, evidence)
    return Release(True, number, evidence) if "openfoam.org" in head.lower() else None
