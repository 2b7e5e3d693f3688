"""Compile our libraries, once for each OpenFOAM, compiler and state of the sources.

The compiler is called directly. A folder's Make/files names its units and its library, and
Make/options the include folders and the libraries that it needs. A library that the Foundation's
OpenFOAM can build has a Make/options.foundation too.
"""

# The solver includes cpp/live too, but that acts on no frozen model: see live_library.py.
# depends on: cpp/arrays/**/*
# depends on: cpp/closure/**/*
# depends on: cpp/line/**/*
# depends on: cpp/solver/**/*

import hashlib
import logging
import os
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from eddyband.atomic import whole
from eddyband.errors import EddybandError
from eddyband.foam.cache import cache_folder, locked_cache
from eddyband.foam.cpp_text import without_comments
from eddyband.foam.headers import headers, include_folders
from eddyband.foam.install import OpenFoam, find_openfoam, require_com
from eddyband.foam.toolchain import Toolchain, find_toolchain, library_folders
from eddyband.processes import die_with_parent

#: The turbulence model of the frozen corrections alone, which an exported case loads.
CLOSURE = Path(__file__).with_name("cpp") / "closure"
#: The residual, the LU and the steering of SIMPLE. Its library holds the closure too.
SOLVER = CLOSURE.with_name("solver")
#: The function object that follows a case's own solver.
RECORDER = CLOSURE.with_name("recorder")

_OUR_SOLVER = "Our own solver, for Newton's method, frozen models and training,"
_FLAGS = ("-O3", "-fPIC")
# Our library and OpenFOAM's hold copies of the same templates. With this, our model runs its own
# in simpleFoam, as it does in Python. In conda-forge's v2412, OpenFOAM's copy of the viscous
# stress is miscompiled: a laminar pipe needs 25% too much pressure.
_OWN_FUNCTIONS = "-Wl,-Bsymbolic-functions"
_INCLUDE = re.compile(rb'^\s*#\s*include\s+"([^"]+)"', re.MULTILINE)

Files = dict[str, bytes]  # contents, by name


def library_path(sources: Path = SOLVER) -> Path:
    """The library for the installed OpenFOAM, built now if the cache lacks it.

    It finds OpenFOAM's libraries without LD_LIBRARY_PATH, but they read WM_PROJECT_DIR as they
    load: put `find_openfoam().environment` into os.environ first.
    """
    foam = find_openfoam()
    if not (options := sources / foam.line.make_options).exists():
        require_com(_OUR_SOLVER)
    *listed, _, _, target = (sources / "Make/files").read_text().split()  # LIB = <target>
    name, units = f"{Path(target).name}.so", sorted(Path(unit).name for unit in listed)
    files = _files_of(units, sources, options.read_bytes())
    builds = cache_folder(foam) / _digest(_FLAGS, _OWN_FUNCTIONS, _code(files))
    try:
        toolchain = find_toolchain(foam)
    except EddybandError:
        # A compute node often has no compiler, and takes what the login node built.
        if built := list(builds.glob(f"[!.]*/{name}")):
            return max(built, key=lambda library: library.stat().st_mtime)
        raise
    library = builds / _digest(toolchain.version, toolchain.flags) / name
    if not library.exists():
        headers(foam)  # their download takes the same lock
        with locked_cache(foam):
            if not library.exists():
                _build(foam, toolchain, units, files, library)
        if sources == SOLVER:  # for such a node too
            library_path(CLOSURE)
    return library


def _files_of(units: list[str], sources: Path, options: bytes) -> Files:
    """Make/options, the units, and all that they include from our own folders."""
    folders = [sources / name for name in re.findall(r"-I(\.\./\S+)", options.decode())]
    paths = [path for folder in (*folders, sources) for path in folder.glob("*.[CH]")]
    within_reach = {path.name: path.read_bytes() for path in paths}
    files = {"options": options}
    for unit in units:
        files |= _seen_by(unit, within_reach)
    return files


def _build(
    foam: OpenFoam, toolchain: Toolchain, units: list[str], files: Files, library: Path
) -> None:
    options = without_comments(files["options"]).decode()
    options = options.replace("$(WM_PROJECT_VERSION)", foam.version)
    with whole(library.parent) as work:
        # From a copy, so that an edit during the build cannot end up under the old hash.
        work.mkdir(parents=True)
        for name, content in files.items():
            (work / name).write_bytes(content)
        objects = _compile(foam, toolchain, units, files, options, work)
        _link(foam, toolchain, objects, options, work / library.name)


def _compile(
    foam: OpenFoam, toolchain: Toolchain, units: list[str], files: Files, options: str, work: Path
) -> list[str]:
    flags = [*toolchain.flags, *_FLAGS, *re.findall(r"(?<=\s)-[DOf]\S+", options)]
    folders = include_folders(foam, re.findall(r"-I\$\(LIB_SRC\)/(\S+)", options))
    command = [toolchain.compiler, *flags, *(f"-isystem{folder}" for folder in folders)]

    def object_of(unit: str) -> Path:
        digest = _digest(toolchain.version, flags, _code(_seen_by(unit, files)))
        return cache_folder(foam) / "objects" / f"{Path(unit).stem}-{digest}.o"

    def compile_unit(unit: str) -> None:
        with whole(object_of(unit)) as scratch:
            _run([*command, "-c", unit, "-o", str(scratch)], foam, work)

    if missing := [unit for unit in units if not object_of(unit).exists()]:
        logging.getLogger(__name__).warning("Compiling for OpenFOAM %s, once.", foam.version)
        (cache_folder(foam) / "build.log").write_bytes(b"")
        with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
            list(pool.map(compile_unit, missing))
    return [str(object_of(unit)) for unit in units]


def _link(
    foam: OpenFoam, toolchain: Toolchain, objects: list[str], options: str, library: Path
) -> None:
    command = [toolchain.compiler, *toolchain.flags, "-shared", *objects, "-o", library.name]
    command.append(_OWN_FUNCTIONS)
    # Python cannot change its LD_LIBRARY_PATH once started, so the library remembers it: as an
    # RPATH, which unlike a RUNPATH also serves the libraries that OpenFOAM's own depend on.
    command.append("-Wl,--disable-new-dtags")
    for folder in library_folders(foam):
        command += [f"-L{folder}", "-Xlinker", f"-rpath={folder}"]
    # OpenFOAM's libraries register their models as they load, so none may be dropped as unused.
    command.append("-Wl,--no-as-needed,--no-undefined")
    command += [*re.findall(r"(?<=\s)-l\w+", options), "-lOpenFOAM", "-lPstream"]
    _run(command, foam, library.parent)


def _seen_by(unit: str, files: Files) -> Files:
    """A unit and those of our headers that it includes, directly or not."""
    seen: Files = {}
    waiting = [unit]
    while waiting:
        if (name := waiting.pop()) in files and name not in seen:
            seen[name] = files[name]
            waiting += map(os.fsdecode, _INCLUDE.findall(files[name]))
    return seen


def _code(files: Files) -> list[tuple[str, bytes]]:
    return [(name, without_comments(files[name])) for name in sorted(files)]


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


def _run(command: list[str], foam: OpenFoam, work: Path) -> None:
    done = subprocess.run(
        command,
        cwd=work,
        env=foam.environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        preexec_fn=partial(die_with_parent, os.getpid()),
    )
    log = cache_folder(foam) / "build.log"
    with log.open("ab") as stream:
        stream.write(done.stdout)
    if done.returncode:
        lines = done.stdout.decode(errors="replace").splitlines()
        errors = [line for line in lines if re.search(r"error\b|undefined ref", line)] or lines[-5:]
        quoted = "\n".join(f"    {line}" for line in errors[:5])
        raise EddybandError(
            f"The library did not compile:\n{quoted}\nThe log is {log}. "
            "docs/guide/install.md lists the releases of OpenFOAM that are known to work."
        )
