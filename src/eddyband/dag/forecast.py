"""What a run will cost, said before its first solve. docs/performance.md has the measurements."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from eddyband.dag.ranks import Machine
from eddyband.dag.resources import SolverJobs
from eddyband.text import duration

# Core seconds for each thousand cells: of a flow's baseline or centre, and of a member.
_SECONDS = {"newton": (0.5, 0.015), "simple": (1.2, 0.6)}
_OTHER_SECONDS = 0.6  # likewise, of all of an ensemble but its solves
# Bytes for each cell: of a flow, of an ensemble, and of each of its members.
_FLOW_BYTES, _ENSEMBLE_BYTES, _MEMBER_BYTES = 1100, 1300, 110
_WORTH_SAYING = 120  # seconds


@dataclass(frozen=True)
class Solves:
    """Those that one job is to make."""

    flow: str
    rule: str
    count: int


def forecast(
    planned: Iterable[Solves],
    cells_of: Callable[[str], int | None],
    jobs: SolverJobs,
    machine: Machine | None,
) -> str:
    """Empty if the run is short, or if the size of a flow is not yet known."""
    counts: dict[str, Counter[str]] = {}
    for solves in planned:
        counts.setdefault(solves.flow, Counter())[solves.rule] += solves.count
    seconds = disk = job_mb = 0.0
    for flow, count in counts.items():
        if (cells := cells_of(flow)) is None:
            return ""
        members, ensembles = count["solve_members"], count["centre"]
        of_one, of_member = _SECONDS[jobs.method(flow)]
        single = count.total() - members
        seconds += (
            (single * of_one + members * of_member + ensembles * _OTHER_SECONDS) * cells / 1e3
        )
        disk += cells * count["baseline"] * _FLOW_BYTES
        disk += cells * (ensembles * _ENSEMBLE_BYTES + members * _MEMBER_BYTES)
        job_mb = max(job_mb, jobs.memory_for(flow, cells))
    if seconds < _WORTH_SAYING:
        return ""
    needs = f"up to {job_mb / 1e3:.1f} GB of memory for each job, and {disk / 1e9:.1f} GB of disk"
    if machine is None:
        return f"Expect about {duration(seconds)} of core time, {needs}."
    wall = duration(seconds / machine.cores)
    text = f"Expect about {wall} on {machine.cores} core{'s' * (machine.cores > 1)}, {needs}."
    if job_mb > machine.memory_mb:
        text += f" The {machine.memory_mb / 1e3:.1f} GB of this machine may not suffice."
    return text
