"""The live model whose members have a given posterior of another's amplitudes."""

from dataclasses import replace

import numpy as np

from eddyband.arrays import Floats
from eddyband.ensemble.live.design import Design
from eddyband.fields import FlowState
from eddyband.geometry.survey import Survey
from eddyband.model.live.trained import LiveModel, Mode
from eddyband.observe.observations import field_of, spread_over

_SAMPLED = 5000  # cells
#: The field whose change stands for that of each entry of the misfit. For the rest it is Ux.
_LIKE = {"k": "k", "uv": "k", "Cf": "Cf", "Cp": "Cp"}


def updated(survey: Survey, design: Design, mean: Floats, covariance: Floats) -> LiveModel:
    """The root of the covariance is triangular, so that the first mode alone holds the gain."""
    model, root = design.model, np.linalg.cholesky(covariance)
    weights = np.tensordot(root.T, np.array([mode.weights for mode in model.modes]), axes=1)
    frictions = root.T @ [mode.friction for mode in model.modes]
    prandtls = root.T @ [mode.prandtl for mode in model.modes]
    names = (mode.name for mode in model.modes)
    modes = map(Mode, names, weights, frictions.tolist(), prandtls.tolist())
    misfit = misfit_after(survey, design, mean + design.drawn @ root.T)
    return replace(model, centre=model.member(mean), modes=tuple(modes), misfit=misfit)


def misfit_after(survey: Survey, design: Design, members: Floats) -> dict[str, dict[str, float]]:
    """Some terms are the change from SST. What measurements add to that is no cause for doubt."""

    def growth(quantity: str) -> float:
        of_sst = field_of(survey, survey.state, quantity)
        sampled = spread_over(np.ones(len(of_sst)), _SAMPLED)

        def change(state: FlowState) -> Floats:
            return np.asarray((field_of(survey, state, quantity) - of_sst)[sampled])

        both = design.interpolated(change, np.vstack([design.drawn, members]))
        old, new = (np.linalg.norm(each.mean(axis=0)) for each in np.split(both, 2))
        return max(float(new / old), 1.0) if old else 1.0

    factors = {quantity: growth(quantity) for quantity in ("Ux", "k", "Cf", "Cp")}
    return {
        key: {
            term: weight / (factors[_LIKE.get(key, "Ux")] if term.endswith("change") else 1)
            for term, weight in terms.items()
        }
        for key, terms in design.model.misfit.items()
    }
