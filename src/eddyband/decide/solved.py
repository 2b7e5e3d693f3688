"""A case with a live model's finished ensemble, as decisions between cases take it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from eddyband.arrays import Floats
from eddyband.config.inputs import INPUTS
from eddyband.ensemble.band_terms import POINTS
from eddyband.ensemble.likeness import correlation, distance, signature
from eddyband.ensemble.live.amplitudes import input_amplitudes
from eddyband.ensemble.statistics import Statistics
from eddyband.fields import Baseline
from eddyband.geometry.names import MONITOR, name_of, parts_of
from eddyband.geometry.survey import Survey


@dataclass(frozen=True, eq=False)
class Quantity:
    """In the case's units, but the ends of the main bubble are in x/H."""

    baseline: float  #: NaN if plain SST has no such point
    members: Floats  #: NaN where one failed, or has no such point
    misfit: float
    error: float  #: what is left in averaged members, which no two cases share


@dataclass(frozen=True, eq=False)
class Solved:
    name: str
    survey: Survey
    baseline: Baseline
    statistics: Statistics
    length: float | None = None  #: H, in place of its own
    #: As `Budget.slopes`. A member has the same error of each input in every case.
    slopes: Mapping[str, Mapping[str, float]] = field(default_factory=dict)

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        found = {}
        for name, members in self.statistics.in_members.items():
            estimate = self.statistics.quantities[name]
            scale = (self.length or self.survey.length) if name in POINTS else 1
            baseline = np.nan if estimate.baseline is None else estimate.baseline
            if estimate.mean is not None:
                errors = estimate.misfit / scale, estimate.error / scale
                members = members + self._input_changes(name, len(members))
                found[self._shared(name)] = Quantity(baseline / scale, members / scale, *errors)
        return found

    def _shared(self, name: str) -> str:
        """Cases number their monitors as they come, so those go by their own names."""
        quantity, place = parts_of(name)
        if quantity != MONITOR:
            return name
        return name_of(MONITOR, ":".join(self.baseline.monitors[int(place)]))

    def _input_changes(self, name: str, members: int) -> Floats:
        """(members,) what the uncertain inputs add to a quantity."""
        slopes = [self.slopes[each][name] if each in self.slopes else 0.0 for each in INPUTS]
        drawn = input_amplitudes(members, len(INPUTS))
        return np.asarray(drawn @ np.nan_to_num(slopes))

    @cached_property
    def signature(self) -> Floats:
        return signature(self.survey.mesh, self.baseline)


def misfit_correlations(cases: Sequence[Solved], likeness: float) -> Floats:
    """(cases, cases)."""
    apart = [[distance(first.signature, second.signature) for second in cases] for first in cases]
    return np.array([[correlation(each, likeness) for each in row] for row in apart])


def with_misfits(quantities: Sequence[Quantity], correlations: Floats, normal: Floats) -> Floats:
    """(draws, members, cases) values with all their errors, from (2, draws, members, cases)
    standard normal numbers."""
    variances, axes = np.linalg.eigh(correlations)
    root = (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T
    misfits, errors = np.array([(each.misfit, each.error) for each in quantities]).T
    members = np.column_stack([each.members for each in quantities])
    return np.asarray(members + normal[0] @ root * misfits + normal[1] * errors)
