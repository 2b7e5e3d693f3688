"""The live model whose members have a given posterior of another's amplitudes."""

from dataclasses import replace
from functools import partial

import numpy as np

from eddyband.arrays import Floats
from eddyband.ensemble.live.design import Design
from eddyband.fields import FlowState
from eddyband.geometry.survey import Survey
from eddyband.model.live.trained import LiveModel, Mode
from eddyband.observe.observations import field_of, spread_over

_SAMPLED = 5000  # cells
#: The field whose spread stands for that of each entry of the misfit. For the rest it is Ux.
_LIKE = {"k": "k", "uv": "k", "Cf": "Cf", "Cp": "Cp"}


def updated(survey: Survey, design: Design, mean: Floats, covariance: Floats) -> LiveModel:
    """The root of the covariance is triangular, so that the first mode alone holds the gain."""
    model, root = design.model, np.linalg.cholesky(covariance)
    weights = np.tensordot(root.T, np.array([mode.weights for mode in model.modes]), axes=1)
    frictions = root.T @ [mode.friction for mode in model.modes]
    prandtls = root.T @ [mode.prandtl for mode in model.modes]
    names = (mode.name for mode in model.modes)
    modes = map(Mode, names, weights, frictions.tolist(), prandtls.tolist())
    misfit = _kept_misfit(survey, design, design.drawn, mean + design.drawn @ root.T)
    return replace(model, centre=model.member(mean), modes=tuple(modes), misfit=misfit)


def _kept_misfit(
    survey: Survey, design: Design, before: Floats, after: Floats
) -> dict[str, dict[str, float]]:
    """Some terms of the misfit are the members' spread. Their weights grow as that shrinks."""

    def sampled(quantity: str, state: FlowState) -> Floats:
        values = field_of(survey, state, quantity)
        return values[spread_over(np.ones(len(values)), _SAMPLED)]

    def shrinkage(quantity: str) -> float:
        members = design.interpolated(partial(sampled, quantity), np.vstack([before, after]))
        old, new = (np.linalg.norm(each.std(axis=0)) for each in np.split(members, 2))
        return float(old / new) if new else 1.0

    factors = {quantity: shrinkage(quantity) for quantity in ("Ux", "k", "Cf", "Cp")}
    return {
        key: {
            term: weight * (factors[_LIKE.get(key, "Ux")] if term.endswith("spread") else 1)
            for term, weight in terms.items()
        }
        for key, terms in design.model.misfit.items()
    }
