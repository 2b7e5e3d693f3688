# The checked config, and what all rules share.

import math
import re
from functools import cache
from pathlib import Path

from eddyband import paths
from eddyband.dag import polar_plan
from eddyband.dag.configure import first_start, is_live, live_settings, region_of, workflow_config
from eddyband.dag.fingerprint import fingerprint, needs_openfoam
from eddyband.dag.resources import DESIGNED_SOLVES, SolverJobs, design_memory, sized
from eddyband.dag.route_plan import own_flows
from eddyband.dag.start import machine_of, prepare_jobs, openfoam_release
from eddyband.decide.steps import is_a_gap
from eddyband.ensemble.group_file import repairs
from eddyband.foam.mpi import LAUNCHER
from eddyband.paths import group_files, samples_file

# A working folder's Snakefile may include these rules from elsewhere.
ROOT = Path(str(workflow.current_basedir)).parent
CONFIG = workflow_config(ROOT, config, Path(workflow.basedir))
STUDIES = [name for name in CONFIG.studies if "@" not in name]  # the others are implied
TURNED = polar_plan.turned_flows(CONFIG)
prepare_jobs(CONFIG.openfoam_setup)
OWN = own_flows(CONFIG)

machine = cache(lambda: machine_of(workflow))
is_planar = cache(lambda flow: ORIGINS[flow].planar)
suits_newton = lambda flow: flow.partition("@")[0] not in OWN and is_planar(flow)
CORRECTED = SolverJobs(CONFIG.solver, suits_newton, CONFIG.ranks)
UNCORRECTED = SolverJobs("auto", suits_newton, CONFIG.ranks)


wildcard_constraints:
    flow="[^/]+",
    model="[^/]+",
    setting="[^/]+",
    study="[^/]+",
    first=r"\d+",
    last=r"\d+",


def code(script):
    """A param that reruns a script after an edit of the code behind it, or a change of OpenFOAM.

    For a group of members it also counts repairs, since their files are no outputs.
    """

    def versions(wildcards):
        found = dict(fingerprint(ROOT / "scripts" / f"{script}.py"))
        if needs_openfoam(found):
            found["OpenFOAM"] = openfoam_release()
        if script in ("solve_members", "live_members"):
            found["repairs"] = repairs(Path(paths.GROUP.format(**wildcards)))
        return found

    return versions


def keys(section, *names):
    """Some keys of a config map, or all of them, as plain values that Snakemake can compare."""
    return section.model_dump(mode="json", include=set(names) or None)


SOLVE_KEYS = keys(CONFIG.convergence, "tolerance", "simple_tolerance", "simple_iterations")
SOLVE_KEYS |= keys(CONFIG.convergence, "member_error", "member_error_3d")
SOLVE_KEYS |= keys(CONFIG.convergence, "settling", "settling_share")
DESIGN_KEYS = SOLVE_KEYS | keys(CONFIG.convergence, "design_error", "averaging_iterations")


def flow_rate_reference(wildcards):
    """The reference, if the baseline takes its flow rate from it."""
    flow = CONFIG.flows[wildcards.flow]
    needed = flow.flow_rate == "reference" and flow.discharge is None
    if needed and flow.reference not in (None, "twin"):
        return paths.REFERENCE.format(flow=wildcards.flow)
    return []


def one_of(names):
    """A wildcard constraint. Without names, it matches nothing."""
    return "|".join(map(re.escape, names)) or "(?!)"


LIVE_SETTINGS = one_of(live_settings(CONFIG))
FROZEN_SETTINGS = one_of(sorted(CONFIG.settings.keys() - set(live_settings(CONFIG))))


def best_possible(flow, setting):
    """The solution with the inverted corrections, where and as a setting applies its own."""
    chosen = CONFIG.settings[setting]
    corrections = "+".join(sorted(set(chosen.corrections), reverse=True))
    return paths.BEST_POSSIBLE.format(
        flow=flow, region=region_of(first_start(CONFIG, chosen.model)), corrections=corrections
    )


def setting_prediction(wildcards):
    """The prediction of the model that a setting uses."""
    model = CONFIG.settings[wildcards.setting].model
    return paths.PREDICTION.format(flow=wildcards.flow, model=model)


def designed(wildcards):
    return CONFIG.designed(wildcards.flow, wildcards.setting, is_planar(wildcards.flow))


def ensemble_size(wildcards):
    return designed(wildcards) or CONFIG.members(wildcards.flow, wildcards.setting)


def group_size(wildcards):
    return CONFIG.members_per_job or CORRECTED.members(wildcards.flow)


def member_groups(wildcards):
    """The group files of all the members of an ensemble."""
    files = group_files(ensemble_size(wildcards), group_size(wildcards))
    return [f"{paths.ENSEMBLE.format(**wildcards)}/{file}" for file in files]


def group_members(wildcards):
    return range(int(wildcards.first), int(wildcards.last) + 1)


def group_samples(wildcards):
    files = sorted({samples_file(member) for member in group_members(wildcards)})
    return [f"{paths.ENSEMBLE.format(**wildcards)}/{file}" for file in files]


def solver_jobs(wildcards):
    """The config's `solver` does not apply to a job of the flow alone: its baseline or twin."""
    return UNCORRECTED if len(wildcards) == 1 else CORRECTED


def solver_memory(wildcards, attempt):
    megabytes = solver_jobs(wildcards).memory(wildcards.flow, solver_ranks(wildcards))
    return math.ceil(attempt * megabytes)


def solver_runtime(wildcards, attempt):
    members = len(group_members(wildcards)) if wildcards.get("last") else 0
    minutes = solver_jobs(wildcards).minutes(wildcards.flow, members, solver_ranks(wildcards))
    return math.ceil(attempt * minutes)


def solver_ranks(wildcards):
    of_members = wildcards.get("last")
    solves = math.ceil(ensemble_size(wildcards) / group_size(wildcards)) if of_members else 1
    return solver_jobs(wildcards).ranks(wildcards.flow, solves, machine())


def design_processes(wildcards):
    """Two, if a core and the memory would be idle otherwise."""
    live, on = live_settings(CONFIG), machine()
    flows = {
        flow for of in CONFIG.studies.values() for flow, setting in of.pairs if setting in live
    }
    if not on or solver_ranks(wildcards) > 1 or on.cores < 2 * len(flows):
        return 1
    return on.at_once(2, solver_memory(wildcards, 1) + design_memory(wildcards, 1))


def if_parallel(resource):
    """A resource that only an MPI job has."""
    return lambda wildcards: resource(wildcards) if solver_ranks(wildcards) > 1 else None


# On one machine, `threads` reserves a core for each rank. SLURM goes by these.
MPI = {
    "tasks": if_parallel(solver_ranks),
    "mpi": if_parallel(lambda _: LAUNCHER),
    "cpus_per_task": if_parallel(lambda _: 1),
}


def is_gap(flow):
    return flow in TURNED and is_a_gap(checkpoints.sweep_to_angle.get(flow=flow).output.step)


def statistics_unless_gap(wildcards):
    flow, setting = wildcards.flow, polar_plan.setting_of(CONFIG, wildcards.flow)
    return [] if is_gap(flow) else paths.STATISTICS.format(flow=flow, setting=setting)
