"""The traits of a flow that decide whether a model has met its like."""

from typing import Literal

import numpy as np

from eddyband.arrays import Floats
from eddyband.fields import Baseline
from eddyband.geometry.survey import Survey
from eddyband.mesh import Mesh

#: Model files store these words, and messages use them.
Trait = Literal[
    "fully attached boundary layers",
    "separation from a smooth wall",
    "a sharp step",
    "a body",
    "a flow without walls",
    "a duct's secondary flow",
    "a 3D mesh",
    "an axisymmetric mesh",
    "wall functions",
    "a moving wall",
]

_LOG_LAYER = 11.0  # the y+ at which OpenFOAM's wall functions turn to the logarithmic law
_LEAST_AREA = 0.25  # of the walls, so that a leading edge alone does not count


def traits_of(mesh: Mesh, baseline: Baseline) -> tuple[Trait, ...]:
    """The kind of flow first. No scale that a user gives changes them."""
    others: dict[Trait, bool] = {
        "a 3D mesh": mesh.is_3d,
        "an axisymmetric mesh": bool(mesh.wedge_angle),
        "wall functions": _has_wall_functions(mesh, baseline),
        "a moving wall": baseline.wall_velocity is not None,
    }
    return _kind(Survey(mesh, baseline.state)), *(trait for trait in others if others[trait])


def _kind(survey: Survey) -> Trait:
    if survey.mesh.is_cross_section:
        return "a duct's secondary flow"
    if not len(survey.mesh.walls.cells):
        return "a flow without walls"
    if survey.body:
        return "a body"
    if survey.kind != "bubble":
        return "fully attached boundary layers"
    return "a sharp step" if survey.has_sharp_edge else "separation from a smooth wall"


def wall_y_plus(mesh: Mesh, baseline: Baseline) -> Floats:
    """(w,) of the cell beside each face."""
    friction_velocity = np.sqrt(np.linalg.norm(baseline.state.wall_shear, axis=1))
    return np.asarray(friction_velocity * baseline.wall_distance[mesh.walls.cells] / baseline.nu)


def _has_wall_functions(mesh: Mesh, baseline: Baseline) -> bool:
    """By y+ and not by the conditions' names, since those are the same on many resolved walls."""
    areas = mesh.walls.areas * mesh.walls.no_slip
    return bool(areas[wall_y_plus(mesh, baseline) > _LOG_LAYER].sum() > _LEAST_AREA * areas.sum())
