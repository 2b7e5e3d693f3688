"""A flow's measurements as `Readings`, and what a solution says at their places."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from eddyband.arrays import Floats, Ints
from eddyband.fields import FlowState
from eddyband.geometry.quantities import Gauges
from eddyband.geometry.survey import Survey
from eddyband.observe.measured import Measured, Profile
from eddyband.observe.measured_walls import WallData
from eddyband.observe.observations import MOST, VELOCITIES, field_of, scale_of
from eddyband.observe.readings import Readings

#: One sigma where a table states none, in the flow's scales: that of a good wind-tunnel test.
DEFAULT_ERRORS = {"Ux": 0.01, "Uy": 0.01, "Uz": 0.01, "k": 1e-3, "Cf": 1e-4, "Cp": 0.01}
DEFAULT_OF_A_FORCE = 0.02  # of its value


def is_a_field(quantity: str) -> bool:
    return quantity in MOST


def readings_of(survey: Survey, measured: Measured, table: str) -> Iterator[Readings]:
    """Of one table. A value that has no error of its own gets the default."""
    for each in stated_readings(survey, measured, table):
        default = DEFAULT_ERRORS.get(each.quantity, DEFAULT_OF_A_FORCE * np.abs(each.values))
        yield replace(each, errors=np.where(np.isnan(each.errors), default, each.errors))


def stated_readings(survey: Survey, measured: Measured, table: str) -> Iterator[Readings]:
    """Their errors are NaN where none is stated."""
    for profile in measured.profiles:
        yield from _in_a_profile(survey, profile, table)
    for data in measured.walls:
        yield _on_a_wall(survey, data, table)
    for name, value in measured.forces.items():
        error = measured.force_errors[name]
        values, stencil = np.array([value]), (np.zeros((1, 1), int), np.ones((1, 1)))
        marks = _marks(name, values[:, None])
        yield Readings(name, table, np.zeros((1, 3)), *stencil, values, np.array([error]), marks)


def _in_a_profile(survey: Survey, profile: Profile, table: str) -> Iterator[Readings]:
    axes, points = survey.mesh.frame.axes, profile.points
    components = [profile.U[:, axis != 0] @ axis[axis != 0] for axis in axes]
    for quantity, values, stated in zip(
        (*VELOCITIES, "k"), (*components, profile.k), profile.errors.T, strict=True
    ):
        if (known := np.isfinite(values)).any():
            scale = scale_of(survey, quantity)
            errors = stated / scale
            marks = _marks(quantity, np.column_stack([profile.places, values]))
            place = profile.positions, points.cells, points.weights
            yield Readings(quantity, table, *place, values / scale, errors, marks).only(known)


def _on_a_wall(survey: Survey, data: WallData, table: str) -> Readings:
    assert data.errors is not None
    faces, weights = data.stencils
    positions = np.einsum("mj,mjd->md", weights, survey.mesh.walls.centres[faces])
    marks = _marks(data.quantity, np.column_stack([data.x, data.values]))
    return Readings(
        data.quantity, table, positions, faces, weights, data.values, data.errors, marks
    )


def _marks(quantity: str, rows: Floats) -> Ints:
    """Four digits survive a change of units, and the estimate of a scale on another mesh."""
    texts = (quantity + " ".join(f"{x + 0.0:.4g}" for x in row) for row in rows.tolist())
    digests = b"".join(hashlib.sha256(text.encode()).digest()[:8] for text in texts)
    return np.frombuffer(digests, "<i8").copy()


def read(survey: Survey, readings: Sequence[Readings], state: FlowState) -> Floats:
    """What a solution says of all of them, in a row."""
    quantities = {each.quantity for each in readings}
    fields = {name: field_of(survey, state, name) for name in filter(is_a_field, quantities)}
    if quantities - fields.keys():
        fields |= {name: np.array([value]) for name, value in Gauges(survey).read(state).items()}
    return np.concatenate([each.of(fields[each.quantity]) for each in readings])


def read_sigmas(survey: Survey, readings: Sequence[Readings], sigmas: Mapping[str, Any]) -> Floats:
    """Likewise, of sigmas by the names of `Statistics.sigmas`. One that is not there is zero."""
    parts = []
    for each in readings:
        sigma = np.atleast_1d(sigmas.get(each.quantity, np.zeros(each.indices.max() + 1)))
        parts.append(np.abs(each.of(sigma)) / scale_of(survey, each.quantity))
    return np.concatenate(parts)
