"""Learn from measurements of one flow: a new centre, and narrower modes."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from eddyband.arrays import Bools
from eddyband.decide.fit import Fit
from eddyband.decide.inference import Inference
from eddyband.decide.readings import is_a_field, readings_of
from eddyband.decide.updating import updated
from eddyband.ensemble.live.design import Design
from eddyband.errors import EddybandError
from eddyband.geometry.quantities import Gauges
from eddyband.geometry.survey import Survey
from eddyband.model.live.lessons import Lesson
from eddyband.model.live.trained import LiveModel
from eddyband.observe.measured import read_measured
from eddyband.observe.observations import spread_over
from eddyband.observe.readings import Readings

_MOST = 600  # values of a quantity. Neighbours share their misfit, so more would add little.


@dataclass(frozen=True, eq=False)
class Learner:
    """A flow, as a live model's ensemble has it."""

    survey: Survey
    design: Design
    misfit: Mapping[str, Any]  #: `Band.misfit`

    def from_tables(self, tables: Sequence[Mapping[str, Any]]) -> tuple[LiveModel, Fit]:
        """Each has the keys of an entry of `measurements`."""
        readings: list[Readings] = []
        notes: list[str] = []
        for number, options in enumerate(tables, start=1):
            measured = read_measured(self.survey, [options])
            name = Path(options["file"]).name
            is_taken = any(each.table == name for each in readings)
            readings += readings_of(
                self.survey, measured, f"{name} ({number})" if is_taken else name
            )
            notes += measured.notes
        model, fit = self.from_readings(readings)
        return model, replace(fit, notes=tuple(notes))

    def from_readings(self, offered: Sequence[Readings]) -> tuple[LiveModel, Fit]:
        """Earlier lessons on this flow are conditioned on, since they share its misfit."""
        model = self.design.model
        self._vet(offered)
        unseen = list(_unseen(offered, model.lessons))
        new = _thinned(unseen)
        lessons = [lesson for lesson in model.lessons if lesson.flow == self._flow]
        # A table of the same name may have been measured anew, with another datum.
        old = [
            replace(each, table=f"{number}/{each.table}")
            for number, lesson in enumerate(lessons)
            for each in lesson.readings
        ]
        counts = [sum(map(len, each)) for each in (offered, unseen, new)]
        if not new:
            return model, Fit(repeated=counts[0])
        found = Inference(self.survey, self.design, self.misfit, old, new)
        fit = replace(found.fit, repeated=counts[0] - counts[1], thinned=counts[1] - counts[2])
        marks = np.concatenate([each.marks for each in unseen])
        rejected = np.concatenate([each.marks for each in new])[fit.unexplained]
        lesson = Lesson(self._flow, _only(new, ~fit.unexplained), np.setdiff1d(marks, rejected))
        learned = updated(self.survey, self.design, *found.moments)
        return replace(learned, lessons=(*model.lessons, lesson)), fit

    def _vet(self, offered: Sequence[Readings]) -> None:
        if not self.design.model.modes:
            raise EddybandError("This model has no modes, so measurements cannot change it.")
        if not offered:
            raise EddybandError("The tables have no velocity, k, Cf, Cp or force to learn from.")
        known = Gauges(self.survey).read(self.survey.state)
        for each in offered:
            if not is_a_field(each.quantity) and each.quantity not in known:
                raise EddybandError(
                    f"{each.table} gives {each.quantity}, which this flow does not have. For Cd "
                    "and Cl, name the walls by --patches."
                )

    @cached_property
    def _flow(self) -> str:
        """The mesh and the speed tell flows apart, and the mean friction their viscosities."""
        survey = self.survey
        sizes = f"{survey.velocity:.3g} {np.abs(survey.state.wall_shear).sum():.2g}".encode()
        return hashlib.sha256(survey.mesh.centres.astype("<f4").tobytes() + sizes).hexdigest()[:16]


def _unseen(offered: Iterable[Readings], lessons: Iterable[Lesson]) -> Iterator[Readings]:
    seen = {mark for lesson in lessons for mark in lesson.marks.tolist()}
    for each in offered:
        is_new = np.zeros(len(each), bool)
        for row, mark in enumerate(each.marks.tolist()):
            is_new[row] = mark not in seen
            seen.add(mark)
        if is_new.any():
            yield each.only(is_new)


def _thinned(readings: Sequence[Readings]) -> list[Readings]:
    quantities = np.repeat([each.quantity for each in readings], list(map(len, readings)))
    kept = np.zeros(len(quantities), bool)
    for quantity in np.unique(quantities):
        kept[spread_over(1.0 * (quantities == quantity), _MOST)] = True
    return list(_only(readings, kept))


def _only(readings: Sequence[Readings], kept: Bools) -> tuple[Readings, ...]:
    parts = np.split(kept, np.cumsum(list(map(len, readings)))[:-1])
    return tuple(each.only(part) for each, part in zip(readings, parts, strict=False) if part.any())
