"""Size, memory and run time of a job, from its meshes and the method that will solve them."""

import json
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from eddyband.config.keys import SolverName
from eddyband.dag.ranks import Machine, chosen_ranks
from eddyband.errors import EddybandError
from eddyband.paths import BASELINE_CASE, CASE_SUMMARY, SAMPLES_PER_FILE
from eddyband.solve.choice import SIMPLE_ONLY, Method, planned_method

# Stands in until a flow is imported; Snakemake asks again after that.
_TYPICAL = {"cells": 20_000, "two_dimensional": True}
_SOLVER_BASE_MB = 600
_SIMPLE_MB = 0.006  # per cell: simpleFoam, and the case twice more in our own process
_PYTHON_MB, _LEAST_MB = 150, 0.004  # what such a job really takes; the second per cell
_RANK_MB = 100  # OpenFOAM's and MPI's libraries
_NEWTON_MB = 0.0034  # per n log2 n; an envelope of `newton.memory.memory_mb` on our meshes
_THIRD_COMPONENT = (6 / 5) ** 2  # the factors grow as the square of a cell's unknowns
_MEMBER_MINUTES = {"newton": 0.01, "simple": 0.3}  # per 1000 cells
_SERIAL_MINUTES = 0.01  # likewise, to split the case over ranks and to gather it

#: Of a live model with eight modes, whose answers bend a little.
DESIGNED_SOLVES = 16
_DESIGN_MB = 4.0  # per 1000 cells: twice that many solutions, in single precision

Resource = Callable[[Any, int], int]


def _summary(flow: str) -> dict[str, Any]:
    unturned = flow.partition("@")[0]  # an angle of a polar has the mesh of its flow
    try:
        return dict(json.loads(Path(CASE_SUMMARY.format(flow=unturned)).read_bytes()))
    except (OSError, ValueError):
        return _TYPICAL


def cells(flow: str) -> int:
    return int(_summary(flow)["cells"])


def imported_cells(flow: str) -> int | None:
    return None if _summary(flow) is _TYPICAL else cells(flow)


def sized(
    base: float, per_1000_cells: float = 0, flows: Callable[[Any], Iterable[str]] | None = None
) -> Resource:
    """A resource that grows with the cells of the job's flow, or of `flows`, and on each retry."""

    def amount(wildcards: Any, attempt: int) -> int:
        names = flows(wildcards) if flows else [wildcards.flow] if per_1000_cells else []
        return math.ceil(attempt * (base + per_1000_cells * sum(map(cells, names)) / 1000))

    return amount


def check_memory(cells: int | None, at_hand_mb: float) -> None:
    """Refuse a mesh that not even SIMPLE can solve here."""
    if cells and (needed := _PYTHON_MB + _LEAST_MB * cells) > at_hand_mb:
        raise EddybandError(
            f"A mesh of {cells:,} cells needs about {needed / 1e3:.1f} GB of memory, and a run may "
            f"use {at_hand_mb / 1e3:.1f} GB here. Use a larger machine, or a cluster's node."
        )


design_memory = sized(0, _DESIGN_MB)


@dataclass(frozen=True)
class SolverJobs:
    """The jobs that solve flows with one `solver` of the config."""

    solver: SolverName
    is_planar: Callable[[str], bool]  #: of a flow, and the same before and after its import
    simple_ranks: int | None = 1  #: None to choose for each flow

    def method(self, flow: str) -> Method:
        return planned_method(self.solver, self.is_planar(flow))

    def ranks(self, flow: str, solves: int = 1, machine: Machine | None = None) -> int:
        """Of each of `solves` that could run side by side. Newton's method runs on one."""
        if self.method(flow) == "newton":
            return 1
        parts = _summary(flow).get("parts", 1)
        chosen = chosen_ranks(cells(flow), parts, solves, self.memory(flow), machine)
        return self.simple_ranks or chosen

    def members(self, flow: str) -> int:
        """How many members share a job: those that can share a factorisation."""
        return SAMPLES_PER_FILE if self.method(flow) == "newton" else 1

    def memory(self, flow: str, ranks: int = 1) -> float:
        return self.memory_for(flow, cells(flow)) + _RANK_MB * (ranks - 1)

    def memory_for(self, flow: str, n: int) -> float:
        """MB. Newton's factorisation grows as n log n, and leaves room for a batch of members."""
        if self.method(flow) == "simple":
            return _SOLVER_BASE_MB + _SIMPLE_MB * n
        summary = _summary(flow)
        in_plane = summary["two_dimensional"] and not summary.get("axisymmetric")
        factors = _NEWTON_MB * n * math.log2(n)
        return _SOLVER_BASE_MB + factors * (1 if in_plane else _THIRD_COMPONENT)

    def minutes(self, flow: str, members: int, ranks: int = 1) -> float:
        """One member on the slowest path, and the others on their method's usual one."""
        verdict = Path(BASELINE_CASE.format(flow=flow), SIMPLE_ONLY)
        method = "simple" if verdict.exists() else self.method(flow)
        solving = (2 + members * _MEMBER_MINUTES[method]) / ranks
        return 10 + (solving + _SERIAL_MINUTES * (ranks > 1)) * cells(flow) / 1000
