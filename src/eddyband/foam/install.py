"""Find the installed OpenFOAM. Every job asks, so only a set-up line costs a subprocess."""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from eddyband.errors import EddybandError
from eddyband.foam.line import COM, FOUNDATION_VERSIONS, OLDEST_COM, SUPPORTED, Line, line_of

SETUP_VARIABLE = "EDDYBAND_OPENFOAM_SETUP"  # carries the config's `openfoam_setup` into jobs
DEBIAN = Path("/usr/share/openfoam")

_SOURCE_IT = "source its etc/bashrc, or put the line that does so in the config as `openfoam_setup`"


@dataclass(frozen=True)
class OpenFoam:
    version: str  #: such as "1912" for openfoam.com's, or "13" for the Foundation's
    root: Path  #: WM_PROJECT_DIR
    environment: dict[str, str] = field(repr=False)  #: all of it, as its programs need it

    @property
    def line(self) -> Line:
        return line_of(self.version)

    @property
    def release(self) -> str:
        """The version, with its patch level if it has one: "2406.241212", or "13-441953dfbb42"."""
        if (stamp := self.root / ".build").is_file() and self.line.is_foundation:
            commit = re.search(r"-(\w+)", stamp.read_text(errors="replace"))
            return f"{self.version}-{commit[1]}" if commit else self.version
        patch = _setting(self.root / "META-INFO/api-info", "patch")
        return self.version if patch in ("", "0") else f"{self.version}.{patch}"

    def __str__(self) -> str:
        return f"OpenFOAM {'' if self.line.is_foundation else 'v'}{self.release}"

    def program(self, name: str) -> str | None:
        """The full path of a program, if this installation's PATH has it."""
        return shutil.which(name, path=self.environment.get("PATH"))


def find_openfoam() -> OpenFoam:
    """A sourced installation, else that of the config's set-up line, else Debian's package."""
    environment = dict(os.environ)
    setup = environment.get(SETUP_VARIABLE, "").strip()
    if setup and Path(environment.get("WM_PROJECT_DIR") or DEBIAN) == DEBIAN:
        environment = _environment_after(setup)
    root = Path(environment.get("WM_PROJECT_DIR") or DEBIAN)
    if not (root / "etc/controlDict").is_file():
        found = "OpenFOAM was not found" if root == DEBIAN else f"{root} holds no OpenFOAM"
        raise EddybandError(
            f"{found}. On Debian or Ubuntu run `sudo apt-get install openfoam`; "
            f"elsewhere install {SUPPORTED}, and {_SOURCE_IT}."
        )
    environment["WM_PROJECT_DIR"] = str(root)
    environment["FOAM_FILEHANDLER"] = "uncollated"  # we read and write each rank's own files
    environment.pop("FOAM_IORANKS", None)
    foam = OpenFoam(_release(root, environment), root, environment)
    if not foam.program(foam.line.program):
        raise EddybandError(
            f"OpenFOAM is in {root}, but {foam.line.program} is not on the PATH. Compile that "
            f"installation if it is not yet, and {_SOURCE_IT}."
        )
    if root != DEBIAN and environment.get("WM_PRECISION_OPTION", "DP") != "DP":
        raise EddybandError(
            f"The OpenFOAM in {root} is set to WM_PRECISION_OPTION="
            f"{environment['WM_PRECISION_OPTION']}, and eddyband needs double precision, DP."
        )
    return foam


def installed_line() -> Line:
    """Without any OpenFOAM, cases are read as for openfoam.com's."""
    try:
        return find_openfoam().line
    except EddybandError:
        return COM


def require_com(what: str) -> OpenFoam:
    """The installed OpenFOAM, if it is of the line that has our own solver. `what` needs that."""
    if (foam := find_openfoam()).line.is_foundation:
        raise EddybandError(
            f"{what} needs an OpenFOAM from openfoam.com, and {foam.root} is the Foundation's. "
            "Install one beside it, by `sudo apt-get install openfoam` or from conda-forge. Then "
            f"use a shell in which neither the Foundation's is sourced (`wmUnset`) nor does "
            f"{SETUP_VARIABLE} name it. The Foundation's runs any case with the model `live`."
        )
    return foam


def _release(root: Path, environment: dict[str, str]) -> str:
    """openfoam.com numbers its releases yymm; the Foundation counts 7, 8, ... and `dev`."""
    name = environment.get("WM_PROJECT_VERSION", "")
    if api := _setting(root / "META-INFO/api-info", "api"):
        name = api
    elif root == DEBIAN or not name:
        name = _setting(root / "etc/bashrc", "WM_PROJECT_VERSION")
    if name in FOUNDATION_VERSIONS:
        return name
    release = re.match(r"v?(\d{4})", name)
    if not release or int(release[1]) < OLDEST_COM:
        raise EddybandError(
            f"{root} is OpenFOAM {name or 'of an unknown version'}, and eddyband needs "
            f"{SUPPORTED}. Start a shell without it, install one of those, and {_SOURCE_IT}."
        )
    return release[1]


def _setting(file: Path, name: str) -> str:
    text = file.read_text(errors="replace") if file.is_file() else ""
    match = re.search(rf"^(?:export )?{name}=(\S+)", text, re.MULTILINE)
    return match[1] if match else ""


@cache
def _shell_after(setup: str) -> subprocess.CompletedProcess[bytes]:
    """Also a line that fails is run only once, since each file that is read asks again."""
    # A login shell, because that is where clusters define `module`. The exit status of the line
    # is no guide: OpenFOAM's bashrc returns that of its last test.
    return subprocess.run(
        ["bash", "-lc", f"{setup}\nprintf '\\0'; env -0"],
        stdin=subprocess.DEVNULL,
        capture_output=True,
    )


def _environment_after(setup: str) -> dict[str, str]:
    shell = _shell_after(setup)
    printed, *entries = os.fsdecode(shell.stdout).split("\0")
    environment = dict(entry.split("=", 1) for entry in entries if "=" in entry)
    if not environment.get("WM_PROJECT_DIR"):
        output = (printed + shell.stderr.decode(errors="replace")).strip()
        raise EddybandError(
            f"The set-up line `{setup}`, from the config's `openfoam_setup` or {SETUP_VARIABLE}, "
            "did not set WM_PROJECT_DIR. Mend it so that blockMesh runs after it in a new shell."
            + (f" It printed:\n{output}" if output else "")
        )
    return environment
