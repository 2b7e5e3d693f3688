"""`eddyband apply`: what it changes, what it keeps, and what it refuses."""

import gzip
import shutil

import pytest
from hill_case import HEADER, add, edit, snapshot, tool
from live_cases import applied, latest, run, small_step
from live_models import constant_model

import eddyband
from eddyband.cli.main import main
from eddyband.foam.applying.vetting import read

PROPERTIES, CONTROLS = "constant/turbulenceProperties", "system/controlDict"
OURS = '"<case>/constant/eddyband/OpenFOAM-$FOAM_API/libeddybandLive.so"'

pytestmark = pytest.mark.xdist_group("live library")


@pytest.fixture(scope="module")
def step(tmp_path_factory):
    return small_step(tmp_path_factory.mktemp("step") / "step")


@pytest.fixture
def case(step, tmp_path):
    return shutil.copytree(step, tmp_path / "case")


@pytest.fixture
def model(tmp_path):
    constant_model().save(tmp_path / "model.npz")
    return tmp_path / "model.npz"


def test_the_command_changes_two_files_and_only_adds_to_their_text(case, model, capsys):
    edit(case / PROPERTIES, "kOmegaSST;", "kOmegaSST; // not RASModel kEpsilon;")
    add(case / CONTROLS, 'libs ("libfvOptions.so" /* mine */); functions { a { libs (forces); } }')
    before, out = snapshot(case), case.with_name("new")
    assert main(["apply", str(case), "--out", str(out), "--model", str(model), "--gain=-.5"]) == 0
    assert "README.eddyband" in capsys.readouterr().out
    assert snapshot(case) == before
    after = snapshot(out)
    assert {name for name in before if after[name] != before[name]} == {PROPERTIES, CONTROLS}
    assert all("eddyband" in name for name in after.keys() - before.keys())
    assert after[CONTROLS].replace(f" {OURS}".encode(), b"") == before[CONTROLS]
    head = before[PROPERTIES].replace(b"kOmegaSST", b"eddybandLive").rstrip(b"}\n")
    assert after[PROPERTIES].startswith(head)
    assert read(out, PROPERTIES)["RAS"]["eddybandLiveCoeffs"]["gain"] == ("-0.5",)


def test_the_copy_can_be_moved_remeshed_and_edited_with_stock_tools(case, tmp_path):
    moved = applied(case).rename(tmp_path / "moved")
    cells = len(latest(run(moved, 2), "k"))
    shutil.rmtree(moved / "2")
    edit(moved / "parameters", r"columns +30", "columns 36")
    tool(moved, "blockMesh")
    gain = ("-entry", "RAS.eddybandLiveCoeffs.gain", "-set", "0.25")
    tool(moved, "foamDictionary", moved / PROPERTIES, *gain)
    assert len(latest(run(moved, 2), "k")) > cells
    assert "at a gain of 0.25" in (tmp_path / "moved.log").read_text()


def by_macros(case):
    edit(
        case / PROPERTIES, "RAS\n{.*", "chosen kOmegaSST; RAS { RASModel $chosen; turbulence on; }"
    )
    add(case / CONTROLS, 'wanted ("libfvOptions.so"); libs $wanted;')


def by_includes(case):
    (case / "constant/model").write_text("RAS { RASModel kOmegaSST; turbulence on; }")
    edit(case / PROPERTIES, "RAS\n{.*", '#include "model"')
    (case / "system/libraries").write_text('libs 1("libfvOptions.so");')
    add(case / CONTROLS, '#include "libraries"')


def compressed(case):
    add(case / CONTROLS, 'libs ("libfvOptions.so");')
    (case / f"{PROPERTIES}.gz").write_bytes(gzip.compress((case / PROPERTIES).read_bytes()))
    (case / PROPERTIES).unlink()


@pytest.mark.parametrize("change", [by_macros, by_includes, compressed])
def test_each_way_to_write_the_entries_runs_and_can_be_applied_again(case, change):
    change(case)
    again = run(applied(applied(case), "again", gain=2), 1)
    assert "at a gain of 2" in again.with_name(f"{again.name}.log").read_text()
    assert read(again, CONTROLS)["libs"] == ("(", '"libfvOptions.so"', OURS, ")")
    text = (again / PROPERTIES).read_text()
    assert (text.count("eddybandLiveCoeffs"), text.count("README")) == (1, 1)


def test_no_link_of_the_copy_leads_out_of_it(case, model, tmp_path):
    (case / "constant/polyMesh").rename(tmp_path / "mesh")
    (case / "constant/polyMesh").symlink_to("../../mesh")
    (case / PROPERTIES).rename(case / "properties")
    (case / PROPERTIES).symlink_to(case / "properties")
    (case / "start").symlink_to(case / "0")
    (case / "broken").symlink_to(tmp_path / "nothing")
    (case / "0/U").chmod(0o444)
    before, out = snapshot(case), tmp_path / "elsewhere/new"
    (notice,) = eddyband.apply(case, out, model)
    assert notice.startswith("broken is left out")
    assert [path.name for path in out.rglob("*") if path.is_symlink()] == ["start"]
    assert (out / "start").resolve() == out / "0"
    assert (out / "0/U").stat().st_mode & 0o200
    run(out, 1)
    assert snapshot(case) == before


def test_each_region_with_sst_gets_the_closure(case, model):
    for region, kind in {"air": "kOmegaSST", "oil": "kEpsilon"}.items():
        ras = f"simulationType RAS; RAS {{ model {kind}; }}"
        add(case / "constant" / region / "turbulenceProperties", ras)
    (case / PROPERTIES).unlink()
    out = case.with_name("new")
    (notice,) = eddyband.apply(case, out, model)
    assert "constant/oil/turbulenceProperties stays as it is" in notice
    assert read(out, "constant/air/turbulenceProperties")["RAS"]["model"] == ("eddybandLive",)
    assert '"../eddyband/OpenFOAM-' in (out / "constant/air/turbulenceProperties").read_text()


def test_notices_name_what_may_surprise(case, model):
    run(case, 1)
    edit(case / PROPERTIES, "on;", "on; kOmegaSSTCoeffs { a1 0.35; }")
    edit(case / "system/fvSchemes", "steadyState", "Euler")
    shutil.copy(case / CONTROLS, case / f"{CONTROLS}.run")
    notices = eddyband.apply(case, case.with_name("new"), model)
    for notice, part in zip(notices, ["a1", "transient", "Dict.run", "endTime of 1"], strict=True):
        assert part in notice


def foundation(case):
    (case / PROPERTIES).rename(case / "constant/momentumTransport")


def overridden(case):
    (case / "constant/later").write_text("RAS { RASModel kOmegaSST; }")
    add(case / PROPERTIES, '#include "later"')


def including_a_neighbour(case):
    (case.parent / "common").write_text(HEADER)
    add(case / "0/U", '#include "../../common"')


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda case: edit(case / PROPERTIES, "kOmegaSST", "kOmegaSTT"), "model is kOmegaSTT"),
        (lambda case: edit(case / PROPERTIES, "Type RAS", "Type LES"), "simulationType is LES"),
        (lambda case: edit(case / PROPERTIES, " on;", " off;"), "turned off"),
        (lambda case: edit(case / CONTROLS, "simpleFoam", "twoPhaseEulerFoam"), "its phases"),
        (lambda case: (case / PROPERTIES).unlink(), "turbulenceProperties is missing"),
        (lambda case: shutil.rmtree(case / "system"), "no OpenFOAM case"),
        (lambda case: (case / "constant/eddyband").mkdir(), "Rename it"),
        (lambda case: (case / "up").symlink_to(".."), "holds the case"),
        (foundation, "openfoam.org"),
        (overridden, "cannot be changed safely"),
        (including_a_neighbour, "beside the case"),
    ],
)
def test_a_refusal_names_its_cause_and_leaves_nothing(case, model, tmp_path, change, message):
    change(case)
    (tmp_path / "far").mkdir()
    with pytest.raises(eddyband.EddybandError, match=message):
        eddyband.apply(case, tmp_path / "far/new", model)
    assert not any((tmp_path / "far").iterdir())


def test_bad_arguments_are_refused(case, model, tmp_path):
    (tmp_path / "cut.npz").write_bytes(model.read_bytes()[:500])
    good = {"out": tmp_path / "new", "model": model}
    for message, bad in {
        "never written to": {"out": case / "new"},
        "never overwritten": {"out": tmp_path},
        "frozen model": {"model": "general"},
        "neither a model file": {"model": "lively"},
        "corrupt": {"model": tmp_path / "cut.npz"},
        "gain is nan": {"gain": float("nan")},
    }.items():
        with pytest.raises(eddyband.EddybandError, match=message):
            eddyband.apply(case, **good | bad)
