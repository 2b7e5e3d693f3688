"""A mean and a spread: how they are gathered, and how they are kept."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from eddyband.arrays import Floats

#: An error of so many sigmas adds 5% to an error bar.
SMALL_ERROR = 1 / 3


@dataclass(frozen=True)
class Spread:
    """A position x over the `members` that have it, in the flow's frame and the case's units."""

    mean: float
    std: float
    members: int


@dataclass(frozen=True)
class Estimate:
    """A named quantity, in the case's units."""

    baseline: float | None  #: None if plain SST has no such point
    mean: float | None  #: None if fewer than two members have it
    std: float | None
    members: int  #: those that have it
    #: What is left in averaged members. It is a part of `std`, unless the model is live.
    error: float = 0.0
    #: The degrees of freedom of `std`. They are few if a few members make most of the spread.
    freedom: float | None = None
    # Only a live model gives the rest.
    low: float | None = None  #: the 2.5% point of the band
    high: float | None = None  #: the 97.5% point
    misfit: float = 0.0  #: the part of `std` that no member has

    @classmethod
    def of(cls, baseline: float | None, values: Sequence[float], errors: Sequence[float]) -> Self:
        """From the value in each member that has one, and the error left in it."""
        count = len(values)
        if count < 2:
            return cls(baseline, None, None, count)
        changes = np.subtract(values, values[0])  # so that equal values have no spread at all
        squares = (changes - changes.mean()) ** 2
        error = float(np.sqrt(np.mean(np.square(errors))))
        std = float(np.sqrt(squares.sum() / (count - 1) + error**2))
        # A sample variance has the relative variance 2 / (n - 1) + (kurtosis - 3) / n.
        kurtosis = np.mean((squares / squares.mean()) ** 2) if squares.any() else 0.0
        freedom = 2 / (2 / (count - 1) + max(kurtosis - 3, 0) / count)
        return cls(baseline, float(values[0] + changes.mean()), std, count, error, float(freedom))

    @property
    def spread(self) -> Spread | None:
        if self.mean is None or self.std is None:
            return None
        return Spread(self.mean, self.std, self.members)


class Moments:
    """Welford's running mean and variance, in double precision."""

    def __init__(self) -> None:
        self.count = 0
        self.mean: Any = 0.0
        self._squares: Any = 0.0
        self._errors: Any = 0.0

    def add(self, values: Floats | float, error: Floats | float = 0.0) -> None:
        """`error` is one sigma of what is not known about these values."""
        self.count += 1
        step = np.asarray(values, float) - self.mean
        self.mean = self.mean + step / self.count
        self._squares = self._squares + step**2 * (1 - 1 / self.count)
        self._errors = self._errors + np.square(error, dtype=float)

    @property
    def error(self) -> Any:
        """The part of `std` that comes from those errors."""
        return np.sqrt(self._errors / self.count)

    @property
    def std(self) -> Any:
        return np.sqrt(self._squares / (self.count - 1) + self._errors / self.count)
