"""The mesh's error, from the same design on two or three meshes (Celik and others, 2008)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.optimize import brentq

from eddyband.arrays import Floats
from eddyband.errors import EddybandError
from eddyband.mesh import Mesh

#: The index over one sigma, where the true value lies to one side, as V&V 20 has it.
COVERAGE = 1.15
#: A ratio of the cells' sizes below which an order is unreliable.
ADVISED_RATIO = 1.3

_SAFETY, _WIDE_SAFETY = 1.25, 3.0
_SLOWEST, _FORMAL, _FASTEST = 0.5, 2.0, 12.0  # orders
_LEAST_RATIO, _ROUND_OFF = 1.08, 1e-6
_SAME_SIZE = 0.02  # faceted walls differ by less


@dataclass(frozen=True)
class GridError:
    behaviour: str  #: monotonic, slow, oscillating, diverging, unchanged, or "two meshes"
    index: float  #: the grid convergence index of the first mesh, in the quantity's units
    order: float = np.nan
    extrapolated: float = np.nan


def grid_error(sizes: Floats, values: Floats, formal: float = _FORMAL) -> GridError:
    """Of the first of the meshes, which need not be the finest. `formal` is the schemes' order."""
    h, f = np.sort(sizes), values[np.argsort(sizes)]
    span = float(np.ptp(f))
    if span <= _ROUND_OFF * np.abs(f).max():
        return GridError("unchanged", span, extrapolated=float(f[0]))
    if len(f) == 2:
        return GridError("two meshes", _WIDE_SAFETY * abs(values[0] - _limit(h, f, formal)))
    fine, coarse = np.diff(f)
    if fine * coarse < 0:
        return GridError("oscillating", _SAFETY * span)
    order = observed_order(h, coarse / fine if fine else np.inf)
    if not order >= _SLOWEST:
        return GridError("diverging" if np.isnan(order) else "slow", _WIDE_SAFETY * span, order)
    # A higher order than the schemes have is luck, and must not narrow the index.
    index = _SAFETY * abs(values[0] - _limit(h, f, min(order, formal)))
    return GridError("monotonic", index, order, float(_limit(h, f, order)))


def observed_order(h: Floats, ratio: float) -> float:
    """That at which the coarser change is `ratio` times the finer. NaN if none above zero is."""

    def excess(order: float) -> float:
        fine, coarse = np.diff((h / h[0]) ** order)
        return float(coarse / fine - ratio)

    if excess(_ROUND_OFF) >= 0:
        return np.nan
    return _FASTEST if excess(_FASTEST) <= 0 else float(brentq(excess, _ROUND_OFF, _FASTEST))


def indices_at_points(sizes: Floats, values: Floats, formal: float = _FORMAL) -> Floats:
    """(m,) of `values` (meshes, m). One order serves all, since that of a point is erratic."""
    h, f = np.sort(sizes), values[np.argsort(sizes)]
    if len(f) == 2:
        return np.asarray(_WIDE_SAFETY * np.abs(values[0] - _limit(h, f, formal)))
    fine, coarse = np.sqrt(np.nansum(np.diff(f, axis=0) ** 2, axis=1))
    order = np.nan_to_num(observed_order(h, coarse / fine if fine else np.inf))
    order = float(np.clip(order, 2 * _SLOWEST, formal))
    # Two meshes agree by chance wherever their profiles cross, so the worse pair counts.
    errors = [np.abs(values[0] - _limit(h[i:], f[i:], order)) for i in (0, 1)]
    return np.asarray(_SAFETY * np.maximum(*errors))


def _limit(h: Floats, f: Floats, order: float) -> Floats:
    """Richardson's, from the first two."""
    return f[0] + (f[0] - f[1]) / ((h[1] / h[0]) ** order - 1)  # type: ignore[no-any-return]


def cell_size(mesh: Mesh) -> float:
    """Up to a factor that all meshes of one design share."""
    return float(mesh.cells ** (-1 / (3 if mesh.is_3d else 2)))


def require_one_design(meshes: Sequence[Mesh], sources: Sequence[str]) -> None:
    """The first is the case, and the others are its grids."""
    for mesh, source in zip(meshes[1:], sources[1:], strict=True):
        if difference := next(_differences(meshes[0], mesh), None):
            raise EddybandError(
                f"{source} is no other mesh of {sources[0]}, but another design: {difference}. "
                "Their difference would be no error of the mesh. Use `compare` for designs."
            )
    for (one, first), (other, second) in combinations(zip(meshes, sources, strict=True), 2):
        if abs(np.log(cell_size(one) / cell_size(other))) < np.log(_LEAST_RATIO):
            raise EddybandError(
                f"{first} and {second} have {one.cells:,} and {other.cells:,} cells, which is too "
                f"alike to show the mesh's error. Refine each direction by {ADVISED_RATIO} or more."
            )


def _differences(one: Mesh, other: Mesh) -> Iterator[str]:
    if one.is_3d != other.is_3d:
        yield "only one of them is three-dimensional"
    if set(one.walls.names) != set(other.walls.names):
        yield f"its walls are {', '.join(other.walls.names) or 'none'}"
    extents = [np.ptp(mesh.points, axis=0) for mesh in (one, other)]
    sizes = {f"extent along {axis}": both for axis, *both in zip("xyz", *extents, strict=True)}
    sizes["volume"] = [mesh.volumes.sum() for mesh in (one, other)]
    for name in one.walls.names:
        walls = one.walls, other.walls
        sizes[f"area of {name}"] = [w.areas[w.patch == w.names.index(name)].sum() for w in walls]
    for what, (old, new) in sizes.items():
        if abs(new - old) > _SAME_SIZE * old:
            yield f"its {what} is {new:.4g}, not {old:.4g}"
    if one.free_stream is not None and other.free_stream is not None:
        change = np.linalg.norm(other.free_stream - one.free_stream)
        if change > _SAME_SIZE * np.linalg.norm(one.free_stream):
            yield "its inflow differs"
