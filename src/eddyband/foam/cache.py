"""The user's cache of what is built for each OpenFOAM.

<cache>/outlines/               of Python files, by their content: see dag/fingerprint.py
<cache>/openfoam-<version>-<installation>/
    include/                    headers, for Debian's package only
    objects/<unit>-<hash>.o     so that an edit recompiles only the units that see it
    <sources>/<compiler>/       libeddyband.so, libeddybandSST.so or libeddybandLive.so
"""

import hashlib
import os
import platform
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from eddyband.errors import EddybandError
from eddyband.foam.install import DEBIAN, OpenFoam


def cache_root() -> Path:
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache")
    return Path(os.environ.get("EDDYBAND_CACHE") or user_cache / "eddyband").expanduser().resolve()


def cache_folder(foam: OpenFoam) -> Path:
    """Where all that is built for this installation goes."""
    options = "" if foam.root == DEBIAN else foam.environment.get("WM_OPTIONS", "")
    # A patch or a rebuild need not change the version, but it changes the programs.
    program = Path(foam.program(foam.line.program) or "").read_bytes()
    build = hashlib.sha256(program).hexdigest()
    identity = (str(foam.root), foam.release, build, options, platform.machine())
    installation = hashlib.sha256(repr(identity).encode()).hexdigest()[:8]
    return cache_root() / f"openfoam-{foam.version}-{installation}"


@contextmanager
def locked_cache(foam: OpenFoam) -> Iterator[None]:
    """Wait for the sole right to write there. The kernel frees it if its holder is killed."""
    folder = cache_folder(foam)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / "lock"):
            yield
    except OSError as error:
        raise EddybandError(
            f"The library cannot be built in {folder}: {error}. "
            "Set EDDYBAND_CACHE to a folder that you can write to and that has room."
        ) from error
