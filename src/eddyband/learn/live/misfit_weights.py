"""Fit the misfit to the errors that the modes leave uncovered on left-out families."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from eddyband.arrays import Floats
from eddyband.ensemble.band_terms import POINTS, width
from eddyband.ensemble.misfit import FORCE, weights_key
from eddyband.learn.flows import family_weights
from eddyband.learn.live.left_out import Errors

Weights = dict[str, dict[str, float]]

_PULL = 0.03  # toward equal terms: a few families cannot show that a term never matters
_RANGE = 12.0  # of the logarithm of a squared weight, about its start
# These terms act in a plain channel too, where SST's friction is good to a few per cent.
_MOST = {
    "Cf": {"level": 0.01, "nearby_level": 0.01, "spread": 0.7, "nearby_spread": 0.7},
    FORCE: {"level": 0.02, "spread": 0.7},
}
_STRESS_RATIO = 0.3  # -uv over k in a shear layer


@dataclass(frozen=True, eq=False)
class Scored:
    flow: str
    family: str
    errors: Errors
    signature: Floats | None = None
    series: str = ""

    def misfit(self, weights: Weights) -> Floats:
        """(m,) one sigma."""
        own = weights.get(weights_key(self.errors.quantity), {})
        return np.asarray(width(self.errors.terms, own))

    def sigma(self, weights: Weights) -> Floats:
        """(m,) of the band, without the error of the data."""
        return np.asarray(np.hypot(self.errors.spread, self.misfit(weights)))


def fit_misfit(scored: Sequence[Scored]) -> Weights:
    """For each quantity that has data. Forces without any follow Cp, and uv follows k."""
    keys = dict.fromkeys(weights_key(each.errors.quantity) for each in scored)
    weights = {}
    for key in keys:
        own = [each for each in scored if weights_key(each.errors.quantity) == key]
        weights[key] = _likeliest(own, _MOST.get(key, {}))
    if FORCE not in weights and (of_cp := weights.get("Cp")):
        weights[FORCE] = {
            term: float(np.hypot(of_cp[term], of_cp[f"nearby_{term}"]))
            for term in ("change", "spread")
        }
    if of_k := weights.get("k"):
        weights["uv"] = {term: _STRESS_RATIO * weight for term, weight in of_k.items()}
    for point, other in (POINTS, POINTS[::-1]):
        if point not in weights and other in weights:
            weights[point] = weights[other]
    return weights


def _likeliest(scored: Sequence[Scored], most: dict[str, float]) -> dict[str, float]:
    """Under normal errors, with an equal weight for each family."""
    parts, names = [each.errors for each in scored], list(scored[0].errors.terms)
    terms = np.vstack([np.column_stack([part.terms[n] for n in names]) for part in parts]) ** 2
    known = np.concatenate([part.spread**2 + part.data_error**2 for part in parts])
    squares = np.concatenate([part.error for part in parts]) ** 2
    of_flows = family_weights([each.family for each in scored])
    importance = np.concatenate(
        [np.full(len(p.error), w / len(p.error)) for p, w in zip(parts, of_flows, strict=True)]
    )
    importance /= importance.sum()
    # Each term starts with an equal part of the mean square error.
    start = np.log((importance @ squares + 1e-30) / (importance @ terms + 1e-30) / len(names))
    is_free = np.array([name not in most for name in names])

    def surprise(logs: Floats) -> tuple[float, Floats]:
        variance = known + terms @ np.exp(logs)
        drift = is_free * (logs - start - np.mean((logs - start)[is_free]))
        value = importance @ (np.log(variance) + squares / variance) + _PULL * drift @ drift
        slope = importance * (1 - squares / variance) / variance
        return float(value), slope @ terms * np.exp(logs) + 2 * _PULL * drift

    highest = np.minimum(start + _RANGE, [2 * np.log(most.get(name, np.inf)) for name in names])
    bounds = list(zip(np.minimum(start, highest) - _RANGE, highest, strict=True))
    found = minimize(surprise, np.minimum(start, highest), jac=True, bounds=bounds).x
    # A term that was zero on every flow says nothing.
    return dict(zip(names, (np.exp(found / 2) * terms.any(axis=0)).tolist(), strict=True))
