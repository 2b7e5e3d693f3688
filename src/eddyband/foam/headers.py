"""OpenFOAM's headers. Debian's binary packages have none, so they come from its source package."""

import logging
import re
import shutil
import subprocess
from collections.abc import Iterable
from pathlib import Path

from eddyband.atomic import whole
from eddyband.errors import EddybandError
from eddyband.foam.cache import cache_folder, locked_cache
from eddyband.foam.install import DEBIAN, OpenFoam

# Below src/. All their headers go into one folder, as wmake's lnInclude does for each.
# Where two have a file of the same name, the later one counts.
_FOLDERS = (
    "thermophysicalModels/basic",
    "thermophysicalModels/specie",
    "transportModels/compressible",
    "TurbulenceModels/compressible",
    "OpenFOAM",
    "OSspecific/POSIX",
    "finiteVolume",
    "fvOptions",
    "meshTools",
    "surfMesh",
    "fileFormats",
    "TurbulenceModels/turbulenceModels",
    "TurbulenceModels/incompressible",
    "transportModels/incompressible",
)
_NEWEST = "fluidThermo.H"  # the caches of earlier releases lack it, and are filled anew
_ALWAYS_INCLUDED = ("OpenFOAM/lnInclude", "OSspecific/POSIX/lnInclude")
_APT = Path("/etc/apt")


def headers(foam: OpenFoam) -> Path:
    """The folder with this installation's headers. Debian's are fetched into the cache once."""
    if foam.root != DEBIAN:
        return _source_folder(foam)
    include = cache_folder(foam) / "include"
    if not (include / _NEWEST).exists():
        with locked_cache(foam):
            if not (include / _NEWEST).exists():
                _fetch(include)
    return include


def include_folders(foam: OpenFoam, names: Iterable[str]) -> list[Path]:
    """The folders that every library includes, and `names`, which are paths below src/."""
    if foam.root == DEBIAN:
        return [headers(foam)]
    return [headers(foam) / name for name in (*names, *_ALWAYS_INCLUDED)]


def _source_folder(foam: OpenFoam) -> Path:
    usual = Path(foam.environment.get("FOAM_SRC") or foam.root / "src")
    conda = foam.root / f"include/OpenFOAM-{foam.version}/src"  # though its FOAM_SRC is as usual
    for src in (usual, conda):
        if (src / "finiteVolume/lnInclude").is_dir():
            return src
    raise EddybandError(
        f"The OpenFOAM in {foam.root} has no headers in {usual}. "
        "Install all of it, such as openfoam.com's development package (openfoam2406-dev)."
    )


def _fetch(target: Path) -> None:
    """Make `target` an include folder for the installed package. Needs the network, but no root.

    The system's apt set-up is only read: lists and downloads go to a private folder.
    """
    logging.getLogger(__name__).warning("Fetching OpenFOAM's headers with apt-get source, once.")
    version = _run("dpkg-query", "--show", "--showformat=${source:Version}", "openfoam")
    with whole(target) as include:
        apt = include / "apt"
        for folder in ("sources", "lists/partial", "cache"):
            (apt / folder).mkdir(parents=True)
        _write_source_entries(apt / "sources")
        private = (
            "-oDir::Etc::sourcelist=/dev/null",
            f"-oDir::Etc::sourceparts={apt / 'sources'}",
            f"-oDir::State::lists={apt / 'lists'}",
            f"-oDir::Cache={apt / 'cache'}",
        )
        # A third party's repository may offer no sources; only the second command must succeed.
        _run("apt-get", *private, "update", check=False)
        _run("apt-get", *private, "source", f"openfoam={version}", cwd=apt)
        _gather(next(apt.glob("openfoam-*/src")), include)
        shutil.rmtree(apt)


def as_source_entries(text: str) -> str:
    """Turn the binary entries of an apt source list, in either format, into source entries."""
    text = re.sub(r"(?m)^[ \t]*deb-src\s.*$", "", text)
    text = re.sub(r"(?m)^[ \t]*deb(?=\s)", "deb-src", text)
    return re.sub(r"(?mi)^Types:.*$", "Types: deb-src", text)


def _write_source_entries(folder: Path) -> None:
    for index, file in enumerate([_APT / "sources.list", *_APT.glob("sources.list.d/*")]):
        if file.suffix in (".list", ".sources") and file.is_file():
            (folder / f"{index}{file.suffix}").write_text(as_source_entries(file.read_text()))


def _gather(src: Path, include: Path) -> None:
    # The one header that OpenFOAM includes by a longer path.
    nested = "incompressible/transportModel"
    shutil.copytree(src / "transportModels" / nested, include / nested)
    for folder in _FOLDERS:
        for file in (src / folder).rglob("*.[CHh]"):  # templates are defined in .C files
            file.replace(include / file.name)


def _run(*command: str, cwd: Path | None = None, check: bool = True) -> str:
    try:
        return subprocess.run(command, cwd=cwd, check=check, capture_output=True, text=True).stdout
    except (OSError, subprocess.CalledProcessError) as error:
        output = getattr(error, "stderr", None) or str(error)
        raise EddybandError(
            f"OpenFOAM's headers could not be fetched. {command[0]} printed:\n{output.strip()}\n"
            "This needs the package dpkg-dev and, once, the network: run `eddyband doctor` on a "
            "machine that has both and shares this cache. Or source a release from openfoam.com, "
            "which brings its headers."
        ) from error
