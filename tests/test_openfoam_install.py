"""Which OpenFOAM is found, and what a user is told when there is none to use."""

import os
import shlex

import pytest

from eddyband.errors import EddybandError
from eddyband.foam import install
from eddyband.foam.headers import as_source_entries
from eddyband.foam.install import SETUP_VARIABLE, find_openfoam


@pytest.fixture
def real(monkeypatch):
    """The OpenFOAM of this machine. Afterwards the shell looks as if nothing were sourced."""
    foam = find_openfoam()
    monkeypatch.setenv("PATH", foam.environment["PATH"])
    for name in ("WM_PROJECT_DIR", "WM_PROJECT_VERSION", SETUP_VARIABLE):
        monkeypatch.delenv(name, raising=False)
    return foam


def installation(folder, real):
    """The real installation under another name."""
    folder.mkdir()
    for entry in real.root.iterdir():
        (folder / entry.name).symlink_to(entry)
    return folder


def line_for(root):
    path = shlex.quote(os.environ["PATH"])
    return f"echo loading; export WM_PROJECT_DIR={shlex.quote(str(root))} PATH={path}; false"


def test_set_up_line_is_used_whatever_it_prints_and_returns(real, tmp_path, monkeypatch):
    root = installation(tmp_path / "module", real)
    monkeypatch.setenv(SETUP_VARIABLE, line_for(root))
    foam = find_openfoam()
    assert (foam.root, foam.version) == (root, real.version)
    assert "WM_PROJECT_DIR" not in os.environ


def test_sourced_installation_wins_over_the_set_up_line(real, tmp_path, monkeypatch):
    monkeypatch.setenv(SETUP_VARIABLE, line_for(installation(tmp_path / "module", real)))
    monkeypatch.setenv("WM_PROJECT_DIR", str(installation(tmp_path / "sourced", real)))
    assert find_openfoam().root == tmp_path / "sourced"


def test_failed_set_up_line_is_quoted_and_not_passed_over(real, monkeypatch):
    monkeypatch.setenv(SETUP_VARIABLE, "unset WM_PROJECT_DIR; echo no such $((6 * 7)) >&2")
    with pytest.raises(EddybandError, match=r"(?s)openfoam_setup.*no such 42"):
        find_openfoam()


def test_a_failed_set_up_line_is_run_once(real, tmp_path, monkeypatch):
    count = tmp_path / "count"
    monkeypatch.setenv(SETUP_VARIABLE, f"unset WM_PROJECT_DIR; echo >> {shlex.quote(str(count))}")
    for _ in range(3):
        with pytest.raises(EddybandError, match="did not set WM_PROJECT_DIR"):
            find_openfoam()
    assert count.read_text() == "\n"


def test_missing_openfoam_says_how_to_get_one(real, tmp_path, monkeypatch):
    monkeypatch.setattr(install, "DEBIAN", tmp_path)
    with pytest.raises(EddybandError, match=r"not found.*apt-get install openfoam"):
        find_openfoam()


@pytest.mark.parametrize("version", ["10", "14", "dev", "2.4.0", "v1806"])
def test_a_release_that_cannot_work_is_told_those_that_do(real, tmp_path, monkeypatch, version):
    (tmp_path / "etc").mkdir()
    (tmp_path / "etc/controlDict").touch()
    monkeypatch.setenv("WM_PROJECT_DIR", str(tmp_path))
    monkeypatch.setenv("WM_PROJECT_VERSION", version)
    with pytest.raises(EddybandError, match=f"OpenFOAM {version}.*v1912 or later.*11 to 13"):
        find_openfoam()


def test_both_formats_of_apt_lists_become_source_entries():
    one_line = "deb [trusted=yes] file:/deb x main\ndeb-src file:/deb x main\n# deb file:/off y\n"
    assert as_source_entries(one_line) == (
        "deb-src [trusted=yes] file:/deb x main\n\n# deb file:/off y\n"
    )
    assert as_source_entries("Types: deb\nURIs: file:/deb\n") == "Types: deb-src\nURIs: file:/deb\n"
