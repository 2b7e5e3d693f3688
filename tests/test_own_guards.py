"""A case is data: what its own solver may not do, and which cases it does not get."""

import os
import pickle
import shutil
import tempfile
from pathlib import Path

import pytest
from hill_case import add, edit, snapshot, tool
from live_cases import small_step
from own_cases import porous_step, with_functions

from eddyband.errors import EddybandError
from eddyband.foam.own.copying import copy_case
from eddyband.foam.own.tools import run_guarded
from eddyband.foam.reading.source import Source
from eddyband.sources.route import imported_summary, own_summary

NOBODY = 65534
CODED = "inlet { type codedFixedValue; name one; value uniform (1 0 0); code #{ #}; }"


@pytest.fixture(scope="module")
def step(tmp_path_factory):
    return small_step(tmp_path_factory.mktemp("guards") / "step")


@pytest.fixture
def case(step, tmp_path):
    return Path(shutil.copytree(step, tmp_path / "case"))


def as_a_user(action):
    """OpenFOAM refuses code to root anyway. Returns what `action(folder)` does, or its error."""
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        Path(folder).chmod(0o777)
        reader, writer = os.pipe()
        if not (child := os.fork()):
            try:
                os.write(writer, pickle.dumps(action(Path(folder))))
            finally:
                os._exit(0)
        os.close(writer)
        os.waitpid(child, 0)
        with os.fdopen(reader, "rb") as pipe:
            return pickle.load(pipe)


def run_copy(case, folder, allow_code=False, smuggled=""):
    """Whether the solver failed, as a user other than root. `smuggled` gets past the vetting."""
    copy_case(Source(case, allow_code), copy := folder / "copy", folder / "log")
    add(copy / "system/controlDict", f"endTime 2; writeInterval 2; {smuggled}")
    if not os.geteuid():
        for path in folder.rglob("*"):
            os.chown(path, NOBODY, NOBODY, follow_symlinks=False)
        os.setuid(NOBODY)
    try:
        run_guarded("simpleFoam", case=copy, log=folder / "log")
    except EddybandError:
        return True
    return False


@pytest.mark.parametrize(
    ("file", "change", "named"),
    [
        ("system/controlDict", 'libs ("./libmine.so");', "libmine"),
        ("system/controlDict", "functions { f { type systemCall; } }", "systemCall"),
        ("system/controlDict", "functions { f { type coded; name f; } }", "coded"),
        ("system/controlDict", "functions { f { type mine; } }", "mine"),
        ("system/controlDict", "functions { f { type timeActivatedFileUpdate; } }", "Update"),
        ("system/controlDict", 'functions { f { type yPlus; libs ("libmine.so"); } }', "libmine"),
        ("system/fvSolution", 'solvers { p { libs ("libmine.so"); } }', "libmine"),
        ("system/fvSchemes", "x #codeStream { code #{ #}; };", "codeStream"),
        ("constant/fvOptions", "f { type vectorCodedSource; codeAddSup #{ #}; }", "runs code"),
        ("0/U", f"boundaryField {{ {CODED} }}", "runs code"),
    ],
)
def test_code_and_libraries_need_consent(case, file, change, named):
    add(case / file, change)
    with pytest.raises(EddybandError, match=f"(?s)^{case / file}.*{named}.*--allow-code"):
        own_summary(case, allow_code=False)


def test_collated_fields_are_vetted_too(case):
    add(case / "0/U", f"boundaryField {{ {CODED.replace('codedFixedValue', 'unheardOf')} }}")
    split = "numberOfSubdomains 2; method simple; simpleCoeffs { n (2 1 1); }"
    add(case / "system/decomposeParDict", split)
    tool(case, "decomposePar", "-fileHandler", "collated")
    shutil.rmtree(case / "0")
    with pytest.raises(EddybandError, match=r"processors2/0/U: .*runs code"):
        own_summary(case, allow_code=False)


@pytest.mark.parametrize("path", ["/elsewhere", "../x", "<case>/../x", "~/x", "$HOME/x", "<etc>/x"])
def test_a_path_out_of_the_case_is_refused_even_with_consent(case, path):
    with_functions(case, f=f'type timeActivatedFileUpdate; fileToUpdate "{path}";')
    with pytest.raises(EddybandError, match=r"controlDict: the path .* out of the case"):
        own_summary(case, allow_code=True)


@pytest.mark.parametrize("allow_code", [False, True])
def test_openfoam_itself_runs_no_command_without_consent(case, allow_code):
    def action(folder):
        call = 'type systemCall; libs ("libutilityFunctionObjects.so");'
        call += f' executeCalls ("touch {folder}/ran");'
        run_copy(case, folder, allow_code, f"functions {{ call {{ {call} }} }}")
        return (folder / "ran").exists()

    assert as_a_user(action) == allow_code


def test_nothing_is_written_through_links_or_by_writers(case):
    def action(folder):
        (outside := folder / "outside").mkdir()
        shutil.move(case / "0", outside)
        (outside / "speeds").write_text("((0 (1 0 0)) (9 (1 0 0)))")
        for name in ("0", "postProcessing"):
            (case / name).symlink_to(outside / "0")
        shutil.copy(case / "parameters", outside)
        table = (
            f'type uniformFixedValue; uniformValue {{ type tableFile; file "{outside}/speeds"; }}'
        )
        add(outside / "0/U", f"boundaryField {{ inlet {{ {table} }} }}")
        utility = 'libs ("libutilityFunctionObjects.so"); writeInterval 1; fields (U);'
        with_functions(
            case,
            pictures=f'type vtkWrite; {utility} directory "{outside}/vtk";',
            stop=f'type abort; {utility} file "{outside}/speeds";',
            wall='type yPlus; libs ("libfieldFunctionObjects.so");',
        )
        before = snapshot(outside)
        failed = run_copy(case, folder)
        return failed, snapshot(outside) == before, (folder / "copy/2/yPlus").exists()

    assert as_a_user(action) == (False, True, True)


@pytest.mark.parametrize(
    ("file", "old", "new", "why"),
    [
        ("constant/turbulenceProperties", "Type RAS", "Type LES", "simulationType is LES"),
        ("constant/turbulenceProperties", "Type RAS", "Type laminar", "simulationType is laminar"),
        ("constant/turbulenceProperties", "kOmegaSST", "kOmegaSTT", "'kOmegaSTT' is unknown"),
        ("constant/transportProperties", "transportModel", "phases (a b); x", "several phases"),
        ("constant/regionProperties", "", "regions (fluid (air));", "several regions"),
        ("system/controlDict", "simpleFoam", "myFoam", "this is a case of .* for 'myFoam'"),
    ],
)
def test_a_case_of_another_kind_is_refused_with_the_reason(case, file, old, new, why):
    edit(case / file, old, new) if old else add(case / file, new)
    with pytest.raises(EddybandError, match=why):
        own_summary(case, allow_code=False)


def test_auto_takes_the_own_solver_only_for_a_sound_case_that_the_import_cannot_treat(tmp_path):
    case = porous_step(tmp_path / "case")
    with pytest.raises(EddybandError, match=r"(?s)porous zone.*`live`"):
        imported_summary(case, allow_code=False, is_live=False)
    assert imported_summary(case, allow_code=False, is_live=True) is None
    (case / "constant/porosityProperties").unlink()
    assert imported_summary(case, allow_code=False, is_live=True)["cells"] == 780
    edit(case / "constant/transportProperties", r"\$viscosity", "-1")
    with pytest.raises(EddybandError, match="positive viscosity"):
        imported_summary(case, allow_code=False, is_live=True)


def test_a_time_scheme_is_refused_with_a_real_time_step_and_named_without_one(case):
    edit(case / "system/fvSchemes", "steadyState", "Euler")
    assert "only relaxes" in " ".join(own_summary(case, False)["notices"])
    edit(case / "system/controlDict", "deltaT +1;", "deltaT 1e-3;")
    with pytest.raises(EddybandError, match="transient"):
        own_summary(case, False)
