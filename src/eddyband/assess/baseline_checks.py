"""Whether a validation flow's baseline is right: against its data's inflow, and NASA's SST."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from eddyband.arrays import Floats
from eddyband.assess.rows import Row
from eddyband.fields import Reference
from eddyband.geometry.bubble import find_bubble
from eddyband.geometry.names import parts_of
from eddyband.geometry.quantities import Gauges
from eddyband.geometry.survey import Survey
from eddyband.observe.flow_data import FlowData
from eddyband.observe.flow_inputs import FlowInputs
from eddyband.observe.measured import Measured, read_measured
from eddyband.observe.measured_walls import WallData
from eddyband.sources.validation.files import DataSet
from eddyband.sources.validation.measurements import imposed_inflow
from eddyband.sources.validation.nasa_sst import nasa_sst_zones

_NEAR_INLET = 0.03  # of the length that a field covers


def check_rows(plan: FlowInputs, data: Path | None) -> Iterator[Row]:
    """A number has `baseline` and `expected`. A profile or a wall has their `rms` difference."""
    flow = FlowData.load(plan)
    survey, reference = flow.survey, flow.reference
    assert reference, "a validation flow has one"
    about, data_set = {"flow": plan.name}, DataSet(plan.validation, data)
    upstream = replace(reference, zones=imposed_inflow(data_set) or reference.zones)
    for row in _inflow(survey, upstream):
        yield about | {"against": "inflow"} | row
    if zones := nasa_sst_zones(data_set):
        for row in _same_model(survey, read_measured(survey, [], replace(reference, zones=zones))):
            yield about | {"against": "NASA's SST"} | row


def _inflow(survey: Survey, reference: Reference) -> Iterator[Row]:
    """The most upstream of the data. A body meets a uniform stream, and needs no such check."""
    if survey.body:
        return
    measured = read_measured(survey, [], reference)
    if profiles := [each for each in measured.profiles if np.isfinite(each.U[:, 0]).all()]:
        first = min(profiles, key=lambda profile: profile.places[0, 0])
        yield {"quantity": "Ux", "rms": _profile_error(survey, Measured([first]))}
    if (covered := np.isfinite(reference.U[:, 0])).any():
        x, ours, theirs = survey.mesh.centres[:, 0], survey.state.U[:, 0], reference.U[:, 0]
        if survey.cyclic:
            weights = survey.mesh.volumes[covered]
            means = [np.average(u[covered], weights=weights) for u in (ours, theirs)]
            yield {"quantity": "mean Ux", "baseline": means[0], "expected": means[1]}
        else:
            near = covered & (x < x[covered].min() + _NEAR_INLET * np.ptp(x[covered]))
            yield {"quantity": "Ux", "rms": _rms((ours - theirs)[near]) / survey.velocity}
    for wall in _of(measured, "Cf")[:1]:
        friction = wall.of(survey.friction(survey.state))
        yield {"quantity": "Cf", "baseline": friction[0], "expected": wall.values[0]}


def _same_model(survey: Survey, nasa: Measured) -> Iterator[Row]:
    state = survey.state
    if nasa.profiles:
        yield {"quantity": "Ux", "rms": _profile_error(survey, nasa)}
    for name, values in (("Cf", survey.friction(state)), ("Cp", survey.pressure(state))):
        if walls := _of(nasa, name):
            errors = np.concatenate([wall.of(values) - wall.values for wall in walls])
            datum = errors[0] if name == "Cp" and not survey.body else 0
            yield {"quantity": name, "rms": _rms(errors - datum)}
    for wall in _of(nasa, "Cf"):
        if wall.line is survey.main_line and (wall.values < 0).any():
            theirs = find_bubble(wall.line, np.interp(wall.line.x, wall.x, wall.values))
            for point in ("reattachment",) if survey.has_sharp_edge else ("separation",):
                places = getattr(survey.bubble, point), getattr(theirs, point)
                yield {"quantity": f"{point} x", "baseline": places[0], "expected": places[1]}
    readings = Gauges(survey).read(state) if nasa.forces else {}
    for name, expected in nasa.forces.items():
        yield {"quantity": parts_of(name)[0], "baseline": readings[name], "expected": expected}


def _of(measured: Measured, quantity: str) -> list[WallData]:
    return [wall for wall in measured.walls if wall.quantity == quantity]


def _profile_error(survey: Survey, measured: Measured) -> float:
    errors = [(each.points(survey.state.U) - each.U)[:, 0] for each in measured.profiles]
    return _rms(np.concatenate(errors)) / survey.velocity


def _rms(errors: Floats) -> float:
    return float(np.sqrt(np.mean(errors**2)))
