"""What stands between measurements and the best member: their covariance, given the amplitudes.

It is the sum of the measurements' own errors, the closure's misfit, an error in the reference
speed, and an error in each table's datum of the pressure.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from eddyband.arrays import Bools, Floats
from eddyband.decide.readings import is_a_field, read_sigmas
from eddyband.geometry.survey import Survey
from eddyband.observe.observations import VELOCITIES
from eddyband.observe.readings import Readings

SPEED_ERROR = 0.02  #: one sigma of the measurements' reference speed, against the case's
# In units of H, along and across the flow. They were chosen on left-out flows.
_LENGTHS = np.array([1.0, 0.15, 0.15])
_ROUGH = 0.3  # the part of the misfit's variance that neighbouring points do not share
_DATUM = 30.0  # one sigma of a datum, in Cp, about the level that the table has: it is unknown
_LEAST_ERROR = 1e-4  # of the values, so that exact data leave the covariance positive


@dataclass(frozen=True, eq=False)
class Discrepancy:
    survey: Survey
    misfit: Mapping[str, Any]  #: `Band.misfit`
    readings: Sequence[Readings]
    expected: Floats  #: (m,) the centre's values

    def each(self, of: str) -> Any:
        """(m, ...) a field of all readings."""
        parts = [getattr(each, of) for each in self.readings]
        pairs = zip(parts, self.readings, strict=True)
        return np.concatenate([[p] * len(r) if isinstance(p, str) else p for p, r in pairs])

    @cached_property
    def datums(self) -> dict[str, Bools]:
        """(m,) the pressures of each table that has any."""
        is_pressure, tables = self.each("quantity") == "Cp", self.each("table")
        return {
            str(name): is_pressure & (tables == name) for name in np.unique(tables[is_pressure])
        }

    def levelled(self, values: Floats, to: Floats, by: Bools | bool = True) -> Floats:
        """`values` with each table's pressures on the level of `to`, judged `by` some of them."""
        values = values.copy()
        for own in self.datums.values():
            values[own] += np.mean((to - values)[own & by if (own & by).any() else own])
        return values

    @cached_property
    def of_speed(self) -> Floats:
        """(m,) what one sigma of the speed does to each value."""
        powers = np.where(np.isin(self.each("quantity"), VELOCITIES), 1, 2)
        return np.asarray(SPEED_ERROR * powers * self.expected)

    @cached_property
    def with_known_datums(self) -> Floats:
        """(m, m) without the datums' errors."""
        sigmas, quantities = (
            read_sigmas(self.survey, self.readings, self.misfit),
            self.each("quantity"),
        )
        errors = np.maximum(self.each("errors"), _LEAST_ERROR * np.abs(self.expected) + 1e-12)
        covariance = np.diag(errors**2 + _ROUGH * sigmas**2) + np.outer(
            self.of_speed, self.of_speed
        )
        lengths = _LENGTHS * self.survey.estimated_length
        places = self.survey.mesh.frame.vectors(self.each("positions")) / lengths
        for quantity in np.unique(quantities):
            own = np.flatnonzero(quantities == quantity)
            apart = cdist(places[own], places[own]) * is_a_field(quantity)
            shared = (1 - _ROUGH) * np.outer(sigmas[own], sigmas[own]) * np.exp(-apart)
            covariance[np.ix_(own, own)] += shared
        return np.asarray(covariance)

    @cached_property
    def covariance(self) -> Floats:
        """(m, m). Measured pressures must first be `levelled` to the expected ones."""
        datums = sum(_DATUM**2 * np.outer(own, own) for own in self.datums.values())
        return np.asarray(self.with_known_datums + datums)
