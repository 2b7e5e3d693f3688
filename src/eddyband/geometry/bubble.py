"""Where the flow separates from a wall, and where it reattaches."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eddyband.arrays import Floats
from eddyband.fields import FlowState, Reference
from eddyband.geometry.walls import WallLine, wall_lines, without_spikes
from eddyband.mesh import Mesh

_EDDY_LENGTH = 0.5  # of the main bubble's: forward flow that is longer is no eddy inside it
_ROUND_OFF = 1e-6
_WIGGLE = 4  # faces behind an edge, on which the flow may not yet be reversed
_COVERED = 0.9  # fraction of the wall's cells that a reference needs to show a bubble
_NOSE = 0.15  # of a body's side: the stagnation point lies within this
_CORNER = 0.2  # of the main bubble's length: what ends within this of its start is a corner eddy
_CLEARLY_LONGER = 1.05  # so that round-off does not choose between two sides of a symmetric flow


@dataclass(frozen=True)
class Bubble:
    """Positions x in the flow's frame and the case's units.

    Both are None in an attached flow, and one is if the reversed flow runs off the wall's end.
    """

    separation: float | None = None
    reattachment: float | None = None
    #: Both ends as distances along the wall. They exist even where the points do not.
    start: float = 0.0
    end: float = 0.0

    @property
    def length(self) -> float:
        return self.end - self.start

    def overlap(self, other: "Bubble") -> float:
        return min(self.end, other.end) - max(self.start, other.start)


def main_line(lines: Sequence[WallLine], state: FlowState) -> WallLine | None:
    """The wall with the longest bubble. If there is none, a body's, or else the first."""
    best, longest = min(lines, key=lambda line: not line.on_body, default=None), 0.0
    for line in lines:
        length = find_bubble(line, line.shear(state)).length
        if length > _CLEARLY_LONGER * longest:
            best, longest = line, length
    return best


def main_bubble(mesh: Mesh, state: FlowState) -> Bubble:
    """The longest bubble of a solution, on whichever wall it lies."""
    line = main_line(wall_lines(mesh, state), state)
    return find_bubble(line, line.shear(state)) if line else Bubble()


def same_bubble(main: Bubble, candidates: Sequence[Bubble]) -> Bubble:
    """What has become of the `main` bubble among another solution's, on the same wall.

    Where it has closed, the longest that is left is a corner eddy, or lies somewhere else.
    """
    beyond_the_corner = Bubble(start=main.start + _CORNER * main.length, end=main.end)
    overlapping = (each for each in candidates if each.overlap(beyond_the_corner) > 0)
    return max(overlapping, key=lambda each: each.length, default=Bubble())


def reference_bubble(mesh: Mesh, reference: Reference, line: WallLine | None = None) -> Bubble:
    """The longest bubble of a reference on `line`, or on any wall.

    It comes from the velocity in the cells beside the wall.
    """
    found = [Bubble()]
    for each in [line] if line else wall_lines(mesh):
        gradient = each.along(reference.U[each.cells]) / mesh.wall_distance[each.cells]
        if np.isfinite(gradient).mean() >= _COVERED:
            found.append(find_bubble(each, gradient))
    return max(found, key=lambda bubble: bubble.length)


def find_bubble(line: WallLine, shear: Floats) -> Bubble:
    """The longest bubble on one wall."""
    return next(iter(find_bubbles(line, shear)), Bubble())


def find_bubbles(line: WallLine, shear: Floats) -> list[Bubble]:
    """Each stretch of negative `shear` (f,), the longest first, with its ends between faces.

    Short, weak forward flow just upstream of the longest, in the lee of more reversed flow or of
    a step, is a secondary eddy, and belongs to it. In a periodic flow a stretch is taken with its
    middle inside the domain, so that its ends move continuously across the cyclic boundary.
    """
    s, x, y, shear = _samples(line, shear)
    if line.moves or not (shear < 0).any() or (shear < 0).all():
        return []
    turns = np.flatnonzero(np.diff(shear < 0))
    zeros = s[turns] + np.diff(s)[turns] * shear[turns] / (shear[turns] - shear[turns + 1])
    bounds = np.r_[s[0], zeros, s[-1]]
    lengths, middles = np.diff(bounds), (bounds[:-1] + bounds[1:]) / 2
    stretches = np.split(shear, turns + 1)
    strength = [each.mean() for each in np.split(np.abs(without_spikes(shear)), turns + 1)]
    heights = line.side * np.interp(middles, s, y)

    whole = line.widths.sum()
    wanted = np.array([stretch[0] < 0 for stretch in stretches]) & (lengths > _ROUND_OFF * whole)
    if line.period:
        wanted &= (middles >= -_ROUND_OFF * whole) & (middles < whole)
    if line.on_body and lengths[0] < _NOSE * whole:
        wanted[0] = False  # the flow from the stagnation point round the nose
    if not wanted.any():
        return []

    # At the foot of a sharp step, forward flow can only be an eddy.
    longest_eddy = np.full(len(lengths), _EDDY_LENGTH)
    at_edges = line.s[line.edges] - line.widths[line.edges] / 2
    below_edges = at_edges + _WIGGLE * line.widths[line.edges]
    longest_eddy[np.searchsorted(zeros, np.r_[at_edges, below_edges], side="right")] = 1.0

    first = main = int(np.argmax(np.where(wanted, lengths, -1)))
    while (
        first >= 2
        and (first > 2 or wanted[0] or not line.on_body)
        and lengths[first - 1] < longest_eddy[first - 2] * lengths[main]
        and strength[first - 1] < strength[main]
        and heights[first - 1] <= heights[first - 2] + _ROUND_OFF * lengths[main]
        and not (line.period and middles[first - 2] < bounds[main + 1] - whole)
    ):
        first -= 2

    def bubble(first: int, last: int) -> Bubble:
        start, end = float(bounds[first]), float(bounds[last + 1])
        separation = float(np.interp(start, s, x)) if first > 0 else None
        reattachment = float(np.interp(end, s, x)) if last < len(stretches) - 1 else None
        return Bubble(separation, reattachment, start, end)

    # The eddies of a periodic bubble may lie a period ahead.
    ahead = (middles - whole >= bounds[first]) & (middles - whole <= bounds[main + 1])
    wanted[first : main + 1] = False
    if line.period:
        wanted &= ~ahead
    others = [bubble(i, i) for i in np.flatnonzero(wanted).tolist()]
    return [bubble(first, main), *sorted(others, key=lambda each: -each.length)]


def _samples(line: WallLine, shear: Floats) -> Floats:
    """Rows of s, x, y and shear where it is known, over three periods of a periodic wall.

    The flow must separate at a sharp edge, so each edge is a sample of barely reversed flow. One
    face of forward flow within reversed flow is a wiggle, and is left out.
    """
    s, edges, tiny = line.s, line.edges, np.finfo(float).tiny
    at_edges = [s[edges] - line.widths[edges] / 2, *line.vertices[edges].T, -tiny + 0 * edges]
    samples = np.insert(np.array([s, line.x, line.y, shear], float), edges, at_edges, axis=1)
    if 0 in edges:
        samples = np.column_stack([[*samples[:3, 0], 1e-12 * np.nanmax(np.abs(shear))], samples])
    samples = samples[:, np.isfinite(samples[3])]
    if line.period:
        shift = np.array([[line.widths.sum()], [line.period], [0], [0]])
        samples = np.hstack([samples - shift, samples, samples + shift])
    along = samples[3]
    is_lone = (along[:-2] < -tiny) & (along[1:-1] >= 0) & (along[2:] < -tiny)
    return np.delete(samples, 1 + np.flatnonzero(is_lone), axis=1)
