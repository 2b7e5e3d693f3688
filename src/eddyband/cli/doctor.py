"""`eddyband doctor`: what is installed, what is missing, and how to mend it."""

import os
import shutil
import subprocess
import sys
import textwrap
from collections.abc import Callable
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from eddyband.config.load import CONFIG_FILE
from eddyband.dag.configure import checked_config
from eddyband.dag.ranks import try_two_ranks
from eddyband.errors import EddybandError
from eddyband.foam.build import RECORDER, library_path
from eddyband.foam.headers import headers
from eddyband.foam.install import SETUP_VARIABLE, find_openfoam, installed_line
from eddyband.foam.live_library import live_library
from eddyband.foam.mpi import Ranks
from eddyband.foam.runtime import runtime_variables
from eddyband.foam.toolchain import find_toolchain
from eddyband.sources.benchmark import BY_HAND, DOWNLOADS, data_folder, manifest

_SINFO_SECONDS = 20
# In a process of its own: a library that does not fit OpenFOAM can abort as it loads. numpy and
# scipy come first, as in a job, because they bring in a C++ runtime.
_LOAD = "import ctypes, sys, numpy, scipy.sparse; ctypes.CDLL(sys.argv[1], ctypes.RTLD_GLOBAL)"


def doctor() -> bool:
    """Print a line for each thing that eddyband uses, and return whether cases can be solved.

    The libraries are built if the cache lacks them. What only some studies need is a `note`.
    """
    config_is_sound = not CONFIG_FILE.exists() or _report("Config", _config)
    needed = {
        "OpenFOAM": _openfoam,
        "Compiler": _compiler,
        "Headers": _headers,
        "Library": _library,
        "Closure": _closure,
    }
    can_solve = True
    for name, check in needed.items():
        if can_solve and check is _library and installed_line().is_foundation:
            _report(name, check, failure="note")
        elif can_solve:
            can_solve = _report(name, check)
        else:
            _print("-", name, "not checked: mend the line above first")
    if can_solve:
        _report("MPI", _mpi, failure="note")
    for name, check in {"Training": _torch, "Data": _data, "SLURM": _slurm}.items():
        _report(name, check, failure="note")
    return config_is_sound and can_solve


def _report(name: str, check: Callable[[], str], failure: str = "FAIL") -> bool:
    try:
        _print("ok", name, check())
    except EddybandError as error:
        _print(failure, name, str(error))
        return False
    return True


def _print(mark: str, name: str, text: str) -> None:
    head = f"{mark:<6}{name:<10}"
    print(head + textwrap.indent(text, " " * len(head)).lstrip(), flush=True)


def _config() -> str:
    """Check the config, and let the later checks see what its jobs would."""
    config = checked_config(CONFIG_FILE)
    if config.openfoam_setup:
        os.environ[SETUP_VARIABLE] = config.openfoam_setup
    if config.data and not os.environ.get("EDDYBAND_DATA"):
        os.environ["EDDYBAND_DATA"] = config.data
    return f"{CONFIG_FILE}, with the studies {', '.join(config.studies)}"


def _openfoam() -> str:
    foam = find_openfoam()
    return f"{str(foam).removeprefix('OpenFOAM ')} of {foam.line.site}, in {foam.root}"


def _compiler() -> str:
    toolchain = find_toolchain(find_openfoam())
    return f"{toolchain.compiler}: {toolchain.version}"


def _headers() -> str:
    return str(headers(find_openfoam()))


def _library() -> str:
    return _loaded(library_path())


def _closure() -> str:
    _loaded(library_path(RECORDER))
    return _loaded(live_library())


def _loaded(library: Path) -> str:
    foam = find_openfoam()
    # As in a job, whose LD_LIBRARY_PATH is that of its start.
    search = {"LD_LIBRARY_PATH": os.environ.get("LD_LIBRARY_PATH", "")}
    load = subprocess.run(
        [sys.executable, "-c", _LOAD, library],
        env=foam.environment | search | runtime_variables(foam),
        capture_output=True,
        text=True,
    )
    if load.returncode:
        output = "\n".join(load.stderr.strip().splitlines()[-3:])
        raise EddybandError(
            f"{library} does not load:\n{output}\nDelete its folder to have it built anew. "
            "If that does not help, source OpenFOAM before you start eddyband."
        )
    return str(library)


def _mpi() -> str:
    try:
        try_two_ranks()
    except EddybandError as error:
        raise EddybandError(f"Two ranks do not run, so each solve gets one core. {error}") from None
    return f"two ranks have run, by {Ranks(2).command(find_openfoam().environment)[0]}"


def _torch() -> str:
    try:
        return f"torch {version('torch')}"
    except PackageNotFoundError:
        raise EddybandError(
            "torch is not installed. Predicting works without it; to train, which the demo "
            "does, run `pip install torch`."
        ) from None


def _data() -> str:
    copy = data_folder(None)
    folder, cases = copy or DOWNLOADS, manifest().values()
    found = sum((folder / case.folder / "constant").is_dir() for case in cases)
    if found:
        return f"{found} of {len(cases)} reference flows in {folder}"
    raise EddybandError(
        f"{copy} has no reference flows. {BY_HAND} With neither set, they are downloaded."
        if copy
        else "Reference flows will be downloaded when a study needs them, unless EDDYBAND_DATA "
        "names a copy. The demo and `predict` need none."
    )


def _slurm() -> str:
    if not (shutil.which("sbatch") and shutil.which("sinfo")):
        raise EddybandError(
            "sbatch is not on the PATH, so jobs run on this machine. For profiles/slurm, start "
            "from a cluster's login node."
        )
    try:
        partitions = subprocess.check_output(
            ["sinfo", "--noheader", "--format=%P"],
            stderr=subprocess.PIPE,
            text=True,
            timeout=_SINFO_SECONDS,
        )
    except subprocess.SubprocessError:
        raise EddybandError(
            "Slurm is installed, but no controller answers. Run `sinfo` to see why; "
            "only profiles/slurm needs it."
        ) from None
    return f"partitions {', '.join(partitions.split())}; set yours in profiles/slurm/config.yaml"
