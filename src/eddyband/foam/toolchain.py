"""The compiler that fits the installed OpenFOAM, and the flags that its headers need."""

import os
import platform
import re
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path

from eddyband.errors import EddybandError
from eddyband.foam.install import DEBIAN, OpenFoam

# As Debian compiled OpenFOAM. C++11 is also what wmake asks for up to v2306.
_DEBIAN_FLAGS = "-std=c++11 -DWM_DP -DWM_LABEL_SIZE=32 -DNoRepository -ftemplate-depth-100"
# Of wmake's flags, those that decide the language and the binary interface. A site's tuning, such
# as -march=native, stays out: a cluster's nodes differ, and share the cache.
_INTERFACE = re.compile(
    r"-(D|std=|stdlib=|m64$|pthread$|ftemplate-depth|fabi-|-sysroot=|-gcc-toolchain=)"
)
# The Foundation's wmake does not show its command, so make reads its rules.
_SHOW_RULES = (
    "--eval=GENERAL_RULES = $(WM_DIR)/rules/General",
    "--eval=include $(GENERAL_RULES)/general",
    "--eval=show: ; $(info $(CC) $(c++FLAGS))",
    "show",
)


@dataclass(frozen=True)
class Toolchain:
    compiler: str  #: its full path
    flags: tuple[str, ...]
    version: str  #: of the compiler, and of the C library that it builds against


def find_toolchain(foam: OpenFoam) -> Toolchain:
    """g++ for Debian's package, which has no wmake. Otherwise, what wmake would call."""
    if foam.root == DEBIAN:
        words = ["g++", *_DEBIAN_FLAGS.split(), f"-DOPENFOAM={foam.version}"]
    else:
        words = _wmake_command(foam)
    # conda-forge's wmake takes the compiler's name from GXX, which only conda's own compiler sets.
    name = "g++" if words[0].startswith("-") else words[0]
    compiler = foam.program(name)
    if compiler is None:
        cure = "Install it, or load its module along with OpenFOAM's"
        if foam.root == DEBIAN:
            cure = "Run `sudo apt-get install g++ dpkg-dev`"
        raise EddybandError(f"The C++ compiler {name} is not on the PATH. {cure}.")
    version = _printed([compiler, "--version"], foam).splitlines()[0]
    return Toolchain(compiler, interface_flags(words), " ".join([version, *platform.libc_ver()]))


def interface_flags(words: list[str]) -> tuple[str, ...]:
    """Those words of a compiler's command that a portable library must share with OpenFOAM."""
    return tuple(filter(_INTERFACE.match, words))


def library_folders(foam: OpenFoam) -> list[str]:
    """Where OpenFOAM's libraries are, in the order that its programs search them."""
    if foam.root == DEBIAN:
        return []
    folders = foam.environment.get("LD_LIBRARY_PATH", "").split(":")
    # conda-forge's programs find theirs without LD_LIBRARY_PATH.
    if own := foam.environment.get("FOAM_LIBBIN"):
        folders += [own, f"{own}/{foam.environment.get('FOAM_MPI', 'dummy')}", f"{own}/dummy"]
    return [folder for folder in dict.fromkeys(folders) if folder and Path(folder).is_dir()]


def _wmake_command(foam: OpenFoam) -> list[str]:
    wmake = foam.program("wmake")
    if wmake is None:
        raise EddybandError(
            f"The OpenFOAM in {foam.root} has no wmake on its PATH. Install all of it, such as "
            "openfoam.com's development package (openfoam2406-dev), and source its etc/bashrc."
        )
    if (make := foam.program("make")) is None:
        raise EddybandError("OpenFOAM's wmake needs make, which is not on the PATH. Install it.")
    if foam.line.is_foundation:
        command = [make, "-s", "-f", os.devnull, *_SHOW_RULES]
    else:
        command = [wmake, "-show-compile-cxx"]
    return shlex.split(_printed(command, foam).splitlines()[-1])


def _printed(command: list[str], foam: OpenFoam) -> str:
    done = subprocess.run(
        command, env=foam.environment, stdin=subprocess.DEVNULL, capture_output=True, text=True
    )
    if done.returncode or not done.stdout.strip():
        raise EddybandError(f"`{shlex.join(command)}` failed: {done.stderr.strip()}")
    return done.stdout.strip()
