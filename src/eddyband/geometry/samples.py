"""The places that a user names, probes and lines, and the numbers that are taken there."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from eddyband.arrays import Floats
from eddyband.errors import EddybandError
from eddyband.geometry.names import Readings, name_of, parts_of
from eddyband.geometry.points import Points, bounds, locate, varying
from eddyband.geometry.survey import Survey
from eddyband.mesh import Mesh

PROBED = ("Ux", "Uy", "Uz", "p", "k", "T")  #: the last where a flow has it
PEAK_SHEAR = "shear_max"

_ON_A_LINE = 101  # points
_ALL_PAIRS = 8  # probes. Of more, each is set against the first alone.


def is_sampled(name: str) -> bool:
    """Whether a named quantity is of a probe, a pair of them, or a line."""
    return parts_of(name)[0].removesuffix("_max").removesuffix("_min") in PROBED


@dataclass(frozen=True, eq=False)
class Line:
    """Its m points in the fluid."""

    name: str
    positions: Floats  #: (m, 3)
    distances: Floats  #: (m,) from its start
    points: Points


@dataclass(frozen=True, eq=False)
class Samples:
    mesh: Mesh
    probe_places: Sequence[Sequence[float]]
    line_ends: Sequence[Sequence[float]] = ()

    @cached_property
    def probes(self) -> Points:
        wanted = np.reshape(self.probe_places, (-1, 3))
        points = locate(self.mesh, wanted)
        if not points.inside.all():
            raise self._outside(f"probe at {_spelled(wanted[~points.inside][0])}", "point")
        return points

    @cached_property
    def lines(self) -> list[Line]:
        """A line may cross a body, or end beyond a wall."""
        lines = []
        for number, (start, end) in enumerate(np.reshape(self.line_ends, (-1, 2, 3)), start=1):
            what = f"line from {_spelled(start)} to {_spelled(end)}"
            if not varying(self.mesh, (end - start)[None]).any():
                raise EddybandError(f"The {what} has no length on this mesh. Give it as a probe.")
            positions = np.linspace(start, end, _ON_A_LINE)
            points = locate(self.mesh, positions)
            if points.inside.sum() < 2:
                raise self._outside(what, "line")
            inside = positions[points.inside]
            distances = np.linalg.norm(inside - start, axis=1)
            lines.append(Line(f"line{number}", inside, distances, points.only(points.inside)))
        return lines

    def require_in_the_fluid(self) -> None:
        dict(self.read({"p": np.zeros(self.mesh.cells)}))

    @property
    def pairs(self) -> Iterator[tuple[str, int, int]]:
        """The place of each difference, and its two probes from 0: the later minus the earlier."""
        count = len(self.probe_places)
        for first, second in combinations(range(count), 2):
            if first == 0 or count <= _ALL_PAIRS:
                yield f"probe{second + 1}-probe{first + 1}", second, first

    def read(self, fields: Mapping[str, Floats]) -> Readings:
        """Of cell values by the names of `PROBED`."""
        at_probes = {q: self.probes(of) for q, of in fields.items() if len(self.probe_places)}
        for index in range(len(self.probe_places)):
            yield from ((name_of(q, f"probe{index + 1}"), of[index]) for q, of in at_probes.items())
        for place, second, first in self.pairs:
            yield from ((name_of(q, place), of[second] - of[first]) for q, of in at_probes.items())
        for line in self.lines:
            for quantity, field in fields.items():
                along = line.points(field)
                yield name_of(quantity, line.name), along.mean()
                yield name_of(f"{quantity}_max", line.name), along.max()
                yield name_of(f"{quantity}_min", line.name), along.min()

    def _outside(self, what: str, kind: str) -> EddybandError:
        return EddybandError(
            f"The {what} is not in the fluid. The mesh spans {bounds(self.mesh)}. "
            f"Give the {kind} in the case's own axes and units."
        )


def probed_fields(U: Floats, p: Floats, k: Floats, T: Floats | None) -> dict[str, Floats]:
    fields = zip(PROBED, (*U.T, p, k, T), strict=True)
    return {quantity: field for quantity, field in fields if field is not None}


def sigmas_at(
    survey: Survey, sigmas: Mapping[str, Any], points: Points, positions: Floats
) -> dict[str, Floats]:
    """A point has its cell's sigma, and for the pressure that of the nearest wall's Cp."""
    none = np.zeros(survey.mesh.cells)
    fields = probed_fields(sigmas["U"], none, sigmas.get("k", none), sigmas.get("T"))
    found = {quantity: np.abs(points(field)) for quantity, field in fields.items()}
    if "Cp" in sigmas:
        found["p"] = _of_the_nearest_wall(survey, sigmas, positions)
    return found


def sigmas_of_values(
    survey: Survey, sigmas: Mapping[str, Any], points: Points, positions: Floats
) -> dict[str, Floats]:
    """Likewise, but in a duct p counts from the outlet, which sets its level, and Cp does not."""
    found = sigmas_at(survey, sigmas, points, positions)
    flux, openings = survey.state.opening_flux, survey.mesh.openings
    if "Cp" in sigmas and openings and flux is not None and (flux > 0).any() and not survey.body:
        outlet = openings.centres[flux > 0]
        nearest = outlet[cdist(positions, outlet).argmin(axis=1)]
        at_outlet = _of_the_nearest_wall(survey, sigmas, nearest)
        found["p"] = sigma_between(survey, found["p"], at_outlet, positions - nearest)
    return found


def sigma_between(survey: Survey, first: Floats, second: Floats, apart: Floats) -> Floats:
    """(n,) of differences. Places share their misfit as far as they lie within H."""
    distances = np.linalg.norm(varying(survey.mesh, apart), axis=1)
    shared = np.exp(-((distances / survey.estimated_length) ** 2) / 2)
    return np.asarray(np.sqrt((first - second) ** 2 + 2 * (1 - shared) * first * second))


def _of_the_nearest_wall(survey: Survey, sigmas: Mapping[str, Any], positions: Floats) -> Floats:
    faces = cdist(positions, survey.mesh.walls.centres).argmin(axis=1)
    return np.asarray(sigmas["Cp"][faces] * survey.head * survey.density)


def _spelled(point: Floats) -> str:
    return f"({' '.join(f'{x:.12g}' for x in point)})"
