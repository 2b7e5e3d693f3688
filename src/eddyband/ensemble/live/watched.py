"""The answers by which designed solves judge their interpolation."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eddyband.arrays import Floats, Ints
from eddyband.ensemble.live.curve import rms
from eddyband.ensemble.separations import POINTS
from eddyband.fields import FlowState
from eddyband.geometry.bubble import Bubble, find_bubbles, same_bubble
from eddyband.geometry.names import name_of
from eddyband.geometry.quantities import Gauges
from eddyband.geometry.survey import Survey
from eddyband.geometry.walls import without_spikes
from eddyband.observe.observations import spread_over

FIELDS = ("U", "Cf", "Cp", "q")
_MOST_CELLS = 50_000  # of a large mesh, a sample serves
_NAMED = tuple(map(name_of, ("Cl", "Cd", "dp", "torque")))
# Changes below these fractions of an answer's size are of no interest, and may be the solver's.
NOISE, _NOISE_OF_POINTS = 1e-3, 1e-2


@dataclass(frozen=True, eq=False)
class Watched:
    survey: Survey
    centre: FlowState
    fraction: float = NOISE

    def read(self, states: Sequence[FlowState]) -> dict[str, Floats]:
        """Each answer as (states, d), with NaN for a point that a state lacks."""
        readings = [self._read(state) for state in states]
        return {name: np.array([each[name] for each in readings]) for name in readings[0]}

    @cached_property
    def noise(self) -> dict[str, float]:
        answers = self.read([self.centre])
        noise = {name: self.fraction * float(rms(of[0])) for name, of in answers.items()}
        noise |= dict.fromkeys(POINTS, _NOISE_OF_POINTS * self._bubble.length)
        # Lift and pressure can be zero by symmetry. Their natural size is one.
        for name in noise.keys() & {name_of("Cl"), "Cp"}:
            noise[name] = max(noise[name], self.fraction)
        return noise

    @cached_property
    def _cells(self) -> Ints:
        return spread_over(np.ones(self.survey.mesh.cells), _MOST_CELLS)

    @cached_property
    def _bubble(self) -> Bubble:
        if self.survey.bubble.length:
            return self.survey.bubble
        return next(iter(self._bubbles(self.centre)), Bubble())

    def _bubbles(self, state: FlowState) -> list[Bubble]:
        line = self.survey.main_line
        return find_bubbles(line, line.shear(state)) if line else []

    def _read(self, state: FlowState) -> dict[str, Floats]:
        survey, named = self.survey, Gauges(self.survey).read(state)
        answers = {name: np.array([named[name]]) for name in _NAMED if name in named}
        if self._bubble.length:
            bubble = same_bubble(self._bubble, self._bubbles(state))
            answers |= {point: np.array([getattr(bubble, point)], float) for point in POINTS}
        answers["U"] = state.U[self._cells].ravel()
        if len(state.wall_shear):
            answers |= {name: without_spikes(of(state)) for name, of in survey.on_walls.items()}
        return answers
