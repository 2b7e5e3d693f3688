"""The rows of validation.csv, and what they say in sum."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from eddyband.arrays import Floats
from eddyband.assess.budget_rows import budget_of
from eddyband.assess.results import EnsembleResults, FlowResults
from eddyband.assess.rows import Row
from eddyband.decide.validation import Validation
from eddyband.observe.measured import read_measured

#: Of the standard uncertainties, for about 95%.
EXPANSION = 2

_SIZES = (
    *("error", "u_num", "u_val", "u_input", "u_measured", "sigma"),
    *("baseline_error", "baseline_u_num", "baseline_u_val"),
)


@lru_cache(maxsize=1)
def validation_rows(flow: FlowResults, ensemble: EnsembleResults) -> list[Row]:
    """One for each quantity, whose values are arrays."""
    if not flow.measured:
        return []
    budget, measured = budget_of(flow, ensemble), [flow.measured]
    measured += [read_measured(on.survey, flow.tables, flow.reference) for on in budget.meshes[1:]]
    sigmas = {name: ensemble.widest(name)[1] for name in ensemble.statistics.sigmas}
    return list(Validation(budget, flow.survey, measured, sigmas))


def validation_sum_rows(flow: FlowResults, ensemble: EnsembleResults) -> Iterator[Row]:
    """RMS values, and the per cent of the points within the expanded uncertainty."""
    counted = {"has_grids": budget_of(flow, ensemble).has_grids}
    for row in validation_rows(flow, ensemble):
        yield (
            counted
            | {name: _rms(row[name]) for name in _SIZES}
            | {
                "quantity": row["quantity"],
                "points": len(row["error"]),
                "explained": _within(row["error"], row["u_val"]),
                "baseline_explained": _within(row["baseline_error"], row["baseline_u_val"]),
                "held": _within(row["error"], np.hypot(row["u_val"], row["sigma"])),
            }
        )


def _rms(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(np.sqrt(np.mean(known**2))) if len(known) else np.nan


def _within(errors: Floats, sigmas: Floats) -> float:
    return float(100 * np.mean(np.abs(errors) <= EXPANSION * sigmas))
