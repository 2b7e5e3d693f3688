"""The error that is left in solves that were averaged, which is no part of the model's band.

It shifts the ensemble's mean, and it makes the members differ where the modes do not. The first is
reported beside the band, and the second is taken out of their spread.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from eddyband.arrays import Floats
from eddyband.ensemble.live.design import Design
from eddyband.ensemble.live.findings import sigmas_along
from eddyband.ensemble.live.watched import FIELDS, Watched
from eddyband.ensemble.separations import POINTS
from eddyband.ensemble.statistics import ensemble_statistics
from eddyband.geometry.survey import Survey
from eddyband.solve.member import Member


@dataclass(eq=False)
class Noise:
    """Variances, by the names of `Statistics.sigmas`."""

    in_mean: dict[str, Any] = field(default_factory=lambda: defaultdict(float))
    in_spread: dict[str, Any] = field(default_factory=lambda: defaultdict(float))

    def add(self, survey: Survey, solve: Member, mean: float = 1.0, variance: float = 1.0) -> None:
        """`mean` and `variance` are those of the solve's weight in the members."""
        for name, error in _errors(survey, solve).items():
            self.in_mean[name] += np.square(mean * error)
            if solve.windows:  # without them the error is only a bound, and would take too much
                self.in_spread[name] += variance * np.square(error)

    def scaled(self, members: int) -> "Noise":
        """From the sums over so many real members."""
        in_mean = {name: each / members**2 for name, each in self.in_mean.items()}
        return Noise(in_mean, {name: each / members for name, each in self.in_spread.items()})

    def without(self, name: str, std: Any) -> Any:
        return np.sqrt(np.maximum(np.square(std) - self.in_spread.get(name, 0.0), 0))

    def error(self, name: str) -> Any:
        return np.sqrt(self.in_mean.get(name, 0.0))


def noise_of(design: Design, survey: Survey, drawn: Floats) -> Noise:
    """Of members that are interpolated at these amplitudes."""
    noise, weights = Noise(), np.array([design.weights(each) for each in drawn])
    for solve, own in zip((*design.along, *design.across), weights.T, strict=True):
        noise.add(survey, solve.member, own.mean(), own.var(ddof=1))
    return noise


def worst_error(design: Design, watched: Watched) -> float:
    """That of a force or a loss, in its sigmas under the gain."""
    answers = watched.read([each.state for each in design.along])
    sigmas = sigmas_along(design.curve, answers, watched.noise)
    weights = np.mean([design.curve.weights(each) for each in design.positions(design.drawn)], 0)
    variances: dict[str, float] = defaultdict(float)
    for solve, weight in zip(design.along, weights, strict=True):
        if len(solve.member.windows) > 1:
            windows = watched.read(solve.member.windows)
            for name in sigmas.keys() - {*FIELDS, *POINTS}:
                variances[name] += weight**2 * windows[name].var(ddof=1) / _samples(solve.member)
    return max((np.sqrt(each) / sigmas[name] for name, each in variances.items()), default=0.0)


def _errors(survey: Survey, solve: Member) -> Mapping[str, Any]:
    bare = replace(solve, uncertainty=None, windows=())
    members: Sequence[Member] = [replace(bare, state=window) for window in solve.windows]
    if len(members) > 1:
        scatter = ensemble_statistics(survey, members, 1.0).sigmas
        return {name: each / np.sqrt(_samples(solve)) for name, each in scatter.items()}
    # Two equal members have no spread but their error.
    return ensemble_statistics(survey, [solve, solve], 1.0).sigmas if solve.uncertainty else {}


def _samples(solve: Member) -> int:
    """Its state is its last window, or their mean. Neighbours are alike, so they count one less."""
    assert solve.state
    return 1 if np.array_equal(solve.state.U, solve.windows[-1].U) else len(solve.windows) - 1
