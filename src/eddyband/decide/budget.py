"""The sources of an answer's error: the model, the mesh, the iteration and each input."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from eddyband.arrays import Floats
from eddyband.decide.grids import COVERAGE, GridError, cell_size, grid_error, indices_at_points
from eddyband.decide.varied import Reader, Varied
from eddyband.ensemble.moments import Estimate
from eddyband.ensemble.separations import POINTS, Separations
from eddyband.ensemble.statistics import Statistics
from eddyband.fields import FlowState
from eddyband.geometry.names import parts_of
from eddyband.geometry.quantities import Gauges
from eddyband.geometry.survey import Survey

Solution = Literal["baseline", "centre"]

_MOST_LEFT = 0.05  # of what the correction moves: by default, every solve stops nearer than that


@dataclass(frozen=True, eq=False)
class OnAMesh:
    survey: Survey  #: whose state is the baseline
    centre: FlowState

    def state(self, solution: Solution) -> FlowState:
        return self.survey.state if solution == "baseline" else self.centre


@dataclass(frozen=True, eq=False)
class Budget:
    """In the case's units."""

    statistics: Statistics
    meshes: Sequence[OnAMesh] = ()  #: the case's own first. None without inputs and grids.
    varied: Sequence[Varied] = ()
    formal_order: float = 2.0

    @cached_property
    def names(self) -> list[str]:
        return [name for name, of in self.statistics.quantities.items() if of.mean is not None]

    @property
    def has_grids(self) -> bool:
        return len(self.meshes) > 1

    @cached_property
    def cell_sizes(self) -> Floats:
        """Over that of the case's mesh."""
        sizes = np.array([cell_size(each.survey.mesh) for each in self.meshes])
        return np.asarray(sizes / sizes[0])

    @cached_property
    def slopes(self) -> dict[str, dict[str, float]]:
        """By the input and then the quantity. NaN for a point that the solves lack."""
        slopes = self.slopes_of(self._named)
        return {
            name: dict(zip(self.names, of.tolist(), strict=True)) for name, of in slopes.items()
        }

    @cached_property
    def on_grids(self) -> dict[Solution, dict[str, Floats]]:
        """(meshes,) of each quantity that all of them have."""
        found: dict[Solution, dict[str, Floats]] = {"baseline": {}, "centre": {}}
        for solution in found if self.has_grids else ():
            table = self._on_meshes(self._named, solution).T
            whole = zip(self.names, table, strict=True)
            found[solution] = {name: values for name, values in whole if np.isfinite(values).all()}
        return found

    def grid_error(self, name: str, solution: Solution = "centre") -> GridError | None:
        """Meshes may agree by chance. So without an order, the index is no less than SST's."""
        if (values := self.on_grids[solution].get(name)) is None:
            return None
        error = grid_error(self.cell_sizes, values, self.formal_order)
        of_sst = self.grid_error(name, "baseline") if solution == "centre" else None
        if of_sst and np.isnan(error.order):
            return replace(error, index=max(error.index, of_sst.index))
        return error

    def grid_sigma(self, name: str, solution: Solution = "centre") -> float:
        return error.index / COVERAGE if (error := self.grid_error(name, solution)) else np.nan

    def beyond_the_model(self, name: str) -> dict[str, float]:
        """One sigma from each source that is counted. NaN where it could not be found."""
        estimate, sigmas = self.statistics.quantities[name], {}
        if self.has_grids:
            sigmas["grid"] = self.grid_sigma(name)
        sigmas["iteration"] = float(np.hypot(estimate.error, self._left_in(estimate)))
        return sigmas | {each: abs(slopes[name]) for each, slopes in self.slopes.items()}

    def _left_in(self, estimate: Estimate) -> float:
        """An absolute temperature or pressure is far larger than all that a solve moves."""
        mean = estimate.mean or 0
        moved = np.hypot(mean - (estimate.baseline or 0), estimate.std or 0)
        return float(min(self.residual * abs(mean), _MOST_LEFT * moved))

    @cached_property
    def residual(self) -> float:
        """Roughly the share of its value by which a solve that converged may still be off."""
        left = [each.residual for each in self.statistics.outcomes if each.status == "converged"]
        return float(np.median(left)) if left else 0.0

    def slopes_of(self, read: Reader) -> Mapping[str, Floats]:
        own = self.meshes[:1]
        return {of.name: of.slope(on.survey, on.centre, read) for of in self.varied for on in own}

    def grid_sigmas(self, read: Reader, solution: Solution) -> Floats:
        """Of many points of one quantity."""
        values = self._on_meshes(read, solution)
        return indices_at_points(self.cell_sizes, values, self.formal_order) / COVERAGE

    def _on_meshes(self, read: Reader, solution: Solution) -> Floats:
        return np.array([read(each.survey, each.state(solution)) for each in self.meshes])

    def _named(self, survey: Survey, state: FlowState) -> Floats:
        """Bubbles are numbered anew in each solution, so the nearest on that wall is taken."""
        values, bubbles = Gauges(survey).read(state), Separations(survey)
        for _ in range(2):  # an estimate takes two members
            bubbles.add(state, ())
        ends = {
            n: of.mean for n, (of, _) in bubbles.estimates(state).items() if of.mean is not None
        }
        for name in (each for each in self.names if parts_of(each)[0] in POINTS):
            alike = [x for n, x in ends.items() if n.partition("#")[0] == name.partition("#")[0]]
            misses = np.abs(np.subtract(alike, self.statistics.quantities[name].mean or 0))
            values[name] = alike[misses.argmin()] if alike else np.nan
        return np.array([values.get(name, np.nan) for name in self.names])
