"""What came of fitting a model to measurements."""

from dataclasses import dataclass, field

import numpy as np

from eddyband.arrays import Bools, Floats
from eddyband.observe.readings import Readings
from eddyband.record import Record

UNEXPLAINED = 4.0  #: sigmas from what the other values predict


@dataclass(frozen=True, eq=False)
class Fit(Record):
    readings: tuple[Readings, ...] = ()  #: the m new ones
    before: Floats = field(default_factory=lambda: np.zeros(0))  #: (m,) the model's mean till now
    sigma_before: Floats = field(default_factory=lambda: np.zeros(0))  #: (m,) its band
    #: (m,) how far each is from what all the others predict of it, in sigmas
    left_out: Floats = field(default_factory=lambda: np.zeros(0))
    #: (m,) those that are so far that they have no part in the fit
    unexplained: Bools = field(default_factory=lambda: np.zeros(0, bool))
    #: By mode, the new centre and its sigma, both in the old model's sigmas.
    amplitudes: dict[str, tuple[float, float]] = field(default_factory=dict)
    speed: tuple[float, float] = (1.0, 0.0)  #: the measurements' over the case's, and its sigma
    repeated: int = 0  #: values that the model had learned from, or that are given twice
    thinned: int = 0  #: values of a dense table for which their neighbours stand
    notes: tuple[str, ...] = ()  #: how each table was read
