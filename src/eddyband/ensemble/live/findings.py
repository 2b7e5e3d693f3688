"""What a design says of itself: its error, its jumps, and what it did not reach."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from eddyband.arrays import Bools, Floats
from eddyband.ensemble.interpolation import Interpolation, Regime
from eddyband.ensemble.live.amplitudes import amplitudes
from eddyband.ensemble.live.curve import Curve, rms
from eddyband.ensemble.live.design import Design
from eddyband.ensemble.live.watched import FIELDS, Watched
from eddyband.ensemble.separations import POINTS

_POINTS, _POINTS_FOR_ODDS = 200, 4000  # of the quadratures over the amplitudes
# A jump is at least so many sigmas of its answer, and so many times that answer's noise.
_LEAST_SIGMAS, _LEAST_NOISES = 0.5, 10


def findings(design: Design, watched: Watched) -> Interpolation:
    modes = design.model.modes
    positions = design.positions(amplitudes(0, range(_POINTS_FOR_ODDS), len(modes)))
    solved = np.any([each.amplitudes for each in (*design.along, *design.across)], axis=0)
    unsolved = [mode.name for mode, found in zip(modes, solved, strict=True) if not found]
    answers = watched.read([each.state for each in design.along])
    sizes = _jump_sizes(design, answers, watched.noise)
    return Interpolation(
        solves=len(design.solves),
        failed=len(design.failed),
        unreached=float(design.is_unreached(positions).mean()),
        error=max(check_misses(design, watched).values(), default=None),
        regimes=tuple(_regimes(design.curve, answers, sizes, positions)) if sizes else (),
        flow_jumps=bool(sizes.keys() - set(POINTS)),
        left_out=tuple(name for name in unsolved if name not in design.folded),
    )


def sigmas_along(
    curve: Curve, answers: Mapping[str, Floats], noise: Mapping[str, float]
) -> dict[str, float]:
    """The RMS sigma of each answer under the gain alone, and at least its noise."""
    weights = np.array([curve.weights(gain) for (gain,) in amplitudes(0, range(_POINTS), 1)])
    return _sigmas(weights, answers, noise)


def has_jumped(values: Floats, sigma: float, noise: float) -> Bools:
    """(m - 1,) whether `values` (m, d) change in each interval by as much as a jump must."""
    return np.asarray(
        rms(np.diff(values, axis=0)) > max(_LEAST_SIGMAS * sigma, _LEAST_NOISES * noise)
    )


def check_misses(design: Design, watched: Watched) -> dict[str, float]:
    """By how many of its sigmas the interpolation misses each answer, as an RMS over the checks."""
    if not design.checks:
        return {}
    answers = watched.read([each.state for each in (*design.along, *design.across)])
    added = replace(design, coupling=0.0)  # one yardstick for any coupling
    members = amplitudes(0, range(_POINTS), len(design.model.modes))
    sigmas = _sigmas(np.array([added.weights(each) for each in members]), answers, watched.noise)
    states = [design.member(-1, check.amplitudes).state for check in design.checks]
    expected = watched.read([state for state in states if state])
    solved = watched.read([check.state for check in design.checks])
    misses = {name: rms(expected[name] - solved[name]) / sigma for name, sigma in sigmas.items()}
    return {name: float(rms(np.nan_to_num(miss))) for name, miss in misses.items()}


def _sigmas(
    weights: Floats, answers: Mapping[str, Floats], noise: Mapping[str, float]
) -> dict[str, float]:
    """Over members with `weights` (members, solves). Those that lack a point do not count."""
    sigmas = {}
    for name, values in answers.items():
        known = np.isfinite(values).all(axis=1)
        usable = weights[~weights[:, ~known].any(axis=1)][:, known]
        if len(usable) > 1:
            changes = values[known].astype(float) - values[known][0]
            about_mean = usable - usable.mean(axis=0)
            variance = np.sum(about_mean.T @ about_mean * (changes @ changes.T))
            sigma = np.sqrt(max(variance, 0) / (len(usable) * values.shape[1]))
            sigmas[name] = float(max(sigma, noise[name], np.finfo(float).eps))
    return sigmas


def _jump_sizes(
    design: Design, answers: Mapping[str, Floats], noise: Mapping[str, float]
) -> dict[str, float]:
    """The largest jump of each answer that has one, in its sigmas."""
    jumps, sigmas = list(design.jumps), sigmas_along(design.curve, answers, noise)
    return {
        name: float(np.nanmax(rms(np.diff(answers[name], axis=0))[jumps]) / sigma)
        for name, sigma in sigmas.items()
        if has_jumped(answers[name], sigma, noise[name])[jumps].any()
    }


def _regimes(
    curve: Curve, answers: Mapping[str, Floats], sizes: Mapping[str, float], positions: Floats
) -> Iterator[Regime]:
    named = sorted(sizes.keys() - set(FIELDS), key=lambda name: -sizes[name])
    regimes, of_nodes = curve.regime(positions), curve.regime(curve.nodes)
    for regime in range(len(curve.jumps) + 1):
        own, means = positions[regimes == regime], {}
        for name in named:
            values = answers[name][:, 0]
            if len(own) and (known := (of_nodes == regime) & np.isfinite(values)).any():
                means[name] = float(np.interp(own, curve.nodes[known], values[known]).mean())
        yield Regime(len(own) / len(positions), means)
