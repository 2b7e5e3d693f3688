"""The build cache, on units that take a moment to compile against the real OpenFOAM."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from eddyband.errors import EddybandError
from eddyband.foam.build import CLOSURE, RECORDER, SOLVER, library_path
from eddyband.foam.cache import cache_folder
from eddyband.foam.headers import headers, include_folders
from eddyband.foam.install import DEBIAN, OpenFoam, find_openfoam
from eddyband.foam.toolchain import find_toolchain, interface_flags, library_folders

BUILD = (
    "from pathlib import Path; from eddyband.foam.build import library_path;"
    "print(library_path(Path('.')))"
)

ARRAYS = SOLVER.with_name("arrays")


@pytest.fixture
def sources(tmp_path, monkeypatch):
    """Two units, of which one includes a header, and an empty cache with a space in its name."""
    foam = find_openfoam()
    include = headers(foam)
    monkeypatch.setenv("EDDYBAND_CACHE", str(tmp_path / "my cache"))
    monkeypatch.setenv("WM_PROJECT_DIR", str(foam.root))
    cache_folder(foam).mkdir(parents=True)
    (cache_folder(foam) / "include").symlink_to(include)
    folder = tmp_path / "cpp"
    shutil.copytree(CLOSURE / "Make", folder / "Make")
    (folder / "Make/files").write_text("a.C\nb.C\n\nLIB = $(FOAM_USER_LIBBIN)/libtwo\n")
    (folder / "a.H").write_text("#define VALUE 1\n")
    (folder / "a.C").write_text('#include "a.H"\nextern "C" int value() { return VALUE; }\n')
    (folder / "b.C").write_text('extern "C" int release() { return OPENFOAM; }\n')
    return folder


def start_build(sources, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-c", BUILD], cwd=sources, **pipes, **options)


def call(library, function, after=""):
    """In a process of its own, which keeps OpenFOAM's libraries out of this one."""
    script = f"import ctypes, sys; print(ctypes.CDLL(sys.argv[1]).{function}())"
    first = f"import ctypes; ctypes.CDLL({str(after)!r}, ctypes.RTLD_GLOBAL); " * bool(after)
    return int(subprocess.check_output([sys.executable, "-c", first + script, library]))


@pytest.mark.parametrize(
    ("part", "folders"),
    [(CLOSURE, [CLOSURE]), (SOLVER, [ARRAYS, CLOSURE, SOLVER]), (RECORDER, [ARRAYS, RECORDER])],
)
def test_each_library_lists_its_units_and_the_closure_none_of_the_solvers(part, folders):
    words = (part / "Make/files").read_text().split()
    listed = {(part / word).resolve() for word in words if word.endswith(".C")}
    shared = {SOLVER.with_name("live") / "liveClosure.C"} if part != CLOSURE else set()
    assert listed == {unit.resolve() for folder in folders for unit in folder.glob("*.C")} | shared


def test_edit_gives_a_new_library_and_recompiles_only_what_saw_it(sources):
    first = library_path(sources)
    (sources / "a.H").write_text("#define VALUE 2\n")
    second = library_path(sources)
    assert (call(first, "value"), call(second, "value")) == (1, 2)
    assert call(second, "release") == int(find_openfoam().version)
    objects = sorted(path.name[0] for path in cache_folder(find_openfoam()).glob("objects/*.o"))
    assert objects == ["a", "a", "b"]
    (sources / "a.H").write_text("// Why it is two.\n#define VALUE 2  /* no more */\n")
    assert library_path(sources) == second


def test_a_library_sees_the_headers_of_a_folder_beside_it_and_not_its_units(sources):
    beside = sources.with_name("beside")
    beside.mkdir()
    (sources / "a.H").rename(beside / "a.H")
    options = sources / "Make/options"
    options.write_text(options.read_text().replace("EXE_INC =", "EXE_INC = -I../beside"))
    first = library_path(sources)
    (beside / "c.C").write_text("not C++")
    assert library_path(sources) == first
    (beside / "a.H").write_text("#define VALUE 2\n")
    assert (call(first, "value"), call(library_path(sources), "value")) == (1, 2)


def test_the_library_runs_its_own_copy_of_a_function_that_is_loaded_already(sources):
    (sources / "b.C").write_text('extern "C" { int value(); int passed() { return value(); } }\n')
    theirs = library_path(sources)
    (sources / "a.H").write_text("#define VALUE 2\n")
    assert call(library_path(sources), "passed", after=theirs) == 2


def test_parallel_jobs_build_once(sources):
    results = [job.communicate() for job in [start_build(sources) for _ in range(3)]]
    (library,) = {printed.strip() for printed, _ in results}
    assert call(library, "value") == 1
    assert sum("Compiling" in said for _, said in results) == 1


def test_killed_build_leaves_nothing_in_the_way(sources, tmp_path):
    stall = tmp_path / "stall.H"  # a pipe without a writer holds the compiler up
    os.mkfifo(stall)
    (sources / "a.H").write_text(f'#include "{stall}"\n')
    cache = cache_folder(find_openfoam())
    with start_build(sources, start_new_session=True) as job:
        while not any(cache.glob("*/.partial.*/b.C")):
            assert job.poll() is None
            time.sleep(0.05)
        os.killpg(job.pid, signal.SIGKILL)
    assert not any(cache.rglob("*.so"))
    stall.unlink()
    stall.write_text("#define VALUE 3\n")
    assert call(library_path(sources), "value") == 3
    assert not any(cache.rglob(".partial.*"))


def test_compiler_error_is_quoted(sources):
    (sources / "b.C").write_text("int broken() { return undeclared; }\n")
    with pytest.raises(EddybandError, match=r"(?s)b\.C.*undeclared.*build\.log"):
        library_path(sources)


def test_unwritable_cache_names_the_cure(sources, monkeypatch):
    monkeypatch.setenv("EDDYBAND_CACHE", str(sources / "a.C"))
    with pytest.raises(EddybandError, match="EDDYBAND_CACHE"):
        library_path(sources)


def test_debians_build_is_held_to_cpp11(sources):
    if find_openfoam().root != DEBIAN:
        pytest.skip("wmake chooses the standard")
    (sources / "b.C").write_text("auto same = [](auto value) { return value; };\n")
    with pytest.raises(EddybandError, match="auto"):
        library_path(sources)


def test_a_sites_tuning_does_not_reach_the_library():
    interface = ["-std=c++17", "-m64", "-DOPENFOAM=2406", "-DWM_DP", "-DWM_LABEL_SIZE=64"]
    tuning = ["-march=native", "-mavx512f", "-xHost", "-mcpu=native", "-Ofast", "-ffast-math"]
    assert interface_flags(["g++", *tuning, *interface]) == tuple(interface)


def test_another_compiler_builds_anew_and_a_node_without_one_takes_that(
    sources, tmp_path, monkeypatch
):
    first, compiler = library_path(sources), Path(find_toolchain(find_openfoam()).compiler)
    programs = tmp_path / "bin"
    programs.mkdir()
    (programs / "simpleFoam").symlink_to(find_openfoam().program("simpleFoam"))
    renamed = programs / compiler.name
    renamed.write_text(
        f'#!/bin/sh\n[ "$1" = --version ] && echo "g++ 99" || exec {compiler} "$@"\n'
    )
    renamed.chmod(0o755)
    monkeypatch.setenv("PATH", f"{programs}:{os.environ['PATH']}")
    second = library_path(sources)
    assert second != first

    renamed.unlink()
    monkeypatch.setenv("PATH", str(programs))
    assert library_path(sources) == second
    (sources / "a.H").write_text("#define VALUE 2\n")
    with pytest.raises(EddybandError, match="PATH"):
        library_path(sources)


def test_each_patch_level_has_its_own_cache(tmp_path):
    foam = OpenFoam("2406", tmp_path, find_openfoam().environment)
    (tmp_path / "META-INFO").mkdir()
    found = {}
    for patch in (0, 241212):
        (tmp_path / "META-INFO/api-info").write_text(f"api=2406\npatch={patch}\n")
        found[foam.release] = cache_folder(foam)
    assert found["2406"] != found["2406.241212"]


def test_headers_and_libraries_are_found_where_conda_forge_puts_them(tmp_path):
    src = tmp_path / "include/OpenFOAM-2412/src"
    for folder in (src / "finiteVolume/lnInclude", tmp_path / "lib/sys-mpich"):
        folder.mkdir(parents=True)
    variables = {"FOAM_SRC": f"{tmp_path}/src", "FOAM_LIBBIN": f"{tmp_path}/lib"}
    foam = OpenFoam("2412", tmp_path, variables | {"FOAM_MPI": "sys-mpich"})
    assert include_folders(foam, ["transportModels"])[0] == src / "transportModels"
    assert library_folders(foam) == [f"{tmp_path}/lib", f"{tmp_path}/lib/sys-mpich"]
