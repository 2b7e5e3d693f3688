"""The rows of budget.csv and grids.csv."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from eddyband.assess.answers import answer_labels
from eddyband.assess.results import EnsembleResults, FlowResults
from eddyband.assess.rows import Row
from eddyband.assess.study import GridPlan
from eddyband.config.inputs import INPUTS
from eddyband.decide.budget import Budget, OnAMesh, Solution
from eddyband.decide.varied import Varied, pinned
from eddyband.ensemble.separations import POINTS
from eddyband.fields import Baseline, FlowState
from eddyband.geometry.survey import Survey
from eddyband.mesh import Mesh
from eddyband.solve.member import Member

Names = tuple[tuple[str, ...], ...]  #: as `Baseline.monitors`


@lru_cache(maxsize=1)
def budget_of(flow: FlowResults, ensemble: EnsembleResults) -> Budget:
    files = ensemble.plan.files
    if "centre" not in files:
        return Budget(ensemble.statistics)
    own = OnAMesh(flow.survey, _state(files["centre"]))
    return Budget(
        ensemble.statistics,
        [own, *(_on_a_grid(flow, grid) for grid in ensemble.plan.grids)],
        [Varied.load(files[name]) for name in INPUTS if name in files],
        formal_order=1 if flow.inspection.smears_velocity else 2,
    )


def _on_a_grid(flow: FlowResults, grid: GridPlan) -> OnAMesh:
    """It has the case's axes, scales and order of monitors, so that only the solution differs."""
    mesh = replace(Mesh.load(grid.mesh), frame=flow.survey.mesh.frame)
    baseline = Baseline.load(grid.baseline)
    states = (baseline.state, _state(grid.centre))
    sst, centre = (
        with_monitors(each, baseline.monitors, flow.baseline.monitors) for each in states
    )
    return OnAMesh(Survey(mesh, sst, pinned(flow.survey)), centre)


def with_monitors(state: FlowState, own: Names, wanted: Names) -> FlowState:
    """NaN for one that it lacks."""
    values = {} if state.monitors is None else dict(zip(own, state.monitors, strict=True))
    monitors = np.array([values.get(name, np.nan) for name in wanted])
    return replace(state, monitors=monitors if wanted else None)


def _state(path: str) -> FlowState:
    state = Member.load(path).state
    assert state
    return state


def budget_rows(flow: FlowResults, ensemble: EnsembleResults) -> Iterator[Row]:
    """`share` is that of the variance. The answers come first, and they alone have a `label`."""
    budget = budget_of(flow, ensemble)
    for name, about, scale in _quantities(flow, ensemble):
        sigmas = {"model": ensemble.widest(name)[1]} | budget.beyond_the_model(name)
        sigmas["total"] = total = float(np.sqrt(np.nansum(np.square(list(sigmas.values())))))
        for source, sigma in sigmas.items():
            share = (sigma / total) ** 2 if total else None
            yield about | {"source": source, "sigma": sigma / scale, "share": share}


def grid_rows(flow: FlowResults, ensemble: EnsembleResults) -> Iterator[Row]:
    """Of the centre, and under `baseline_` of SST. The index is that of the case's own mesh."""
    budget = budget_of(flow, ensemble)

    def columns(name: str, solution: Solution, scale: float) -> Row:
        if not (error := budget.grid_error(name, solution)):
            return {"convergence": "not on every mesh"}
        values = budget.on_grids[solution][name]
        return dict(zip(("value", "grid1", "grid2"), values / scale, strict=False)) | {
            "convergence": error.behaviour,
            "order": error.order,
            "extrapolated": error.extrapolated / scale,
            "gci": error.index / abs(values[0]) if values[0] else None,
            "gci_absolute": error.index / scale,
        }

    sizes = budget.cell_sizes[1:] if budget.has_grids else np.zeros(0)
    meshes = dict(zip(("size1", "size2"), sizes, strict=False))
    for name, about, scale in _quantities(flow, ensemble) if meshes else ():
        of_sst = {f"baseline_{key}": x for key, x in columns(name, "baseline", scale).items()}
        yield about | meshes | columns(name, "centre", scale) | of_sst


def _quantities(flow: FlowResults, ensemble: EnsembleResults) -> Iterator[tuple[str, Row, float]]:
    """The name of each, the start of its rows, and its unit."""
    names, labels = budget_of(flow, ensemble).names, answer_labels(flow, ensemble)
    for name in dict.fromkeys([*(each for each in labels if each in names), *names]):
        label = labels.get(name, "").replace("x/c", "x")
        yield name, {"quantity": name, "label": label}, flow.length if name in POINTS else 1
