"""The measurements that a live model has learned from, kept so that none is counted twice."""

from dataclasses import dataclass

from eddyband.arrays import Ints
from eddyband.observe.readings import Readings


@dataclass(frozen=True, eq=False)
class Lesson:
    flow: str  #: a checksum of its mesh and its speed
    readings: tuple[Readings, ...]  #: those that were fitted
    marks: Ints  #: those of the readings, and of the further points that they stand for
