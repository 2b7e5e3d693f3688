"""The file of a live model."""

from dataclasses import dataclass, field, replace

import numpy as np

from eddyband.arrays import Floats
from eddyband.fields import Coefficients
from eddyband.model.interface import Trained
from eddyband.model.live.lessons import Lesson
from eddyband.model.novelty import Domain


@dataclass(frozen=True, eq=False)
class Mode:
    """One sigma of one way in which the closure may be wrong, the same on every flow."""

    name: str
    weights: Floats  #: as `Coefficients.weights`
    friction: float = 0.0
    prandtl: float = 0.0


@dataclass(frozen=True, eq=False, kw_only=True)
class LiveModel(Trained):
    """A member is the centre plus each mode times an amplitude, which is standard normal."""

    centre: Coefficients
    modes: tuple[Mode, ...] = ()  #: at most eight, the gain first
    #: The error that no amplitudes remove: for each quantity, the weight of each of its terms.
    misfit: dict[str, dict[str, float]] = field(default_factory=dict)
    #: The distance between two flows at which their misfits correlate by 0.61.
    likeness: float = 0.1
    domain: Domain | None = None  #: the features of its training cells
    lessons: tuple[Lesson, ...] = ()  #: of `assimilate`
    formulas: int = 1  #: the version of foam/cpp/live/formulas.H that the coefficients are for

    def member(self, amplitudes: Floats) -> Coefficients:
        """For one amplitude of each mode."""
        centre = self.centre
        weights, friction, prandtl = centre.weights, centre.friction, centre.prandtl
        for mode, amplitude in zip(self.modes, np.asarray(amplitudes).tolist(), strict=True):
            weights = weights + amplitude * mode.weights
            friction += amplitude * mode.friction
            prandtl += amplitude * mode.prandtl
        return replace(centre, weights=weights, friction=friction, prandtl=prandtl)
