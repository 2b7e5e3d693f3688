"""What the commands refuse before any work, and how `predict` treats its folder."""

import os
import re
import subprocess
import sys

import pytest

from eddyband.cli.main import main
from eddyband.cli.out_folder import OutFolder
from eddyband.cli.progress import Countdown
from eddyband.cli.request import Request
from eddyband.config.keys import Flow
from eddyband.errors import EddybandError
from eddyband.sources.templates import template


def files(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*"))


@pytest.fixture
def here(tmp_path, monkeypatch):
    """A folder with the start of a k-epsilon case, and somebody's thesis."""
    for name, text in {
        "case/system/controlDict": "application simpleFoam;",
        "case/constant/transportProperties": "transportModel Newtonian; nu 1e-5;",
        "case/constant/turbulenceProperties": "simulationType RAS; RAS { RASModel kOmegaSTT; }",
        "thesis/draft.tex": "",
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / "link").symlink_to("case")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("predict case --out band", "kOmegaSTT"),
        ("predict nowhere --out band", "nowhere is no OpenFOAM case"),
        ("predict case --out case/band", "lie one inside the other"),
        ("predict case --out link/band", "lie one inside the other"),
        ("predict case --out .", "lie one inside the other"),
        ("predict case --out thesis", "such as draft.tex"),
        ("predict case --out thesis/draft.tex", "is a file"),
        ("predict case --out band --model genral", "Did you mean 'general'?"),
        ("predict case --out band --model thesis/draft.tex", "draft.tex is corrupt"),
        ("predict case --out band --reference les.csv", "les.csv is no file"),
        ("predict case --out band --measurements cf.dat", "cf.dat is no file"),
        ("predict case --out band --probe -1e-3 0 0", "kOmegaSTT"),
        ("predict case --out band --columns x cf", "1 times for 0 tables"),
        ("export thesis --out band", "thesis holds no finished ensemble"),
    ],
)
def test_a_bad_request_is_refused_and_writes_nothing(here, capsys, command, message):
    before = files(here)
    assert main(command.split()) == 1
    assert message in capsys.readouterr().err
    assert files(here) == before


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--members 1", "at least 2"),
        ("--members 1e9", "at most 100000"),
        ("--members 1,000", "ambiguous"),
        ("--cores 0", "at least 1"),
        ("--length 0", "above 0"),
        ("--velocity nan", "not a number"),
        ("--stations 1,2", "has a comma"),
    ],
)
def test_a_bad_value_is_refused_with_its_cure(capsys, option, message):
    with pytest.raises(SystemExit):
        main(["predict", "case", "--out", "band", *option.split()])
    assert message in capsys.readouterr().err


def test_a_second_run_in_one_folder_is_refused(tmp_path):
    with (
        OutFolder(tmp_path).claimed(),
        pytest.raises(EddybandError, match="is running in"),
        OutFolder(tmp_path).claimed(),
    ):
        pass


def test_a_new_run_removes_the_old_results_and_nothing_else(tmp_path):
    for name in ("made/1/UMean", "made/tables/rmse.csv"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).touch()
    out = OutFolder(tmp_path / "band")
    with out.claimed():
        out.publish({"": [tmp_path / "made"]})
        assert {"1/UMean", "tables/rmse.csv"} < set(files(out.path))
        (out.path / "1/vorticity").touch()
        (tmp_path / "next").mkdir()
        (tmp_path / "next/report.html").touch()
        out.publish({"": [tmp_path / "next"]})
    kept = [name for name in files(out.path) if "work" not in name]
    assert kept == ["1", "1/vorticity", "report.html"]


def test_a_run_that_fails_leaves_the_last_results(tmp_path):
    (tmp_path / "made").mkdir()
    (tmp_path / "made/report.html").touch()
    out = OutFolder(tmp_path / "band")
    with out.claimed():
        out.publish({"": [tmp_path / "made"]})
    with pytest.raises(EddybandError, match="still those of the last run"), out.claimed():
        raise EddybandError("A refusal.")
    assert (out.path / "report.html").exists()


def test_the_options_of_tables_reach_the_reference_and_the_measurements(monkeypatch):
    requests: list[Request] = []
    monkeypatch.setattr("eddyband.cli.predict.predict", lambda request, _: requests.append(request))
    words = ["predict", "case", "--out", "band", "--reference", "/piv", "--measurements", "/taps"]
    words += ["--columns", "-", "x [mm]", "y", "-uv", "--columns", "-,x,p[Pa]"]
    main([*words, "--measured-in", "0.1", "40", "--density", "1.2"])
    flow = Flow(**requests[0].flow)
    piv, (taps,) = flow.reference_options, flow.measurements
    assert (piv.columns, piv.length, piv.velocity) == ('- "x [mm]" y -uv', 0.1, 40)
    assert (taps.columns, taps.density, taps.file) == ("-,x,p[Pa]", 1.2, "/taps")


def test_time_left_follows_the_pace_of_this_run(tmp_path):
    (tmp_path / "members").mkdir()
    # One stale, two from an interrupted run, two from this one, and one of a larger ensemble.
    for member, written in {0: 10, 1: 60, 2: 70, 3: 110, 4: 120, 50: 70}.items():
        (file := tmp_path / f"members/{member:04d}.npz").touch()
        os.utime(file, (written, written))
    assert Countdown(tmp_path, members=10, started=100, since=50).look(now=120) == (4, 60)
    assert Countdown(tmp_path, members=10, started=130, since=50).look(now=140) == (4, None)


def test_importing_the_package_loads_nothing_and_its_api_no_torch():
    code = """
import sys, eddyband
assert "numpy" not in sys.modules
assert all(getattr(eddyband, name).__name__ == name for name in eddyband.__all__)
assert "torch" not in sys.modules
"""
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_mesh_too_large_for_the_machine_is_refused_before_it_is_read(tmp_path, capsys):
    template("channel").write(case := tmp_path / "case")
    owner = case / "constant/polyMesh/owner"
    owner.write_text(re.sub(r"nCells: ?\d+", "nCells:2000000000", owner.read_text()))
    assert main(["predict", str(case), "--out", str(tmp_path / "out")]) == 1
    assert re.search(r"2,000,000,000 cells needs about \S+ GB", capsys.readouterr().err)
    assert not (tmp_path / "out").exists()
