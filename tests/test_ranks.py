"""simpleFoam on two MPI ranks."""

# ruff: noqa: F811 (the imported fixture is an argument of the tests)

import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hill_case import add, edit, tool
from mpi_ranks import kill_a_rank, running_ranks
from solved import rms, solved, unchanged  # noqa: F401

from eddyband.cli.main import main
from eddyband.errors import EddybandError
from eddyband.foam.decomposition import partition
from eddyband.foam.importing.case import read_case
from eddyband.foam.mpi import Ranks
from eddyband.foam.session import open_case
from eddyband.sources.templates import template

pytestmark = pytest.mark.mpi

TWO = Ranks(2)


@pytest.fixture
def channel(unchanged, tmp_path):
    return replace(unchanged("channel_wall_functions"), log=tmp_path / "log")


def test_two_ranks_give_the_root_of_one(unchanged):
    """The hill is cyclic and closed, so the driving force and the pressure's level count too."""
    flow = unchanged("hill_coarse")
    root = flow.propagation().one(flow.baseline.state, flow.mean).state
    member = replace(flow.propagation("simple"), ranks=TWO).one(flow.baseline.state, flow.mean)
    assert "nProcs : 2" in flow.log.read_text()
    assert member.status == "converged"
    for name in ("U", "p", "k", "forcing"):
        ours, exact, start = (getattr(s, name) for s in (member.state, root, flow.baseline.state))
        assert rms(ours - exact) < 1e-3 * rms(start - exact), name
    assert not flow.log.with_suffix(".ranks").exists()


@pytest.mark.parametrize("reconstructed", [False, True])
def test_a_decomposition_is_kept_if_it_has_as_many_ranks(reconstructed, tmp_path):
    template("hill_coarse").write(case := tmp_path / "case")
    (case / "0").rename(case / "5")
    add(
        case / "system/decomposeParDict", "numberOfSubdomains 2; method simple; coeffs {n (1 2 1);}"
    )
    tool(case, "decomposePar")
    if not reconstructed:
        shutil.rmtree(case / "5")
    read_case(case, trial=False).write(tmp_path / "clean")
    with open_case(tmp_path / "clean") as session:
        y, two, three = session.rows("centres", 3)[:, 1], *(partition(session, n) for n in (2, 3))
    assert y[two == 0].max() < y[two == 1].min() + 0.02
    assert three[0] == 0
    np.testing.assert_allclose(np.bincount(three), len(y) / 3, rtol=0.05)


def test_a_killed_rank_ends_the_others_and_is_no_result(channel):
    endless = channel.propagation("simple", simple_tolerance=1e-300)
    with ThreadPoolExecutor() as pool:
        solve = pool.submit(replace(endless, ranks=TWO).one, channel.baseline.state, channel.mean)
        kill_a_rank(channel.log.parent, solve.done)
        with pytest.raises(EddybandError, match=r"simpleFoam was stopped \(Killed\)"):
            solve.result()
    assert not running_ranks(channel.log.parent)


@pytest.mark.parametrize(
    ("ranks", "message"),
    [
        (Ranks(2, "no-such-mpirun"), "no-such-mpirun, which is not on the PATH"),
        (Ranks(2, "mpirun --no-such-option"), "could not run simpleFoam on 2 ranks"),
        (Ranks(500), "too few for 500 ranks"),
    ],
)
def test_ranks_that_cannot_start_are_no_divergence(channel, ranks, message):
    with pytest.raises(EddybandError, match=message):
        replace(channel.propagation("simple"), ranks=ranks).one(
            channel.baseline.state, channel.mean
        )


def test_a_fault_in_the_case_is_quoted_from_the_ranks(tmp_path):
    flow = solved("channel_wall_functions", tmp_path)
    edit(flow.case / "system/fvSolution", "GAMG", "GAMGE")
    with pytest.raises(EddybandError, match=r"does not run this case:\n +Unknown .*GAMGE"):
        replace(flow.propagation("simple"), ranks=TWO).one(flow.baseline.state, flow.mean)


def test_a_job_over_several_nodes_keeps_the_network_and_the_user_has_the_last_word():
    assert "OMPI_MCA_btl" in TWO.environment({"SLURM_JOB_NUM_NODES": "1"})
    assert "OMPI_MCA_btl" not in TWO.environment({"SLURM_JOB_NUM_NODES": "2"})
    assert TWO.environment({"OMPI_MCA_btl": "own"})["OMPI_MCA_btl"] == "own"


def test_a_file_handler_of_the_users_does_not_reach_our_runs(channel, monkeypatch):
    monkeypatch.setenv("FOAM_FILEHANDLER", "collated")
    on_two = replace(channel.propagation("simple"), ranks=TWO)
    assert on_two.one(channel.baseline.state, channel.mean).status == "converged"


def test_doctor_runs_two_ranks_and_a_launcher_that_is_only_there_does_not_pass(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    assert main(["doctor"]) == 0
    assert "ok    MPI" in capsys.readouterr().out
    (tmp_path / "mpirun").symlink_to(shutil.which("true"))
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    assert main(["doctor"]) == 0
    assert "note  MPI       Two ranks do not run" in capsys.readouterr().out


def test_more_ranks_than_cores_are_refused(tmp_path, capsys):
    template("channel").write(tmp_path / "case")
    options = ["--out", os.fspath(tmp_path / "out"), "--ranks", "4", "--cores", "2"]
    assert main(["predict", os.fspath(tmp_path / "case"), *options]) == 1
    assert "--ranks 4 needs as many cores" in capsys.readouterr().err
