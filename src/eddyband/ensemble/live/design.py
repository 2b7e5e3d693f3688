"""The designed solves of a live model, and any member from them.

The answer to the gain is a curve G. Much of that to a small mode j looks like more or less of the
gain, so it may have a shift c_j along that curve, and the rest of it is linear:

    solution(a) = G(a_0 + sum c_j a_j) + sum a_j (solve_j - G(c_j))

With a shift, a small mode can carry a member round a bend, or over a jump. That is right where
the flow bends the curve, as by stall, and wrong where the closure does. So solves of all modes at
once decide how much of the shifts to apply. With none, the modes' answers add. A mode that is
folded has no solve, and is its shift alone.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from eddyband.arrays import Floats
from eddyband.config.keys import DEFAULT_MEMBERS
from eddyband.ensemble.interpolation import INTERPOLATED
from eddyband.ensemble.live.amplitudes import amplitudes
from eddyband.ensemble.live.curve import Curve
from eddyband.ensemble.live.watched import NOISE, Watched
from eddyband.fields import Correction, FlowState
from eddyband.geometry.survey import Survey
from eddyband.model.live.trained import LiveModel
from eddyband.model.prediction import Prediction
from eddyband.record import Record
from eddyband.solve.member import Member

_POSITIVE = ("k", "omega", "nut")


@dataclass(frozen=True, eq=False)
class DesignedSolve:
    amplitudes: Floats
    member: Member
    shift: float = 0.0  #: of a small mode's solve: the amplitude of the gain that is most like it

    @property
    def gain(self) -> float:
        """The amplitude of the first mode."""
        return float(self.amplitudes[0]) if len(self.amplitudes) else 0.0

    @property
    def state(self) -> FlowState:
        assert self.member.state
        return self.member.state


@dataclass(frozen=True, eq=False)
class Design(Record):
    model: LiveModel
    along: tuple[DesignedSolve, ...]  #: along the gain, rising, with the centre among them
    jumps: tuple[int, ...] = ()  #: those of `along` after which the solution jumps
    across: tuple[DesignedSolve, ...] = ()  #: one sigma of a small mode, or of a blend of them
    checks: tuple[DesignedSolve, ...] = ()  #: of all modes at once. No member rests on them.
    coupling: float = 0.0  #: the fraction of each shift that is applied
    failed: tuple[DesignedSolve, ...] = ()
    noise: float = NOISE  #: of its solves, as a fraction of each answer
    prediction: Prediction | None = None  #: of the centre alone, so its sigmas are zero
    folded: dict[str, float] = field(default_factory=dict)  #: shifts, by their modes' names

    @cached_property
    def curve(self) -> Curve:
        return Curve(np.array([solve.gain for solve in self.along]), self.jumps)

    @property
    def centre(self) -> DesignedSolve:
        return next(solve for solve in self.along if not solve.gain)

    @property
    def solves(self) -> list[DesignedSolve]:
        return [*self.along, *self.across, *self.checks, *self.failed]

    @property
    def shifts(self) -> Floats:
        return np.array([self.coupling * solve.shift for solve in self.across])

    @property
    def directions(self) -> Floats:
        """(m, modes) one sigma of each small mode that is to be solved."""
        is_solved = [mode.name not in self.folded for mode in self.model.modes]
        return np.asarray(np.eye(len(is_solved))[is_solved][1:])

    @property
    def failed_gains(self) -> list[float]:
        return [solve.gain for solve in self.failed if not solve.amplitudes[1:].any()]

    @cached_property
    def drawn(self) -> Floats:
        """(members, modes) the amplitudes of the default ensemble."""
        return amplitudes(0, range(DEFAULT_MEMBERS), len(self.model.modes))

    def watched(self, survey: Survey) -> Watched:
        return Watched(survey, self.centre.state, self.noise)

    def positions(self, amplitudes: Floats) -> Floats:
        """(members,) on the gain's curve, of amplitudes (members, modes)."""
        folded = amplitudes @ np.array([self.folded.get(m.name, 0.0) for m in self.model.modes])
        solved = amplitudes[:, :1].sum(axis=1) + self._across(amplitudes) @ self.shifts
        return np.asarray(solved + folded)

    def is_unreached(self, positions: Floats) -> Floats:
        """Whether each lies beyond the curve's end, and nearer to a solve that failed there."""
        low, high = self.curve.nodes[[0, -1]]
        below = max((gain for gain in self.failed_gains if gain < low), default=-np.inf)
        above = min((gain for gain in self.failed_gains if gain > high), default=np.inf)
        return np.asarray((positions < (low + below) / 2) | (positions > (high + above) / 2))

    def start_for(self, amplitudes: Floats) -> DesignedSolve:
        """The nearest solve on the way from the centre, so that its branch is followed."""
        position = self.positions(amplitudes[None])[0]
        low, high = sorted([0.0, position])
        on_the_way = [solve for solve in self.along if low <= solve.gain <= high]
        # The change from an averaged solve is only known against the centre.
        usable = [solve for solve in on_the_way if solve.member.status == "converged"]
        return max(usable, key=lambda solve: abs(solve.gain), default=self.centre)

    def weights(self, amplitudes: Floats) -> Floats:
        """Of each solve of `along`, and then of `across`, in one member."""
        across = self._across(amplitudes[None])[0]
        along = self.curve.weights(self.positions(amplitudes[None])[0])
        for shift, weight in zip(self.shifts, across, strict=True):
            along -= weight * self.curve.weights(shift)
        return np.concatenate([along, across])

    def values(self, read: Callable[[FlowState], Floats]) -> Floats:
        """(solves, m) of m values of a solution, in the order of `weights`."""
        return np.array([read(solve.state) for solve in (*self.along, *self.across)], float)

    def interpolated(self, read: Callable[[FlowState], Floats], amplitudes: Floats) -> Floats:
        """(members, m) of values that are linear in a solution, without blending any field."""
        return np.asarray(np.array([self.weights(each) for each in amplitudes]) @ self.values(read))

    def member(self, index: int, amplitudes: Floats) -> Member:
        """It has the status of the solve that it mostly rests on."""
        weights, solves = self.weights(amplitudes), (*self.along, *self.across)
        used = [solves[i].member for i in np.flatnonzero(weights)]
        weights = weights[weights != 0]
        state = FlowState(**_blend([vars(member.state) for member in used], weights))
        ended_with = None
        if parts := [member.ended_with for member in used if member.ended_with]:
            fields = [{"k_deficit": part.k_deficit, "b_delta": part.b_delta} for part in parts]
            ended_with = Correction(**_blend(fields, weights))
        unreached = self.is_unreached(self.positions(amplitudes[None]))[0]
        return replace(
            used[int(weights.argmax())],
            index=index,
            route=INTERPOLATED,
            cause="it is extrapolated beyond a designed solve that failed" if unreached else "",
            iterations=0,
            seconds=0.0,
            fingerprint="",
            state=state,
            ended_with=ended_with,
            uncertainty=None,
            windows=(),
            restart={},
        )

    def _across(self, amplitudes: Floats) -> Floats:
        """(members, across) weights. A mode that was solved to both sides uses the member's."""
        if not self.across:
            return np.zeros((len(amplitudes), 0))
        directions = np.array([solve.amplitudes for solve in self.across])
        has_opposite = (directions @ directions.T < 0).any(axis=1)
        weights = amplitudes @ directions.T
        return np.where(has_opposite, np.maximum(weights, 0), weights)


def _blend(parts: Sequence[dict[str, Any]], weights: Floats) -> dict[str, Any]:
    """The weighted sum of each field. Extrapolation may at most halve one that must be positive."""
    blend = {}
    for name in (name for name, values in parts[0].items() if values is not None):
        fields = [np.asarray(part[name], float) for part in parts]
        # As changes from the first, so that what no mode moves has no spread at all.
        values = fields[0] + sum(w * (f - fields[0]) for w, f in zip(weights, fields, strict=True))
        if name in _POSITIVE:
            values = np.maximum(values, np.min(fields, axis=0) / 2)
        blend[name] = values if np.ndim(values) else float(values)
    return blend
