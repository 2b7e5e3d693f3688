"""How alike two flows are, and so how much of the closure's misfit they share.

A flow's signature is the distribution of a few local values over the places where it produces
turbulence. It needs no common mesh, and no change of units, axes or hand alters it. A model's
`likeness` is a distance between these signatures, so a change here needs that fitted again.
"""

import numpy as np

from eddyband.arrays import Floats
from eddyband.fields import Baseline
from eddyband.mesh import Mesh

_BINS = 16
# These bring the spreads of all four values to about the same size.
_OF_TURBULENCE, _OF_VISCOSITY = 5.0, 0.1


def signature(mesh: Mesh, baseline: Baseline) -> Floats:
    """Of the speed along the flow, the pressure, the root of k and the logarithm of nut."""
    state, U = baseline.state, baseline.relative_U.astype(float)
    strain = baseline.grad_U + baseline.grad_U.transpose(0, 2, 1)
    production = mesh.volumes * state.nut * np.sum(strain.astype(float) ** 2, axis=(1, 2))
    weights = production if production.any() else mesh.volumes
    weights = weights / weights.sum()
    speed, mean = np.sqrt(weights @ np.sum(U**2, axis=1)), weights @ U
    values = (
        U @ mean / (np.linalg.norm(mean) * speed or 1),
        (state.p - weights @ state.p) / speed**2,
        _OF_TURBULENCE * np.sqrt(np.maximum(state.k, 0)) / speed,
        _OF_VISCOSITY * np.log1p(np.maximum(state.nut, 0) / baseline.nu),
    )
    return np.concatenate([_means_of_bins(each, weights) for each in values])


def _means_of_bins(values: Floats, weights: Floats) -> Floats:
    """In rising bins of equal weight. Unlike quantiles, they do not jump from cell to cell."""
    order = np.argsort(values)
    shares, sums = (np.r_[0, np.cumsum(each[order])] for each in (weights, weights * values))
    return np.asarray(_BINS * np.diff(np.interp(np.linspace(0, 1, _BINS + 1), shares, sums)))


def distance(first: Floats, second: Floats) -> float:
    """Between two signatures."""
    return float(np.sqrt(np.mean((first - second) ** 2)))


def misfit_of_a_difference(first: float, second: float, shared: float) -> float:
    """One sigma, from that of each flow's own misfit, and their `correlation`."""
    return float(np.sqrt(max(first**2 + second**2 - 2 * shared * first * second, 0)))


def correlation(apart: float, likeness: float) -> float:
    """It is smooth at zero, as the misfit changes smoothly with a design."""
    return float(np.exp(-((apart / likeness) ** 2) / 2))
