"""Find the installed OpenFOAM. Every job asks, so only a set-up line costs a subprocess."""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from eddyband.errors import EddybandError

SETUP_VARIABLE = "EDDYBAND_OPENFOAM_SETUP"  # carries the config's `openfoam_setup` into jobs
DEBIAN = Path("/usr/share/openfoam")
OLDEST = 1912

_SOURCE_IT = (
    "source the etc/bashrc of a release from openfoam.com, or put the line that does so in the "
    "config as `openfoam_setup`"
)


@dataclass(frozen=True)
class OpenFoam:
    version: str  #: the release as yymm, such as "1912"
    root: Path  #: WM_PROJECT_DIR
    environment: dict[str, str] = field(repr=False)  #: all of it, as its programs need it

    @property
    def release(self) -> str:
        """The version, with its patch level if it has one, such as "2406.241212"."""
        patch = _setting(self.root / "META-INFO/api-info", "patch")
        return self.version if patch in ("", "0") else f"{self.version}.{patch}"

    def program(self, name: str) -> str | None:
        """The full path of a program, if this installation's PATH has it."""
        return shutil.which(name, path=self.environment.get("PATH"))


def find_openfoam() -> OpenFoam:
    """A sourced installation, else that of the config's set-up line, else Debian's package."""
    environment = dict(os.environ)
    setup = environment.get(SETUP_VARIABLE, "").strip()
    if setup and Path(environment.get("WM_PROJECT_DIR") or DEBIAN) == DEBIAN:
        environment = dict(_environment_after(setup))
    root = Path(environment.get("WM_PROJECT_DIR") or DEBIAN)
    if not (root / "etc/controlDict").is_file():
        found = "OpenFOAM was not found" if root == DEBIAN else f"{root} holds no OpenFOAM"
        raise EddybandError(
            f"{found}. On Debian or Ubuntu run `sudo apt-get install openfoam`; "
            f"elsewhere {_SOURCE_IT}."
        )
    environment["WM_PROJECT_DIR"] = str(root)
    environment["FOAM_FILEHANDLER"] = "uncollated"  # we read and write each rank's own files
    environment.pop("FOAM_IORANKS", None)
    foam = OpenFoam(_release(root, environment), root, environment)
    if not foam.program("simpleFoam"):
        raise EddybandError(
            f"OpenFOAM is in {root}, but simpleFoam is not on the PATH. Compile that "
            f"installation if it is not yet, and {_SOURCE_IT}."
        )
    if root != DEBIAN and environment.get("WM_PRECISION_OPTION", "DP") != "DP":
        raise EddybandError(
            f"The OpenFOAM in {root} is set to WM_PRECISION_OPTION="
            f"{environment['WM_PRECISION_OPTION']}, and eddyband needs double precision, DP."
        )
    return foam


def _release(root: Path, environment: dict[str, str]) -> str:
    """openfoam.com numbers its releases yymm; the Foundation counts 7, 8, ... and `dev`."""
    name = environment.get("WM_PROJECT_VERSION", "")
    if api := _setting(root / "META-INFO/api-info", "api"):
        name = api
    elif root == DEBIAN or not name:
        name = _setting(root / "etc/bashrc", "WM_PROJECT_VERSION")
    release = re.match(r"v?(\d{4})", name)
    if not release:
        raise EddybandError(
            f"{root} is OpenFOAM {name or 'of an unknown version'}, not a release from "
            "openfoam.com. eddyband reads cases of the Foundation's releases (openfoam.org), but "
            f"cannot compile against them. Start a shell without it, and {_SOURCE_IT}."
        )
    if int(release[1]) < OLDEST:
        raise EddybandError(
            f"{root} is OpenFOAM v{release[1]}, and eddyband needs v{OLDEST} or later. "
            f"Start a shell without it, and {_SOURCE_IT}."
        )
    return release[1]


def _setting(file: Path, name: str) -> str:
    text = file.read_text(errors="replace") if file.is_file() else ""
    match = re.search(rf"^(?:export )?{name}=(\S+)", text, re.MULTILINE)
    return match[1] if match else ""


@cache
def _environment_after(setup: str) -> dict[str, str]:
    # A login shell, because that is where clusters define `module`. The exit status of the line
    # is no guide: OpenFOAM's bashrc returns that of its last test.
    shell = subprocess.run(
        ["bash", "-lc", f"{setup}\nprintf '\\0'; env -0"],
        stdin=subprocess.DEVNULL,
        capture_output=True,
    )
    printed, *entries = os.fsdecode(shell.stdout).split("\0")
    environment = dict(entry.split("=", 1) for entry in entries if "=" in entry)
    if not environment.get("WM_PROJECT_DIR"):
        output = (printed + shell.stderr.decode(errors="replace")).strip()
        raise EddybandError(
            f"The set-up line `{setup}`, from the config's `openfoam_setup` or {SETUP_VARIABLE}, "
            "did not set WM_PROJECT_DIR. Mend it so that simpleFoam runs after it in a new shell."
            + (f" It printed:\n{output}" if output else "")
        )
    return environment
