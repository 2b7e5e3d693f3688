"""Judge measured values by one another, and fit the amplitudes to those that can be explained."""

from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from eddyband.arrays import Bools, Floats, Ints
from eddyband.decide.discrepancy import SPEED_ERROR, Discrepancy
from eddyband.decide.fit import UNEXPLAINED, Fit
from eddyband.decide.posterior import posterior, surprise
from eddyband.decide.readings import read, read_sigmas
from eddyband.ensemble.live.design import Design
from eddyband.geometry.survey import Survey
from eddyband.observe.readings import Readings

_MOST_UNEXPLAINED = 0.2  # of the values. With more, the model is wrong and not the data.


class Inference:
    """From `new`, by a model that has already learned from `old` on this flow."""

    def __init__(
        self,
        survey: Survey,
        design: Design,
        misfit: Mapping[str, Any],
        old: Sequence[Readings],
        new: Sequence[Readings],
    ) -> None:
        readings = [*old, *new]
        expected = read(survey, readings, design.centre.state)
        self._design, self._new, self._first = design, new, sum(map(len, old))
        self._solves = design.values(partial(read, survey, readings))
        self._discrepancy = Discrepancy(survey, misfit, readings, expected)
        self._data = self._discrepancy.levelled(self._discrepancy.each("values"), expected)

        members = np.array([design.weights(each) for each in design.drawn]) @ self._solves
        self._mean = members.mean(axis=0)
        self._sigma = np.hypot(members.std(axis=0, ddof=1), read_sigmas(survey, readings, misfit))
        self._of_data = self._discrepancy.covariance + np.cov(members.T)

    @cached_property
    def moments(self) -> tuple[Floats, Floats]:
        """The mean and the covariance of the amplitudes."""
        _, dropped = self._left_out
        of_all, of_old = map(self._surprise, (np.flatnonzero(~dropped), np.arange(self._first)))
        return posterior(self._design, of_all - of_old)

    @property
    def fit(self) -> Fit:
        (mean, covariance), (distances, dropped) = self.moments, self._left_out
        names = [mode.name for mode in self._design.model.modes]
        moved = zip(mean.tolist(), np.sqrt(covariance.diagonal()).tolist(), strict=True)
        new = slice(self._first, None)
        return Fit(
            tuple(self._new),
            before=self._mean[new],
            sigma_before=self._sigma[new],
            left_out=distances[new],
            unexplained=dropped[new],
            amplitudes=dict(zip(names, moved, strict=True)),
            speed=self._speed(np.flatnonzero(~dropped)),
        )

    @cached_property
    def _left_out(self) -> tuple[Floats, Bools]:
        """Each value's distance from what the others predict, and which are too far.

        The worst goes first, since it pulls its neighbours' predictions along.
        """
        inverse, misses = np.linalg.inv(self._of_data), self._data - self._mean
        distances, dropped = np.zeros(len(misses)), np.zeros(len(misses), bool)
        is_new = np.arange(len(misses)) >= self._first
        while True:
            precisions = np.where(dropped, 1, inverse.diagonal())
            distances = np.where(dropped, distances, inverse @ misses / np.sqrt(precisions))
            candidates = np.abs(distances) * (is_new & ~dropped)
            is_enough = dropped.sum() >= _MOST_UNEXPLAINED * is_new.sum()
            if is_enough or candidates[worst := candidates.argmax()] <= UNEXPLAINED:
                return distances, dropped
            dropped[worst] = True
            inverse = inverse - np.outer(inverse[worst], inverse[worst]) / inverse[worst, worst]

    def _surprise(self, rows: Ints) -> Floats:
        misses = (self._solves - self._data)[:, rows]
        return surprise(misses, self._discrepancy.covariance[np.ix_(rows, rows)])

    def _speed(self, rows: Ints) -> tuple[float, float]:
        effect = self._discrepancy.of_speed[rows]
        gains = np.linalg.solve(self._of_data[np.ix_(rows, rows)], effect)
        amplitude, left = gains @ (self._data - self._mean)[rows], max(1 - float(gains @ effect), 0)
        return 1 + SPEED_ERROR * float(amplitude), SPEED_ERROR * float(np.sqrt(left))
