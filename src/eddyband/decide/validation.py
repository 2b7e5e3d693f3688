"""The comparison error beside the validation uncertainty, as ASME V&V 20 defines them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from eddyband.arrays import Floats
from eddyband.decide.budget import Budget, Solution
from eddyband.decide.readings import is_a_field, read, read_sigmas, stated_readings
from eddyband.fields import FlowState
from eddyband.geometry.survey import Survey
from eddyband.observe.measured import Measured
from eddyband.observe.observations import scale_of
from eddyband.observe.readings import Readings


@dataclass(frozen=True, eq=False)
class Validation:
    budget: Budget
    survey: Survey
    measured: Sequence[Measured]  #: as it lies on the case's mesh, and then on each grid
    sigmas: Mapping[str, Any]  #: the model's, by the names of `Statistics.sigmas`

    def __iter__(self) -> Iterator[dict[str, Any]]:
        """For each quantity, the columns of validation.csv. A part that is not counted is NaN."""
        for quantity in dict.fromkeys(each.quantity for each in self._own):
            if is_a_field(quantity) or quantity in self.budget.names:
                yield {"quantity": quantity, **self._of(quantity)}

    def _of(self, quantity: str) -> dict[str, Floats]:
        survey, budget, readings = self.survey, self.budget, _only(self._own, quantity)
        reader, scale = partial(self._read, quantity), scale_of(survey, quantity)
        measured, u_measured = (scale * _joined(readings, name) for name in ("values", "errors"))
        slopes = list(budget.slopes_of(reader).values())
        u_input = np.linalg.norm(slopes, axis=0) if slopes else np.nan * measured
        columns = {"measured": measured, "u_measured": u_measured, "u_input": u_input}
        columns["sigma"] = scale * read_sigmas(survey, readings, self.sigmas)
        if not is_a_field(quantity):  # the mean of a force is not the force of the mean
            mean = np.array([budget.statistics.quantities[quantity].mean])
        else:
            columns |= dict(zip("xyz", _joined(readings, "positions").T, strict=True))
            mean = reader(survey, budget.statistics.mean)
        solutions: list[tuple[str, str, Solution, Floats]] = [
            ("mean", "", "centre", mean),
            ("baseline", "baseline_", "baseline", reader(survey, survey.state)),
        ]
        for name, prefix, solution, values in solutions:
            u_num = self._numerical(readings, solution, values)
            u_val = np.sqrt(np.nansum(np.square([u_num, u_input, u_measured]), axis=0))
            found = {"error": values - measured, "u_num": u_num, "u_val": u_val}
            columns |= {name: values} | {prefix + key: each for key, each in found.items()}
        return columns

    def _numerical(self, readings: list[Readings], solution: Solution, values: Floats) -> Floats:
        """Of the mesh and of the iteration together."""
        budget, quantity = self.budget, readings[0].quantity
        left = np.atleast_1d(budget.statistics.error_in(quantity))
        averaging = read_sigmas(self.survey, readings, {quantity: left} if left.any() else {})
        iteration = np.hypot(scale_of(self.survey, quantity) * averaging, budget.residual * values)
        if not budget.has_grids:
            return np.asarray(iteration)
        if is_a_field(quantity):
            grid = budget.grid_sigmas(partial(self._read, quantity), solution)
        else:
            grid = np.array([budget.grid_sigma(quantity, solution)])
        return np.asarray(np.hypot(iteration, grid))

    def _read(self, quantity: str, survey: Survey, state: FlowState) -> Floats:
        """In the case's units, at the points that its own mesh has. NaN at one that this lacks."""
        own, here = (_only(each, quantity) for each in (self._own, self._on[survey.mesh.cells]))
        found = scale_of(survey, quantity) * read(survey, here, state) if here else np.zeros(0)
        by_mark = dict(zip(_joined(here, "marks").tolist(), found, strict=True))
        values = np.array([by_mark.get(mark, np.nan) for mark in _joined(own, "marks").tolist()])
        if quantity == "Cp" and not self.survey.body:  # which alone gives the two one datum
            values += own[0].values[0] - values[0]
        return values

    @property
    def _own(self) -> list[Readings]:
        return self._on[self.survey.mesh.cells]

    @cached_property
    def _on(self) -> dict[int, list[Readings]]:
        """By the number of cells, which no two meshes share."""
        surveys = [self.survey, *(each.survey for each in self.budget.meshes[1:])]
        return {
            survey.mesh.cells: list(stated_readings(survey, measured, ""))
            for survey, measured in zip(surveys, self.measured, strict=True)
        }


def _only(readings: Sequence[Readings], quantity: str) -> list[Readings]:
    return [each for each in readings if each.quantity == quantity]


def _joined(readings: Sequence[Readings], name: str) -> Floats:
    return np.concatenate([getattr(each, name) for each in readings] or [[]])
