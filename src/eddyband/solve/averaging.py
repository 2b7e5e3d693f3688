"""The mean of a solution that goes round in a cycle, and the error that is left in it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from eddyband.fields import FlowState

#: A limit cycle of a larger amplitude is an unsteady flow, in any case.
LARGEST_AMPLITUDE = 0.15


@dataclass(frozen=True, eq=False)
class Average:
    """Over equally weighted states."""

    mean: FlowState
    variance: FlowState

    @classmethod
    def of(cls, states: Sequence[FlowState]) -> Self:
        return cls(_each(np.mean, states), _each(np.var, states))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Of parts with equally many states."""
        between = cls.of([part.mean for part in parts])
        within = _each(np.mean, [part.variance for part in parts])
        return cls(between.mean, _each(np.sum, [within, between.variance]))

    @property
    def std(self) -> FlowState:
        return _each(lambda values, axis: np.sqrt(values[0]), [self.variance])

    @property
    def amplitude(self) -> float:
        """The RMS fluctuation, in the measure of `distance`."""
        return _size(self.std.U, self.std.k, self.mean)


def distance(a: FlowState, b: FlowState) -> float:
    """The larger RMS difference: of U over its RMS, or of k over its maximum."""
    return _size(a.U - b.U, a.k - b.k, b)


def _size(U: Any, k: Any, of: FlowState) -> float:
    velocity = np.linalg.norm(U) / np.linalg.norm(of.U)
    return float(max(velocity, np.sqrt(np.mean(k**2)) / of.k.max()))


def _each(statistic: Callable[..., Any], states: Sequence[FlowState]) -> FlowState:
    names = [name for name, values in vars(states[0]).items() if values is not None]
    return FlowState(**{n: statistic([getattr(s, n) for s in states], axis=0) for n in names})
