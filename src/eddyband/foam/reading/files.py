"""Where a case keeps its files, whichever OpenFOAM wrote it."""

import gzip
import os
import re
import zlib
from pathlib import Path

from eddyband.errors import EddybandError
from eddyband.foam.reading.collated import collated_ranks, read_block, stored
from eddyband.foam.reading.limits import UNPACKED_BYTES, UNPACKED_GROWTH

FIELDS = ("U", "p", "k", "omega", "nut")
MESH_FILES = ("points", "faces", "owner", "neighbour", "boundary")
ADDRESSING = ("cellProcAddressing", "faceProcAddressing", "pointProcAddressing")
DECOMPOSITION = "constant/cellDecomposition"  # in a clean case: the rank of each cell
TURBULENCE = ("constant/momentumTransport", "constant/turbulenceProperties")
TRANSPORT = ("constant/physicalProperties", "constant/transportProperties")
OPTIONS = ("constant/fvOptions", "system/fvOptions", "constant/fvModels", "system/fvConstraints")
NUMERICS = ("system/controlDict", "system/fvSchemes", "system/fvSolution")
THERMOPHYSICAL = "constant/thermophysicalProperties"
ROTATING = "constant/MRFProperties"
SINGLE_FRAME = "constant/SRFProperties"
POROUS = "constant/porosityProperties"
MOVING = "constant/dynamicMeshDict"
OLD_TURBULENCE = "constant/RASProperties"
FUNCTIONS = "system/functions"
BOUNDARY_DATA = "constant/boundaryData"
DICTIONARIES = (
    *TURBULENCE,
    *TRANSPORT,
    *OPTIONS,
    *NUMERICS,
    THERMOPHYSICAL,
    ROTATING,
    SINGLE_FRAME,
    POROUS,
    MOVING,
    FUNCTIONS,
)
#: The directives that make a dictionary of a file and some arguments, and that file's folder.
CONFIGURED = {"#includeFunc": "system", "#includeConstraint": "system", "#includeModel": "constant"}

_HEAD_BYTES = 4096  # which hold a banner and a header, and in a collated file a second pair
_TIME = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_CASE = re.compile(r"^(\$FOAM_CASE|\$\{FOAM_CASE\}|<case>)|^<(system|constant)>")


def require_case(folder: Path) -> None:
    if not (folder / "system").is_dir():
        why = "it has no system folder" if folder.exists() else "it does not exist"
        raise EddybandError(
            f"{folder} is no OpenFOAM case: {why}. Give the folder that holds system and constant."
        )


def on_disk(path: Path) -> Path:
    """The path itself, or the collated file or folder that it is a part of."""
    return stored(path)[0]


def existing(folder: Path, *names: str, orig: bool = False) -> Path | None:
    """The first of these files that is there, plain or compressed.

    With `orig`, U.orig stands in for a missing U, as in the Foundation's releases.
    """
    suffixes = ("", ".gz", ".orig", ".orig.gz") if orig else ("", ".gz")
    paths = (folder / f"{name}{suffix}" for name in names for suffix in suffixes)
    return next((path for path in paths if on_disk(path).is_file()), None)


def required(folder: Path, *names: str, cure: str = "Restore it.") -> Path:
    if path := existing(folder, *names, orig=True):
        return path
    raise EddybandError(f"{folder / names[-1]} is missing. {cure}")


def contents(path: Path) -> bytes:
    """The bytes of a file, unpacked."""
    path, block = stored(path)
    try:
        if block is not None and path.suffix != ".gz":
            return read_block(path, block)
        if path.suffix != ".gz":
            return path.read_bytes()
        limit = max(UNPACKED_BYTES, UNPACKED_GROWTH * path.stat().st_size)
        data = bytearray()
        with gzip.open(path) as file:
            while len(data) <= limit and (piece := file.read(2**20)):
                data += piece
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise EddybandError(f"{path} is truncated or corrupt ({error}). Restore it.") from error
    except OSError as error:
        raise EddybandError(f"Cannot read {path}: {error.strerror}.") from error
    if len(data) > limit:
        raise EddybandError(
            f"{path} unpacks to more than the limit of {limit // 2**20} MB. "
            "If that is its true size, unpack it with gunzip."
        )
    return bytes(data)


def head(path: Path) -> str:
    """How a file begins. Nothing if it is unreadable: whoever needs it then reports why."""
    try:
        with (gzip.open if path.suffix == ".gz" else open)(on_disk(path), "rb") as file:
            return bytes(file.read(_HEAD_BYTES)).decode("latin-1")
    except (OSError, EOFError, zlib.error):
        return ""


def included(name: str, parent: Path, case: Path) -> Path:
    """The path that `#include "name"` means in the file `parent`."""
    if tag := _CASE.match(name):
        return case / (tag[2] or "") / name[tag.end() :].lstrip("/")
    return parent.parent / os.path.expandvars(re.sub("^~/", "$HOME/", name))


def named(name: str, case: Path) -> Path:
    """The path that the entry `file "name"` means. A solver runs in its case."""
    return included(name, case / "any", case)


def times(case: Path) -> list[Path]:
    """The time folders, latest first. `0.orig` comes last."""
    names = [path.name for path in on_disk(case).iterdir() if path.is_dir()]
    folders = [case / name for name in names if _TIME.fullmatch(name)]
    folders.sort(key=lambda path: (float(path.name), path.name), reverse=True)
    return folders + [case / name for name in ("0.orig", "0.org") if name in names]


def is_solved(time: Path) -> bool:
    """Whether a solver wrote this time folder, as opposed to a person."""
    return bool(_TIME.fullmatch(time.name)) and float(time.name) > 0


def solver_logs(case: Path) -> list[Path]:
    """The logs that a steady solver left in the case, under their usual names."""
    solver = re.compile(r"log|(log\.)?(simpleFoam|foamRun)(\..*)?", re.IGNORECASE)
    return sorted(path for path in case.iterdir() if solver.fullmatch(path.name) and path.is_file())


def processors(case: Path) -> list[Path]:
    if ranks := collated_ranks(case):
        return [case / f"processor{rank}" for rank in sorted(ranks)]
    folders = [path for path in case.iterdir() if re.fullmatch(r"processor\d+", path.name)]
    return sorted(folders, key=lambda path: int(path.name.removeprefix("processor")))


def latest(case: Path, *names: str) -> list[Path]:
    """The latest time that holds any of these fields: one folder, or one for each processor."""
    parts = processors(case)
    folders = [time for root in (case, *parts[:1]) for time in times(root)]
    found = [time for time in folders if existing(time, *names, orig=True)]
    if not found:
        return []
    time = max(found, key=lambda t: float(t.name) if _TIME.fullmatch(t.name) else -float("inf"))
    return [time] if time.parent == case else [part / time.name for part in parts]


def mesh_file(time: Path, name: str) -> Path | None:
    """A file of the mesh that belongs to a time folder: tools write meshes into times as well."""
    folders = times(time.parent)
    earlier = folders[folders.index(time) :] if time in folders else []
    places = [*(folder.name for folder in earlier), "constant"]
    return existing(time.parent, *(f"{place}/polyMesh/{name}" for place in places))


def plain_name(path: Path) -> str:
    """Without .gz and .orig."""
    return re.sub(r"(\.orig|\.gz)+$", "", path.name)
