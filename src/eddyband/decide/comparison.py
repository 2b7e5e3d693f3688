"""The differences between designs, from the same members on each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr

from eddyband.arrays import Floats
from eddyband.config.goals import Goal
from eddyband.decide.solved import Quantity, Solved, misfit_correlations, with_misfits
from eddyband.ensemble.band_terms import POINTS
from eddyband.ensemble.likeness import misfit_of_a_difference
from eddyband.ensemble.live.statistics import tails
from eddyband.errors import EddybandError
from eddyband.geometry.names import parts_of
from eddyband.text import abridged

_DRAWS = 200  # of the misfit, for each member
_SAME_SCALE, _NEARLY_ALL = 0.01, 0.95
_ROUND_OFF = 1e-6  # of a value, since solutions are stored in single precision


@dataclass(frozen=True)
class Difference:
    case: str
    against: str
    quantity: str
    baseline: float  #: NaN if plain SST lacks the quantity in one of them
    mean: float
    sigma: float
    low: float
    high: float
    p_lower: float


@dataclass(frozen=True, eq=False)
class Comparison:
    designs: Sequence[Solved]  #: the first is the one that the others are set against
    likeness: float
    goal: Goal | None = None

    @cached_property
    def cases(self) -> list[Solved]:
        """The designs, with positions in the first one's H."""
        return [replace(each, length=self.designs[0].survey.length) for each in self.designs]

    @cached_property
    def names(self) -> list[str]:
        """The quantities that all cases have."""
        first, *others = self.cases
        return [name for name in first.quantities if all(name in c.quantities for c in others)]

    @cached_property
    def wanted(self) -> str | None:
        """The name of the goal's quantity."""
        if self.goal is None:
            return None
        if name := self.goal.among(self.names):
            return name
        lacking = [case.name for case in self.cases if not self.goal.among(case.quantities)]
        raise EddybandError(
            f"The goal {self.goal.quantity} is no quantity of {abridged(lacking)}. All designs "
            f"have {', '.join(name for name in self.names if not _is_a_part(name))}."
        )

    def difference(self, case: int, against: int, name: str) -> Difference | None:
        """None if fewer than two members have the quantity in both."""
        new, old = (self.cases[index].quantities[name] for index in (case, against))
        changes = (new.members - old.members)[np.isfinite(new.members + old.members)]
        if len(changes) < 2:
            return None
        misfit = misfit_of_a_difference(new.misfit, old.misfit, self._correlations[case, against])
        blur = float(np.linalg.norm([misfit, new.error, old.error]))
        mean, sigma = float(changes.mean()), float(np.hypot(changes.std(ddof=1), blur))
        least = _ROUND_OFF * np.nanmax(np.abs(old.members)) or np.finfo(float).tiny
        return Difference(
            self.cases[case].name,
            self.cases[against].name,
            name,
            new.baseline - old.baseline,
            mean,
            sigma,
            *tails(changes, mean, sigma, blur),
            p_lower=_odds_below_zero(changes, sigma, max(blur, least)),
        )

    @cached_property
    def p_best(self) -> Floats:
        """(cases,) the odds that each meets the goal best. Those that are equal share theirs."""
        assert self.goal
        assert self.wanted
        quantities = [case.quantities[self.wanted] for case in self.cases]
        costs = self.goal.sign * _drawn(quantities, self._correlations)
        least = costs.min(axis=1, keepdims=True)
        wins = costs <= least + _ROUND_OFF * np.abs(least)
        return np.asarray(np.mean(wins / wins.sum(axis=1, keepdims=True), axis=0))

    @property
    def rows(self) -> Iterator[dict[str, Any]]:
        """Of comparison.csv. The first case has one only for the goal, at the end."""
        wanted = [(case, name) for case in range(1, len(self.cases)) for name in self.names]
        for case, name in wanted + ([(0, self.wanted)] if self.wanted else []):
            if found := self.difference(case, 0, name):
                yield vars(found) | {"p_best": self.p_best[case] if name == self.wanted else None}

    @property
    def notices(self) -> Iterator[str]:
        first, *others = self.cases
        for other in others:
            yield from _unlike_scales(first, other)
        all_names = dict.fromkeys(name for case in self.cases for name in case.quantities)
        if lone := [name for name in all_names if name not in self.names and not _is_a_part(name)]:
            yield f"Not every design has {abridged(lone)}, so that is not compared."
        for case in self.cases:
            ends = [case.quantities[name].members for name in POINTS if name in self.names]
            share = min((np.isfinite(each).mean() for each in ends), default=1)
            if share < _NEARLY_ALL:
                yield (
                    f"Only {share:.0%} of the members of {case.name} have a closed bubble. The "
                    "differences of its ends are of those alone."
                )

    @cached_property
    def _correlations(self) -> Floats:
        return misfit_correlations(self.cases, self.likeness)


def _is_a_part(name: str) -> bool:
    """Such as `Cd_viscous`."""
    return "_" in parts_of(name)[0]


def _odds_below_zero(changes: Floats, sigma: float, blur: float) -> float:
    """So few members may all have one sign by chance. A kernel's width allows for that."""
    blur = max(blur, sigma * len(changes) ** -0.4)
    return float(ndtr(-changes / blur).mean())


def _drawn(quantities: Sequence[Quantity], correlations: Floats) -> Floats:
    """(draws, cases), of the members that have the quantity in all cases."""
    shape = 2, _DRAWS, len(quantities[0].members), len(quantities)
    drawn = with_misfits(quantities, correlations, np.random.default_rng(0).standard_normal(shape))
    if not (whole := np.isfinite(drawn).all(axis=2)).any():
        raise EddybandError("No member has the goal's quantity in all designs. Name another goal.")
    return np.asarray(drawn[whole])


def _unlike_scales(first: Solved, other: Solved) -> Iterator[str]:
    def scales(case: Solved) -> dict[str, float]:
        survey = case.survey
        found = {"length": survey.length, "velocity": survey.velocity}
        return found | ({"area": survey.force_scales.area} if survey.force_scales else {})

    old, new = scales(first), scales(other)
    effects = {
        "length": f"The differences in x/H use that of {first.name}.",
        "velocity": "Each has its coefficients on its own, unless --velocity gives them one.",
        "area": "Each has its Cd and Cl on its own, unless --area gives them one.",
    }
    for scale in (each for each in old if each in new):
        if abs(new[scale] / old[scale] - 1) > _SAME_SCALE:
            yield (
                f"The reference {scale} of {other.name} is {new[scale]:.4g}, and that of "
                f"{first.name} {old[scale]:.4g}. {effects[scale]}"
            )
