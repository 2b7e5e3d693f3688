"""Lift, drag and moment over the angle, with each member's own polar and its greatest lift."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np

from eddyband.arrays import Floats
from eddyband.decide.solved import Solved, misfit_correlations, with_misfits
from eddyband.decide.steps import Return, Step
from eddyband.ensemble.live.statistics import tails
from eddyband.errors import EddybandError
from eddyband.geometry.names import name_of
from eddyband.geometry.quantities import Gauges

COEFFICIENTS = ("Cl", "Cd", "Cm")
GAP = "no steady solution"
_HYSTERESIS = 0.02  # of the greatest lift, between the ways up and down
_PERCENTILES = (2.5, 97.5)
Row = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Polar:
    solved: Mapping[float, Solved]  #: by the angle, rising
    likeness: float
    gaps: Sequence[float] = ()
    #: The centre's lift on the way out and on the way back, where both were solved.
    both_ways: Mapping[float, tuple[float, float]] = field(default_factory=dict)
    #: The angles and values of each coefficient that was measured.
    measured: Mapping[str, tuple[Floats, Floats]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.solved:
            raise EddybandError("No angle has a steady solution. Check that the case converges.")
        if "Cl" not in self.names:
            raise EddybandError("A polar needs a body with a lift, and not every case has one.")

    @classmethod
    def swept(
        cls,
        steps: Sequence[Step],
        returns: Sequence[Return],
        cases: Sequence[Solved],
        likeness: float,
        measured: Mapping[str, tuple[Floats, Floats]],
    ) -> Self:
        """`cases` are those of the steps that are no gaps."""
        solved = dict(zip((step.angle for step in steps if step.centre), cases, strict=True))
        both_ways = {}
        for step, back in zip(steps, returns, strict=True):
            if step.centre and step.centre.state and back.state:
                read = Gauges(solved[step.angle].survey).read
                up, down = (read(each)[name_of("Cl")] for each in (step.centre.state, back.state))
                both_ways[step.angle] = up, down
        gaps = [step.angle for step in steps if not step.centre]
        return cls(solved, likeness, gaps, both_ways, measured)

    @cached_property
    def angles(self) -> Floats:
        return np.array(list(self.solved))

    @cached_property
    def names(self) -> list[str]:
        cases = self.solved.values()
        return [name for name in COEFFICIENTS if all(name_of(name) in c.quantities for c in cases)]

    @cached_property
    def hysteresis(self) -> list[float]:
        """The angles with two solutions."""
        lifts = {angle: np.array(both) for angle, both in self.both_ways.items()}
        least = _HYSTERESIS * max((np.abs(both).max() for both in lifts.values()), default=0)
        return sorted(angle for angle, both in lifts.items() if np.ptp(both) > least)

    @cached_property
    def members(self) -> dict[str, Floats]:
        """(members, angles). Each has a draw of the misfit, so that their spread is the band."""
        cases, rng = list(self.solved.values()), np.random.default_rng(0)
        correlations, found = misfit_correlations(cases, self.likeness), {}
        for name in self.names:
            quantities = [case.quantities[name_of(name)] for case in cases]
            normal = rng.standard_normal((2, 1, len(quantities[0].members), len(cases)))
            (found[name],) = with_misfits(quantities, correlations, normal)
        return found

    @property
    def rows(self) -> Iterator[Row]:
        for angle in sorted([*self.solved, *self.gaps]):
            for name in self.names:
                row = {"angle": angle, "quantity": name, "hf": self._measured_at(name, angle)}
                if case := self.solved.get(angle):
                    estimate = case.statistics.quantities[name_of(name)]
                    row |= vars(estimate) | {"sigma": estimate.std}
                    row |= _with_inputs(case, name_of(name)) if case.slopes else {}
                yield row | {"status": self._status(angle)}

    @property
    def member_rows(self) -> Iterator[Row]:
        for member, column in np.ndindex(self.members["Cl"].shape):
            values = {name: of[member, column] for name, of in self.members.items()}
            yield {"member": member, "angle": self.angles[column], **values}

    @cached_property
    def stall_rows(self) -> list[Row]:
        """`reached` is the share of the members whose lift falls again within the angles."""
        lifts = self.members["Cl"][np.isfinite(self.members["Cl"]).any(axis=1)]
        of_members = np.array([_peak(self.angles, each) for each in lifts]).T
        of_sst = [case.quantities[name_of("Cl")].baseline for case in self.solved.values()]
        measured = _peak(*self.measured["Cl"]) if "Cl" in self.measured else (None, None)
        reached = float(np.mean(of_members[1] < self.angles[-1]))
        return [
            {"quantity": name, "baseline": baseline, "hf": hf, "reached": reached}
            | {"mean": values.mean(), "sigma": values.std(ddof=1)}
            | dict(zip(("low", "high"), np.percentile(values, _PERCENTILES), strict=True))
            for name, values, baseline, hf in zip(
                ("Cl_max", "angle_of_Cl_max"),
                of_members,
                _peak(self.angles, np.array(of_sst)),
                measured,
                strict=True,
            )
        ]

    def _status(self, angle: float) -> str:
        if angle not in self.solved:
            return GAP
        statistics = self.solved[angle].statistics
        if angle in self.hysteresis:
            return "hysteresis"
        if statistics.interpolation and statistics.interpolation.flow_jumps:
            return "two regimes"
        return "averaged" if statistics.averaged else "converged"

    def _measured_at(self, name: str, angle: float) -> float | None:
        if name not in self.measured:
            return None
        return float(np.interp(angle, *self.measured[name], left=np.nan, right=np.nan))


def _with_inputs(case: Solved, name: str) -> Row:
    estimate = case.statistics.quantities[name]
    assert estimate.mean is not None
    assert estimate.std is not None
    inputs = float(np.linalg.norm([slopes[name] for slopes in case.slopes.values()]))
    sigma, members = float(np.hypot(estimate.std, inputs)), case.statistics.in_members[name]
    blur = float(np.hypot(estimate.misfit, inputs))
    low, high = tails(members[np.isfinite(members)], estimate.mean, sigma, blur)
    return {"sigma": sigma, "low": low, "high": high}


def _peak(angles: Floats, lifts: Floats) -> tuple[float, float]:
    """The greatest lift, and its angle: between two lower ones, that of their parabola."""
    angles, lifts = angles[np.isfinite(lifts)], lifts[np.isfinite(lifts)]
    top = int(lifts.argmax())
    if not 0 < top < len(lifts) - 1:
        return float(lifts[top]), float(angles[top])
    curve = np.polynomial.Polynomial.fit(angles[top - 1 : top + 2], lifts[top - 1 : top + 2], 2)
    # A parabola through a sudden stall would overshoot, so it gives only the angle.
    return float(lifts[top]), float(curve.deriv().roots()[0])
