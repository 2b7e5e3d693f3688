"""Estimates of a flow's lengths and speeds. `survey.Survey` chooses among them."""

from collections.abc import Sequence

import numpy as np

from eddyband.arrays import Bools, Floats, Ints
from eddyband.fields import FlowState
from eddyband.geometry.chains import face_ends
from eddyband.geometry.section import mid_span
from eddyband.geometry.walls import WallLine
from eddyband.mesh import Mesh

_FLAT = 1e-3  # relief below this fraction of the domain's height is no hill or step
_BUMP = 0.25  # of the layer's thickness: lower relief does not set the scale of attached flow
_EDGE = 0.99  # of the outer speed, at the edge of a boundary layer
_BEFORE_OUTLET = 0.9  # of a wall's length: where its boundary layer is measured
_ROUND_OFF = 1e-6
_SMEAR = 1e-4  # of the domain's length: the least over which a face changes the section's area
_WHOLE = 0.999  # of the flow rate


def relief(line: WallLine) -> float:
    """The height of a step, or of a hill as the centres of its faces show it."""
    return float(np.ptp(line.vertices[:, 1] if len(line.edges) else line.y))


def has_relief(mesh: Mesh, lines: Sequence[WallLine]) -> bool:
    flat = _FLAT * np.ptp(mesh.in_plane(mesh.points)[:, 1])
    return not mesh.is_cross_section and any(relief(line) > flat for line in lines)


def bump_or_layer(line: WallLine, layer: float) -> float:
    """The scale of attached flow over a shaped wall. A slope or a bend is no bump."""
    height, ends = relief(line), abs(line.y[-1] - line.y[0])
    return height if height > _BUMP * layer and ends < height / 2 else layer


def half_height(mesh: Mesh, lines: Sequence[WallLine]) -> float:
    """Of a channel or a duct, or a pipe's radius."""
    if has_relief(mesh, lines):
        return float(mesh.wall_distance.max())
    facing = mesh.in_plane(mesh.walls.normals[mesh.walls.no_slip])[:, 1]
    sides = int((facing > 0.5).any()) + int((facing < -0.5).any())
    return float(np.ptp(mesh.in_plane(mesh.points)[:, 1])) / max(sides, 1)


def boundary_layer(mesh: Mesh, line: WallLine, state: FlowState) -> float:
    """The thickness delta_99 near the end of a wall."""
    place = (_BEFORE_OUTLET - _ROUND_OFF) * line.widths.sum()
    face = min(int(np.searchsorted(line.s, place)), len(line.x) - 1)
    direction = mesh.in_plane(line.tangents[face])
    offsets = mesh.in_plane(mesh.centres) - [line.x[face], line.y[face]]
    along = offsets @ direction
    height = line.side * offsets @ [-direction[1], direction[0]]
    column = mid_span(mesh) & (np.abs(along) <= (1 + _ROUND_OFF) * line.widths[face]) & (height > 0)
    column[line.cells[face]] = True
    speed = np.linalg.norm(state.U[column], axis=1)
    return float(height[column][speed >= _EDGE * speed.max()].min())


def free_stream(mesh: Mesh, state: FlowState) -> Floats:
    """(3,) as the openings prescribe it, or as the flow enters, or else the mean of all."""
    if mesh.free_stream is not None:
        return mesh.free_stream
    flux = state.opening_flux
    if mesh.openings and flux is not None and (flux < 0).any():
        entering = state.U[mesh.openings.cells[flux < 0]]
        return np.asarray(np.average(entering, axis=0, weights=flux[flux < 0]))
    return np.asarray(np.average(state.U, axis=0, weights=mesh.volumes))


def ports(patch: Ints, flux: Floats) -> tuple[Bools, Bools]:
    """(o,) the faces of the inlets and of the outlets, from the openings' patches and fluxes.

    They are whole patches, so that flow that returns through an outlet is no inflow. One that
    nothing passes is neither.
    """
    net = np.bincount(patch, flux)[patch]
    least = _ROUND_OFF * np.abs(net).max(initial=0)
    return net < -least, net > least


def stirring_speed(mesh: Mesh, state: FlowState) -> float:
    """Of a closed flow: that of its fastest wall, or else its own highest."""
    walls = mesh.walls.velocity
    speeds = walls if walls is not None and walls.any() else state.U
    return float(np.linalg.norm(speeds, axis=1).max())


def bulk_velocity(mesh: Mesh, U: Floats) -> float:
    """Of a developed flow."""
    return float(np.average(U @ mesh.frame.axes[0], weights=mesh.volumes))


def velocity_scale(mesh: Mesh, state: FlowState) -> float:
    """The bulk velocity through the narrowest section: over the crest, or before the step.

    That is an inlet, or a plane across x that the whole flow passes. The area of such a plane is
    what the faces upstream of it leave open.
    """
    downstream, walls = mesh.frame.axes[0], mesh.walls
    openings, flux = mesh.openings, state.opening_flux
    length = mesh.flow_periods[0] or np.ptp(mesh.points @ downstream)
    spans, opened = _spans_along_x(mesh), -walls.areas * (walls.normals @ downstream)
    # An orifice's plate may have no thickness. Its front must close before its back opens.
    is_across = np.ptp(spans, axis=1) < _SMEAR * length
    spans = spans + (is_across * np.sign(opened) * _SMEAR * length)[:, None]
    if mesh.flow_periods[0] or openings is None or flux is None or not (flux < 0).any():
        # The volume gives the mean area, and the momentum the flow rate.
        x = np.unique(spans.min() + (spans - spans.min()) % length)
        x = np.r_[x, x[0] + length]
        copies = (0, -length, length) if mesh.flow_periods[0] else (0,)
        areas = sum(_accumulated(x + shift, spans, opened, _SMEAR * length) for shift in copies)
        areas += (mesh.volumes.sum() - np.trapezoid(areas, x)) / length
        return float(mesh.volumes @ state.U @ downstream / length / areas.min())

    spans = np.vstack([spans, np.tile(openings.centres @ downstream, (2, 1)).T])
    opened = np.r_[opened, -openings.areas * (openings.normals @ downstream)]
    entering = np.r_[np.zeros(len(walls.cells)), -flux]
    x = np.r_[spans[:, 0] - _SMEAR * length, spans[:, 1] + _SMEAR * length, spans.ravel()]
    areas, rates = (_accumulated(x, spans, each, _SMEAR * length) for each in (opened, entering))
    inlets = np.bincount(openings.patch, flux)[openings.patch] < _ROUND_OFF * flux.min()
    rate = -flux[inlets].sum()
    # A symmetry plane that leans against x leaves the areas unknown.
    closes = abs(opened.sum()) < (1 - _WHOLE) * np.abs(opened).sum()
    passed = closes & (rates > _WHOLE * rate)
    return float(np.max(rates[passed] / areas[passed], initial=rate / openings.areas[inlets].sum()))


def _spans_along_x(mesh: Mesh) -> Floats:
    """(w, 2) the least and the greatest x of each wall face."""
    if not mesh.is_3d:
        x = np.stack(face_ends(mesh, np.arange(len(mesh.walls.cells))), axis=1)[..., 0]
    elif mesh.wall_outlines is None:
        x = mesh.walls.centres @ mesh.frame.axes[:1].T
    else:
        x = (mesh.points @ mesh.frame.axes[0])[mesh.wall_outlines]
    return np.column_stack([x.min(axis=1), x.max(axis=1)])


def _accumulated(x: Floats, spans: Floats, amounts: Floats, least: float) -> Floats:
    """The sum of the `amounts` upstream of each x. Each is spread over its span, or `least`."""
    widths = np.maximum(spans[:, 1] - spans[:, 0], least)
    knots = np.r_[spans.mean(axis=1) - widths / 2, spans.mean(axis=1) + widths / 2]
    order = np.argsort(knots)
    slopes = np.cumsum(np.r_[amounts / widths, -amounts / widths][order])
    return np.interp(x, knots[order], np.r_[0, np.cumsum(slopes[:-1] * np.diff(knots[order]))])
