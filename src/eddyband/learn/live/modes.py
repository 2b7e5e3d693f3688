"""The modes of the band: the ways in which the closure was wrong on families that it had not seen.

Each family is left out of the fit in turn, and the linear maps give its flows' errors. The modes'
sizes make those errors likeliest, and their variance is no more than the part of the errors that
the flows' best amplitudes remove. The rest belongs to the misfit.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from eddyband.arrays import Floats
from eddyband.closure.live import QUADRATIC, SOURCE
from eddyband.fields import Coefficients
from eddyband.learn.flows import MappedFlow, family_weights
from eddyband.learn.live.linear_map import LiveMap
from eddyband.learn.live.posterior import posterior_mean
from eddyband.learn.live.prior import prior_sigmas
from eddyband.model.live.trained import Mode

_SHAPES = 3  # modes beside the gain, friction and the quadratic stress. Each costs a solve.
# Each size is bounded by what a closure can be asked for. At two sigma below the centre the gain
# stays above -0.6. Friction moves a channel by up to 2.5%, as far as SST is from the DNS.
# With 0.08 more of the quadratic stress, a train of spurious rolls fills a wide duct.
_GAIN, _FRICTION, _QUADRATIC = (0.3, 0.8), (0.01, 0.013), (0.03, 0.05)
_OF_SHAPES = (0.1, 3.0)  # times the scatter of the flows' best fits
# One sigma of the prior of a flow's best fit: of a constant, and of a trend along a feature.
_OF_CONSTANT, _OF_TREND = 0.1, 0.03
_LEFT_BY_MODES = 0.5  # of the miss that is allowed to the centre


@dataclass(frozen=True, eq=False)
class _Miss:
    """What a fit without its family leaves of one flow's data, over what the modes may leave."""

    flow: MappedFlow[LiveMap]
    weight: float
    error: Floats  #: (m,) in the flow's scales

    @property
    def values(self) -> Floats:
        return self.error / (_LEFT_BY_MODES * self.flow.map.allowed)

    def responses(self, modes: Sequence[Mode]) -> Floats:
        """(m, modes), scaled as `values`."""
        linear = self.flow.map
        columns = [linear.response(m.weights) + m.friction * linear.friction_slopes for m in modes]
        return np.asarray(np.column_stack(columns) / (_LEFT_BY_MODES * linear.allowed[:, None]))


def fit_modes(centre: Coefficients, flows: Sequence[MappedFlow[LiveMap]]) -> tuple[Mode, ...]:
    """The gain first. With one family nothing can be left out, and each has its largest size."""
    is_quadratic = np.arange(centre.weights.shape[1]) == QUADRATIC
    constant = np.zeros_like(centre.weights)
    constant[0, QUADRATIC] = -1  # the side that is solved first is the one without rolls
    modes = [
        Mode("gain", centre.weights * ~is_quadratic),
        Mode("friction", 0 * constant, friction=1.0),
        Mode("quadratic stress", constant),
    ]
    bounds = np.array([_GAIN, _FRICTION, _QUADRATIC])
    if len({flow.family for flow in flows}) < 2:
        return _sized(modes, bounds[:, 1])
    misses = _left_out(centre, flows)
    modes += _shapes(centre, _sized(modes, bounds[:, 1]), misses)
    bounds = np.vstack([bounds, np.tile(_OF_SHAPES, (len(modes) - len(bounds), 1))])
    sizes = _likeliest_sizes(modes, bounds, misses)
    gain, friction, quadratic, *shapes = likeliest = _sized(modes, sizes)
    factor = min(1, _true_size(likeliest, misses))
    gain, *shapes = _turned(_sized([gain, *shapes], np.full(1 + len(shapes), factor)), misses)
    return gain, friction, quadratic, *shapes


def _left_out(centre: Coefficients, flows: Sequence[MappedFlow[LiveMap]]) -> list[_Miss]:
    families = [flow.family for flow in flows]
    blind = {
        family: posterior_mean(centre, [flow for flow in flows if flow.family != family]).weights
        for family in set(families)
    }
    misses = []
    for flow, weight in zip(flows, family_weights(families), strict=True):
        left = flow.map.truth - flow.map.expected(blind[flow.family])
        misses.append(_Miss(flow, weight, left))
    return misses


def _shapes(centre: Coefficients, known: Sequence[Mode], misses: Sequence[_Miss]) -> list[Mode]:
    """The leading directions in which the flows' best fits differ, beyond the known modes.

    They are sought among smooth changes alone, which mean the same on a flow that is new.
    """
    candidates = _smooth_changes(centre)
    scatter, effect = np.zeros((2, len(candidates), len(candidates)))
    for miss in misses:
        responses = miss.responses([*known, *candidates])
        curvature = responses.T @ responses
        best = np.linalg.solve(curvature + np.eye(len(curvature)), responses.T @ miss.values)
        scatter += miss.weight * np.outer(best[len(known) :], best[len(known) :])
        effect += miss.weight * curvature[len(known) :, len(known) :]
    variances, axes = np.linalg.eigh(scatter / sum(miss.weight for miss in misses))
    root = axes * np.sqrt(np.maximum(variances, 0))
    _, turned = np.linalg.eigh(root.T @ effect @ root)  # by their effect on the data, rising
    weights = np.array([candidate.weights for candidate in candidates])
    leading = (root @ turned).T[::-1][:_SHAPES]
    shapes = [np.tensordot(each * np.sign(each[SOURCE]), weights, axes=1) for each in leading]
    return [Mode(f"shape {n}", shape) for n, shape in enumerate(shapes, start=1) if shape.any()]


def _smooth_changes(centre: Coefficients) -> list[Mode]:
    """Of each shielded constant, and of the source's kernels in step with each feature."""
    changes = np.zeros((QUADRATIC + centre.centres.shape[1], *centre.weights.shape))
    for output in range(QUADRATIC):
        changes[output, 0, output] = _OF_CONSTANT
    kernels = np.flatnonzero(prior_sigmas(centre)[1:, SOURCE])
    if len(kernels) > 1:
        places = centre.centres[kernels]
        trends = (places - places.mean(axis=0)) / np.maximum(places.std(axis=0), 1e-3)
        changes[QUADRATIC:, 1 + kernels, SOURCE] = _OF_TREND * trends.T
    return [Mode("", change) for change in changes]


def _likeliest_sizes(modes: Sequence[Mode], bounds: Floats, misses: Sequence[_Miss]) -> Floats:
    """A flow's misses are normal, with the covariance I + Z Z' of its responses Z."""
    responses = [miss.responses(modes) for miss in misses]
    curvatures = np.array([each.T @ each for each in responses])
    pulls = np.array([each.T @ miss.values for each, miss in zip(responses, misses, strict=True)])
    weights = np.array([miss.weight for miss in misses])

    def surprise(logs: Floats) -> float:
        sizes = np.exp(logs)
        matrices, pull = np.eye(len(sizes)) + np.outer(sizes, sizes) * curvatures, sizes * pulls
        explained = np.sum(pull * np.linalg.solve(matrices, pull[..., None])[..., 0], axis=1)
        return float(weights @ (np.linalg.slogdet(matrices)[1] - explained))

    limits = np.log(bounds)
    return np.asarray(np.exp(minimize(surprise, limits.mean(axis=1), bounds=limits.tolist()).x))


def _true_size(modes: Sequence[Mode], misses: Sequence[_Miss]) -> float:
    """The factor with which the modes' variance is the mean square that they can remove."""
    variance = removed = 0.0
    for miss in misses:
        responses = miss.responses(modes)
        curvature = responses.T @ responses
        best = np.linalg.solve(curvature + np.eye(len(modes)), responses.T @ miss.values)
        variance += miss.weight * np.trace(curvature)
        removed += miss.weight * np.sum(miss.values**2 - (miss.values - responses @ best) ** 2)
    return float(np.sqrt(removed / variance)) if variance else 1.0


def _turned(modes: Sequence[Mode], misses: Sequence[_Miss]) -> list[Mode]:
    """Modes with the same covariance, of which the first has the most effect on the data.

    Any mode partly adds or removes mixing. The first gathers that, for its bends are solved.
    """
    responses = [np.sqrt(miss.weight) * miss.responses(modes) for miss in misses]
    _, _, axes = np.linalg.svd(np.vstack(responses), full_matrices=False)
    axes *= np.where(axes[:, :1] < 0, -1, 1)
    weights = np.tensordot(axes, np.array([mode.weights for mode in modes]), axes=1)
    return [Mode(mode.name, turned) for mode, turned in zip(modes, weights, strict=True)]


def _sized(modes: Sequence[Mode], sizes: Floats) -> tuple[Mode, ...]:
    return tuple(
        Mode(mode.name, size * mode.weights, size * mode.friction)
        for mode, size in zip(modes, sizes.tolist(), strict=True)
    )
