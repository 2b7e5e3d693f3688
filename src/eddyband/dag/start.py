"""What Snakemake's own process does around the jobs."""

import os
import sys
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from eddyband.atomic import whole
from eddyband.dag import workarounds
from eddyband.dag.fingerprint import needs_library, needs_openfoam
from eddyband.dag.forecast import forecast
from eddyband.dag.interpreter import collect_less_garbage, plain_interpreter
from eddyband.dag.machine import memory_for_jobs
from eddyband.dag.messages import Message, tell
from eddyband.dag.old_folder import use_installed_rules
from eddyband.dag.provenance import VERSION_VARIABLE, code_version
from eddyband.dag.ranks import Machine
from eddyband.dag.resources import SolverJobs
from eddyband.ensemble.group_file import LATENCY_VARIABLE
from eddyband.errors import EddybandError
from eddyband.foam.install import SETUP_VARIABLE, find_openfoam
from eddyband.foam.live_library import build_for
from eddyband.foam.runtime import runtime_variables
from eddyband.paths import REPORT, RESULTS, workflow_root

_LAST_OPENFOAM = Path(RESULTS, ".openfoam")


def include_workflow(workflow: Any) -> None:
    """In a Snakefile: add all of eddyband's rules, with the first study as the default target."""
    # The directive `include` would drop that default.
    workflow.include(workflow_root() / "Snakefile", overwrite_default_target=True)


def prepare_jobs(openfoam_setup: str) -> None:
    """Prepare what jobs inherit. On a cluster this runs again on each job's node."""
    plain_interpreter()
    collect_less_garbage()
    if openfoam_setup:
        os.environ[SETUP_VARIABLE] = openfoam_setup
    with suppress(EddybandError):  # training and figures need no OpenFOAM
        os.environ.update(runtime_variables(find_openfoam()))


@cache
def openfoam_release() -> str:
    """The installed release. Without one, that of the folder's last run, so that results can be
    redrawn on a machine that could not have solved them."""
    try:
        return find_openfoam().release
    except EddybandError:
        return _LAST_OPENFOAM.read_text() if _LAST_OPENFOAM.is_file() else "none"


def before_running(workflow: Any, own_flows: Collection[str] = ()) -> None:
    """This holds the folder's lock, and never runs in a dry run."""
    os.environ[VERSION_VARIABLE] = code_version()
    workarounds.limit_memory(workflow, memory_for_jobs())
    workarounds.drop_default_rate_limit(workflow)
    workarounds.explain_failed_jobs()
    if (seconds := workarounds.latency_wait(workflow)) is not None:
        os.environ[LATENCY_VARIABLE] = str(seconds)

    # Before a job has cleared its outputs; and a compute node may have no compiler or network.
    planned = workarounds.planned_jobs(workflow)
    try:
        if planned is None or any(needs_openfoam(code) for *_, code in planned):
            release = find_openfoam().release
            with whole(_LAST_OPENFOAM) as scratch:
                scratch.write_text(release)
        solves = [
            rule == "own_model" or of.get("flow", "").partition("@")[0] in own_flows
            for rule, of, code in planned or ()
            if needs_library(code)
        ]
        for is_own in {False} if planned is None else set(solves):
            build_for(is_own)
    except EddybandError as error:
        if planned is not None:  # or else it is left to the jobs that do need it
            sys.exit(f"Error: {error}")


def machine_of(workflow: Any) -> Machine | None:
    """None on a cluster."""
    cores = workarounds.local_cores(workflow)
    return Machine(cores, memory_for_jobs()) if cores else None


def print_forecast(
    workflow: Any, jobs: SolverJobs, stated_cells: Callable[[str], int | None]
) -> None:
    planned = [(rule, of) for rule, of, _ in workarounds.planned_jobs(workflow) or ()]
    if text := forecast(planned, stated_cells, jobs, machine_of(workflow)):
        tell(Message("Note", text))


def name_reports(workflow: Any, studies: Iterable[str]) -> None:
    """Print where the reports of a successful run are, also if they were up to date."""
    finished = workarounds.finished_files(workflow) or ()
    for study in studies:
        if (report := REPORT.format(study=study)) in finished:
            print(f"Report: {report}", file=sys.stderr)


def __getattr__(name: str) -> object:
    """The Snakefile of each old working folder begins by importing a name that only it has."""
    old_names = {
        "before_planning": ("0.1.0", lambda _: None),
        "say_cost": ("0.2.0", print_forecast),
    }
    if name not in old_names:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    version, function = old_names[name]
    use_installed_rules(sys._getframe(1).f_globals["workflow"], version)
    return function
