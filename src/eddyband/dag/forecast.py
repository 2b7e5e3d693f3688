"""What a run will cost, printed before its first job. See docs/background/performance.md."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence

from eddyband.dag.ranks import Machine
from eddyband.dag.resources import SolverJobs, imported_cells
from eddyband.text import duration

# Core seconds for each thousand cells: of a flow's baseline or centre, and of a member.
_SECONDS = {"newton": (0.5, 0.015), "simple": (1.2, 0.6)}
_OTHER_SECONDS = 0.6  # likewise, of all of an ensemble but its solves
# Core seconds to schedule and start any job. Most of what a small flow's members cost is this.
_JOB_SECONDS = 0.7
# Bytes for each cell: of a flow, of an ensemble, and of each of its members.
_FLOW_BYTES, _ENSEMBLE_BYTES, _MEMBER_BYTES = 1100, 1300, 110
_SHORT_RUN = 120  # seconds
_SOLVING_RULES = ("baseline", "centre", "best_possible", "solve_members")
# The jobs of a live model, as so many of a frozen one's. At their true size its solves are dearer.
_LIVE_RULES = {
    "own_baseline": ("baseline", 1),
    "live_centre": ("centre", 1),
    "live_design": ("best_possible", 2),
    "live_members": ("solve_members", 4),
}


def forecast(
    planned: Sequence[tuple[str, Mapping[str, str]]],
    stated_cells: Callable[[str], int | None],
    jobs: SolverJobs,
    machine: Machine | None,
) -> str:
    """Of jobs, by rule and wildcards. Empty if the run is short, or a flow's size is not known.

    `stated_cells` gives that size before the flow's import, if its files do.
    """
    solves: dict[str, Counter[str]] = defaultdict(Counter)
    for rule, of in planned:
        like, times = _LIVE_RULES.get(rule, (rule, 1))
        if like in _SOLVING_RULES:
            members = int(of.get("last", 0)) - int(of.get("first", 0)) + 1
            solves[of["flow"]][like] += times * members
    to_import = {of["flow"] for rule, of in planned if rule in ("import_case", "copy_case")}
    seconds, disk, job_mb = _JOB_SECONDS * len(planned), 0.0, 0.0
    for flow, count in solves.items():
        cells = stated_cells(flow) if flow in to_import else None
        if not (cells := cells or imported_cells(flow)):
            return ""
        members, ensembles = count["solve_members"], count["centre"]
        of_one, of_member = _SECONDS[jobs.method(flow)]
        solving = (count.total() - members) * of_one + members * of_member
        seconds += (solving + ensembles * _OTHER_SECONDS) * cells / 1e3
        disk += cells * count["baseline"] * _FLOW_BYTES
        disk += cells * (ensembles * _ENSEMBLE_BYTES + members * _MEMBER_BYTES)
        job_mb = max(job_mb, jobs.memory_for(flow, cells))
    if not solves or seconds < _SHORT_RUN:
        return ""
    needs = f"up to {job_mb / 1e3:.1f} GB of memory for each job, and {disk / 1e9:.1f} GB of disk"
    if machine is None:
        return f"Expect about {duration(seconds)} of core time, {needs}."
    wall = duration(seconds / machine.cores)
    text = f"Expect about {wall} on {machine.cores} core{'s' * (machine.cores > 1)}, {needs}."
    if job_mb > machine.memory_mb:
        text += f" The {machine.memory_mb / 1e3:.1f} GB of this machine may not suffice."
    return text
