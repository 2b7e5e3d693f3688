"""The demo's twin flow, and a 3D case on two ranks, through a real one-node Slurm."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import psutil
import pytest
import yaml
from hill_case import extrude
from mpi_ranks import kill_a_rank, running_ranks

from eddyband.cli.init import init
from eddyband.foam.install import find_openfoam
from eddyband.sources.hill import Hill

CLUSTER = Path(__file__).with_name("slurm") / "cluster"
pytestmark = pytest.mark.xdist_group("slurm")  # the machine has room for one cluster

MEMBERS = 4
PATIENCE = 900  # seconds, against a hang
# The test cluster has no accounting, and does not mind being asked often.
SUBMIT = [
    "--profile=profiles/slurm",
    "--slurm-status-command=squeue",
    "--slurm-init-seconds-before-status-checks=4",
]


def manage(action, **environment):
    return subprocess.run(
        [CLUSTER, action], env={**os.environ, **environment}, capture_output=True, text=True
    )


@pytest.fixture
def cluster(monkeypatch):
    if os.geteuid() != 0:
        pytest.skip("starting Slurm needs root")
    if (check := manage("check")).returncode:
        pytest.skip(check.stderr.strip())
    if not shutil.which("sbatch") and not os.environ.get("CI"):
        pytest.skip("Slurm is not installed; ./run-tests installs it")
    monkeypatch.delenv("SLURM_CONF", raising=False)
    started = manage("start")
    assert started.returncode == 0, started.stderr
    yield
    assert manage("stop").returncode == 0
    assert not os.path.lexists("/etc/slurm/slurm.conf")
    assert manage("check").returncode == 0, "a daemon outlived the cluster"


def small_demo(folder, **keys):
    init(folder)
    file = folder / "config/config.yaml"
    config = yaml.safe_load(file.read_text())
    config["flows"]["demo_hill"]["members"] = MEMBERS
    config["models"]["twin"] |= {"pretrain_steps": 500, "steps": 1000}
    config["studies"]["demo"] = {"flows": ["demo_hill"], "settings": ["twin_stage2"]}
    file.write_text(yaml.safe_dump(config | keys))
    return folder


@contextmanager
def running(folder, *arguments):
    """Snakemake makes the tables during the block, and must then finish without fault."""
    log = folder / "snakemake.log"
    command = [sys.executable, "-m", "snakemake", *arguments, "results/demo/tables/coverage.csv"]
    with log.open("w") as output:
        process = subprocess.Popen(
            command, cwd=folder, stdout=output, stderr=output, start_new_session=True
        )
    try:
        yield process
        assert process.wait(PATIENCE) == 0, log.read_text()[-4000:]
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def queue():
    """Every job so far. The executor puts the rule and its wildcards in the comment."""
    command = ["squeue", "--states=all", "--noheader", "--sort=i", "--format=%i|%k|%T|%m|%l|%C"]
    rows = [line.split("|") for line in subprocess.check_output(command, text=True).splitlines()]
    return pd.DataFrame(rows, columns=["id", "name", "state", "memory", "time", "cpus"], dtype=str)


def cancel_a_running_member(snakemake):
    deadline = time.monotonic() + PATIENCE
    while snakemake.poll() is None and time.monotonic() < deadline:
        for job in queue().itertuples():
            if job.name.startswith("rule_solve_members") and job.state == "RUNNING":
                subprocess.run(["scancel", job.id], check=True)
                return job.name
        time.sleep(0.5)
    return None


def megabytes(memory):
    return float(memory[:-1]) * {"M": 1, "G": 1024}[memory[-1]]


def minutes(limit):
    return pd.Timedelta(f"0:{limit}" if limit.count(":") == 1 else limit).seconds / 60


def test_slurm_run_survives_scancel_and_gives_the_local_tables(cluster, tmp_path, monkeypatch):
    root, calls = find_openfoam().root, tmp_path / "set_up_calls"
    monkeypatch.delenv("WM_PROJECT_DIR", raising=False)
    set_up = f"export WM_PROJECT_DIR={shlex.quote(str(root))}"
    noted = f"{set_up}; echo $SLURM_JOB_ID >> {shlex.quote(str(calls))}"
    local = small_demo(tmp_path / "local", openfoam_setup=set_up)
    remote = small_demo(tmp_path / "slurm", openfoam_setup=noted, members_per_job=1)

    with running(local, "--cores=1"), running(remote, *SUBMIT) as snakemake:
        cancelled = cancel_a_running_member(snakemake)

    jobs = queue()
    first, second = jobs[jobs.name == cancelled].itertuples()
    assert (first.state, second.state) == ("CANCELLED", "COMPLETED")
    assert megabytes(second.memory) == pytest.approx(2 * megabytes(first.memory), rel=0.01)
    assert minutes(second.time) == pytest.approx(2 * minutes(first.time), abs=1)
    others = jobs[jobs.id != first.id]
    assert set(others.state) == {"COMPLETED"}
    members = others[others.name.str.startswith("rule_solve_members")]
    assert len(members) == MEMBERS
    assert set(members.id) <= set(calls.read_text().split())
    assert not others.name.str.match("rule_(import_case|mask|tables)").any()

    assert_same_tables(local, remote)


@pytest.mark.mpi
def test_jobs_of_two_ranks_survive_a_killed_rank(cluster, tmp_path):
    Hill(cells=(32, 24), wall_grading=20, mean_velocity=0.72).write(case := tmp_path / "hill")
    extrude(case)
    keys = {
        "flows": {"solid": {"source": str(case), "members": 2}},
        "models": {"shipped": {"file": "general"}},
        "settings": {"shipped": {"model": "shipped"}},
        "studies": {"demo": {"flows": ["solid"], "settings": ["shipped"]}},
        "ranks": 2,
    }
    local, remote = (small_demo(tmp_path / name, **keys) for name in ("local", "slurm"))
    with running(local, "--cores=2"):
        pass
    with running(remote, *SUBMIT) as snakemake:
        members = remote / "results/logs/solve_members"
        ranks = kill_a_rank(members, lambda: snakemake.poll() is not None)
        assert not psutil.wait_procs(ranks, timeout=60)[1]

    jobs = queue()
    solves = jobs[jobs.name.str.match("rule_(baseline|centre|solve_members)")]
    assert sorted(solves.state) == [*["COMPLETED"] * 4, "FAILED"]
    assert set(solves.cpus) == {"2"}
    assert not running_ranks(tmp_path)
    assert not list(remote.rglob("*.ranks"))
    assert len(pd.read_csv(remote / "results/demo/tables/forces.csv"))
    assert_same_tables(local, remote)


def assert_same_tables(local, remote):
    tables = sorted(path.relative_to(local) for path in local.glob("results/demo/tables/*.csv"))
    assert {"coverage", "rmse", "members"} <= {table.stem for table in tables}
    effort = ["iterations", "residual", "seconds"]  # of the way to a solution, not of the solution
    for table in tables:
        ours, theirs = (
            pd.read_csv(folder / table).drop(columns=effort, errors="ignore")
            for folder in (local, remote)
        )
        # A cell on the edge of the band may fall on either side: one is 0.2% of the mask.
        cover = ours.columns[ours.columns.str.startswith("cover")]
        pd.testing.assert_frame_equal(ours[cover], theirs[cover], rtol=0, atol=0.5, obj=str(table))
        ours, theirs = ours.drop(columns=cover), theirs.drop(columns=cover)
        pd.testing.assert_frame_equal(ours, theirs, rtol=1e-4, atol=1e-5, obj=str(table))


def test_machine_with_its_own_slurm_is_refused(tmp_path):
    own = tmp_path / "slurm.conf"
    own.write_text("ClusterName=theirs\n")
    refused = manage("start", SLURM_CONF=str(own))
    assert refused.returncode == 1
    assert "has its own Slurm" in refused.stderr
    assert own.read_text() == "ClusterName=theirs\n"
