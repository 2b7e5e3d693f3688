"""The no-slip walls as lines that run downstream. A body has two: its upper and lower side."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import median_filter

from eddyband.arrays import Floats, Ints
from eddyband.fields import FlowState
from eddyband.geometry.chains import Chain, chains, turns
from eddyband.mesh import Mesh

_ROUND_OFF = 1e-6
_SHARP = np.radians(60)  # no boundary layer follows a wall that turns away by more at one edge
_WINDING = 0.5  # a wall that advances by less of its length bends too much for x to follow it
_TANGLED = 5.0  # a line's length, over the width plus the height of its box
_FLAT = 1e-3  # of a wall's length


@dataclass(frozen=True, eq=False)
class WallLine:
    """The f faces of one wall. Coordinates are those of `Mesh.in_plane`, in the case's units."""

    patch: str  #: the largest of its patches
    faces: Ints  #: (f,) indices into `Mesh.walls`
    cells: Ints  #: (f,) the cell beside each face
    x: Floats  #: (f,)
    y: Floats  #: (f,)
    vertices: Floats  #: (f + 1, 2)
    tangents: Floats  #: (f, 3) unit vectors downstream along the wall, in the case's axes
    side: int  #: 1 if the fluid lies above it, -1 if below
    edges: Ints  #: the vertices at which it turns sharply away from the flow
    period: float = 0.0  #: along x
    on_body: bool = False
    moves: bool = False  #: as a road does, on which reversed shear is no separation
    suffix: str = ""  #: tells it from other lines of the same patch

    @property
    def name(self) -> str:
        return self.patch + self.suffix

    @property
    def s(self) -> Floats:
        """(f,) the distance along the wall."""
        steps = np.hypot(np.diff(self.x), np.diff(self.y))
        around = (self.widths[:-1] + self.widths[1:]) / 2
        steps = np.where(steps > _FLAT * around, steps, around)  # round the tip of a baffle
        return np.asarray(self.widths[0] / 2 + np.r_[0, np.cumsum(steps)])

    @property
    def widths(self) -> Floats:
        return np.asarray(np.linalg.norm(np.diff(self.vertices, axis=0), axis=1))

    @property
    def winds(self) -> bool:
        """Whether x is no measure of the way along it, as in a bend or on an upright plate."""
        advance = abs(self.vertices[-1, 0] - self.vertices[0, 0])
        return bool(advance < (_FLAT if self.on_body else _WINDING) * self.widths.sum())

    @property
    def tangled(self) -> bool:
        """Whether it jumps between surfaces that lie above each other, as those of a bike do."""
        return bool(self.widths.sum() > _TANGLED * np.ptp(self.vertices, axis=0).sum())

    def along(self, vectors: Floats) -> Floats:
        """The downstream component (f,) of one vector per face (f, 3)."""
        return np.asarray((vectors * self.tangents).sum(axis=1))

    def shear(self, state: FlowState) -> Floats:
        """(f,) the wall shear, negative where the flow is reversed."""
        return self.along(state.wall_shear[self.faces])


def wall_lines(mesh: Mesh, state: FlowState | None = None) -> list[WallLine]:
    """The walls below the flow come first, and the longer before the shorter.

    Along a wall that winds, `state` tells which way is downstream.
    """
    lines = [line for chain in chains(mesh) for line in _lines(mesh, chain, state)]
    size = sum(line.widths.sum() for line in lines)

    def rank(line: WallLine) -> tuple[float, ...]:
        x, y = line.vertices[0] - lines[0].vertices[0]
        return -line.side, *np.round(np.array([-line.widths.sum(), x, y]) / size, 6)

    lines = sorted(lines, key=rank)
    return [replace(line, suffix=_suffix(line, lines)) for line in lines]


def _suffix(line: WallLine, lines: list[WallLine]) -> str:
    namesakes = [other for other in lines if other.patch == line.patch]
    if len(namesakes) == 1:
        return ""
    words = ("upper side", "lower side") if line.on_body else ("below", "above")
    alike = [each for each in namesakes if (each.side, each.on_body) == (line.side, line.on_body)]
    number = f" {alike.index(line) + 1}" if len(alike) > 1 else ""
    return f" ({words[line.side < 0]}{number})"


def _lines(mesh: Mesh, chain: Chain, state: FlowState | None) -> Iterator[WallLine]:
    x, y = (chain.vertices - chain.vertices[0]).T
    size = max(np.ptp(x), np.ptp(y))
    solid_inside = x[:-1] @ y[1:] - x[1:] @ y[:-1] <= _ROUND_OFF * size**2
    if mesh.is_cross_section:
        yield _line(mesh, chain, 1)
    elif chain.closed and solid_inside:
        upper, lower = _sides(chain)
        yield _line(mesh, upper, 1, on_body=True)
        yield _line(mesh, lower, -1, on_body=True)
    else:
        side = 1 if x[-1] >= -_ROUND_OFF * size else -1
        line = _line(mesh, chain, side, on_body=chain.on_body or _is_half_body(mesh, chain))
        if state and line.winds and line.widths @ line.shear(state) < 0:
            line = _line(mesh, chain, -side)
        yield line


def _sides(loop: Chain) -> tuple[Chain, Chain]:
    """Cut a body at its front and its back. A flat end is cut in the middle."""
    x, y = loop.vertices[:-1].T
    is_baffle = np.ptp(x) < _FLAT * np.ptp(y)
    tie = _FLAT * np.ptp(y) if is_baffle else _ROUND_OFF * np.ptp(x)
    rise = np.roll(y, -1) - np.roll(y, 1)

    def outermost(sign: int) -> int:
        # All of an upright baffle has one x, but its loop rises in front and falls behind.
        tied = sign * rise < tie if is_baffle else sign * x >= (sign * x).max() - tie
        middle = y[tied].mean() + sign * tie
        return int(np.argmin(np.where(tied, np.abs(y - middle), np.inf)))

    front, count = outermost(-1), len(x)
    back = (outermost(1) - front) % count
    order = (front + np.arange(count + 1)) % count
    faces, vertices = loop.faces[order[:-1]], loop.vertices[order]
    return Chain(faces[:back], vertices[: back + 1]), Chain(faces[back:], vertices[back:])


def _is_half_body(mesh: Mesh, chain: Chain) -> bool:
    """Whether a wall rises from a symmetry plane or an axis, and returns to it."""
    (x, y), domain = chain.vertices.T, mesh.in_plane(mesh.points)[:, 0]
    flat = _FLAT * np.ptp(x)
    inside = x.min() > domain.min() + flat and x.max() < domain.max() - flat
    if (openings := mesh.openings) is not None:  # the inner wall of a U-bend starts at its inlet
        inside &= not np.isin(mesh.walls.cells[chain.faces], openings.cells[openings.no_slip]).any()
    rise = np.sign(x[-1] - x[0]) * (y - y[0])
    return bool(inside and abs(rise[-1]) < flat and rise.min() > -flat and rise.max() > flat)


def _line(mesh: Mesh, chain: Chain, side: int, on_body: bool = False) -> WallLine:
    chain = chain if side > 0 else chain.reversed()
    walls, faces = mesh.walls, chain.faces
    nx, ny = mesh.in_plane(walls.normals[faces]).T
    directions = side * np.column_stack([-ny, nx]) / np.hypot(nx, ny)[:, None]
    if mesh.is_cross_section:
        tangents, edges = np.tile(mesh.frame.axes[0], (len(faces), 1)), np.zeros(0, int)
    else:
        tangents, edges = directions @ mesh.frame.axes[:2], _edges(directions, side)
    x, y = mesh.in_plane(walls.centres[faces]).T
    period = mesh.period_in_plane
    spans_period = np.ptp(chain.vertices[:, 0]) > 0.9 * period
    areas = np.bincount(walls.patch[faces], walls.areas[faces])
    return WallLine(
        patch=walls.names[np.argmax(areas > (1 - _ROUND_OFF) * areas.max())],
        faces=faces,
        cells=walls.cells[faces],
        x=x,
        y=y,
        vertices=chain.vertices,
        tangents=tangents,
        side=side,
        edges=edges,
        period=period if spans_period else 0.0,
        on_body=on_body,
        moves=walls.velocity is not None and bool(walls.velocity[faces].any(axis=1).all()),
    )


def _edges(directions: Floats, side: int) -> Ints:
    """The flow arrives along x, so a wall that starts with a step has an edge at its start."""
    after = np.arctan2(directions[:, 1], directions[:, 0])
    return np.flatnonzero(turns(side * np.r_[0, after[:-1]], side * after) < -_SHARP)


def without_spikes(values: Floats) -> Floats:
    """The median of five faces that follow each other in the array. Where the flow is nearly at
    rest, a wall function that iterates can give one face a hundred times the shear of the next."""
    return np.asarray(median_filter(values, size=5, mode="nearest"))
