"""A flow's mesh, with its own axes, and its baseline, from the arrays of our C++."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from foamlib import FoamFieldFile

from eddyband.arrays import Floats, Ints
from eddyband.errors import EddybandError
from eddyband.fields import Baseline, FlowState
from eddyband.foam.dictionaries import driving_force, patch_types
from eddyband.foam.named_arrays import NamedArrays
from eddyband.foam.session import open_case
from eddyband.geometry.frame import flow_frame
from eddyband.mesh import Frame, Mesh, Walls, periods_along_axes

_NEAREST_FACES = 4  # so that the zero of the stress at a separation is not a spike


def read_mesh(case: Path) -> Mesh:
    """Of an imported case."""
    names, force = _patch_names(case), driving_force(case)
    with open_case(case) as session:
        return mesh_in(session, names, _prescribed(case), force.velocity if force else None)


def mesh_in(
    arrays: NamedArrays, names: list[str], prescribed: Mapping[str, Floats], drive: Floats | None
) -> Mesh:
    """`names` are those of all patches, and `prescribed` the velocities that some of them fix."""
    walls, volumes = _walls(arrays.rows("walls", 12), names), arrays["volumes"].copy()
    sides, wedge, shifts = (
        arrays.rows("sides", 3),
        arrays["wedge"].copy(),
        arrays.rows("periods", 3),
    )
    drift = volumes @ arrays.rows("U", 3) if drive is None else drive
    mesh = Mesh(
        centres=arrays.rows("centres", 3),
        volumes=volumes,
        wall_distance=arrays["wallDistance"].copy(),
        neighbours=arrays.rows("neighbours", 2).astype(np.int32),
        periods=periods_along_axes(shifts),
        solved=arrays["extended"] > 0,
        frame=Frame(np.eye(3)),
        walls=walls,
        points=arrays.rows("points", 3),
        outlines=_outlines(arrays.rows("corners", 3).astype(np.int32), len(volumes)),
        openings=_walls(arrays.rows("openings", 12), names),
        thin_axis=int(np.abs(sides[0]).argmax()) if len(sides) else None,
        wedge_angle=float(wedge[0]) if len(wedge) else 0.0,
        wedge_axis=wedge[1:] if len(wedge) else None,
        wall_outlines=None if len(sides) else _wall_outlines(arrays, len(walls.cells)),
        shifts=shifts,
        thin_direction=sides[0] if len(sides) else None,
        mirrors=_walls(arrays.rows("mirrors", 12), names),
    )
    mesh = replace(mesh, free_stream=_free_stream(prescribed, mesh))
    return replace(mesh, frame=flow_frame(mesh, drift if drift.any() else arrays["inflow"].copy()))


def baseline_in(
    arrays: NamedArrays, state: FlowState, notices: tuple[str, ...], route: str
) -> Baseline:
    """`arrays` have the geometry, and the gradients of `state`."""
    return Baseline(
        state=state,
        nu=float(np.median(arrays["nu"])),
        wall_distance=arrays["wallDistance"].copy(),
        grad_U=arrays.rows("gradU", 9).reshape(-1, 3, 3).swapaxes(1, 2).copy(),
        grad_p=arrays.rows("grad_p", 3),
        grad_k=arrays.rows("grad_k", 3),
        grad_omega=arrays.rows("grad_omega", 3),
        notices=notices,
        route=route,
        wall_velocity=arrays.rows("wallVelocity", 3) if len(arrays["wallVelocity"]) else None,
        solved=arrays["solved"] > 0,
        wall_stress=_nearest_wall_stress(arrays, state),
    )


def _nearest_wall_stress(arrays: NamedArrays, state: FlowState) -> Floats | None:
    """A mean over the nearest faces, by inverse distance."""
    from scipy.spatial import KDTree  # slow to load, and reading a mesh needs none

    faces = arrays.rows("walls", 12)
    no_slip = faces[:, 11] == 0
    stress = np.linalg.norm(state.wall_shear[no_slip], axis=1)
    if not len(stress):
        return None
    ranks = list(range(1, min(_NEAREST_FACES, len(stress)) + 1))
    distances, nearest = KDTree(faces[no_slip, 2:5]).query(arrays.rows("centres", 3), ranks)
    return np.asarray(np.average(stress[nearest], axis=1, weights=1 / distances))


def _patch_names(case: Path) -> list[str]:
    try:
        return list(patch_types(case))
    except ValueError:  # foamlib reads fewer names than OpenFOAM does
        raise EddybandError(
            "A patch has a name that cannot be read. Rename it in constant/polyMesh/boundary and "
            "in the fields: begin with a letter, and keep to ASCII letters, digits and _ - . : %"
        ) from None


def _prescribed(case: Path) -> dict[str, Floats]:
    conditions: Any = FoamFieldFile(case / "0/U").as_dict()["boundaryField"]
    values = {
        name: each.get(prescribing_key(each.get("type"))) for name, each in conditions.items()
    }
    return {name: each for name, each in values.items() if isinstance(each, np.ndarray)}


def prescribing_key(kind: str) -> str:
    """The entry in which a condition of U would fix the velocity."""
    return "value" if kind == "fixedValue" else "freestreamValue"


def _free_stream(prescribed: Mapping[str, Floats], mesh: Mesh) -> Floats | None:
    """The prescribed velocity gives a body's incidence exactly. The cells feel its circulation."""
    if (openings := mesh.openings) is None:
        return None
    velocity = np.full((len(openings.cells), 3), np.nan)
    for index, name in enumerate(openings.names):
        velocity[openings.patch == index] = prescribed.get(name, np.nan)
    inflow = (velocity * openings.normals).sum(axis=1) < 0
    if not inflow.any():
        return None
    return np.asarray(np.average(velocity[inflow], axis=0, weights=openings.areas[inflow]))


def _walls(faces: Floats, patch_names: list[str]) -> Walls:
    patches, patch = np.unique(faces[:, 0].astype(int), return_inverse=True)
    areas = np.linalg.norm(faces[:, 5:8], axis=1)
    return Walls(
        names=tuple(patch_names[i] for i in patches),
        patch=patch,
        cells=faces[:, 1].astype(int),
        centres=faces[:, 2:5],
        normals=faces[:, 5:8] / areas[:, None],
        areas=areas,
        slip=faces[:, 11] > 0,
        velocity=faces[:, 8:11],
    )


def _wall_outlines(arrays: NamedArrays, faces: int) -> Ints:
    corners = arrays.rows("wallCorners", 2).astype(np.int32)
    return _outlines(corners[:, [0, 0, 1]], faces)


def _outlines(corners: Ints, cells: int) -> Ints:
    """From the rows (cell, face, point) of a thin mesh's sides, the first face of each cell."""
    if not len(corners):
        return np.empty((cells, 0), np.int32)
    _, first = np.unique(corners[:, 0], return_index=True)
    counts = np.bincount(corners[:, 1])[corners[first, 1]]
    rows: Ints = first[:, None] + np.minimum(np.arange(counts.max()), counts[:, None] - 1)
    return corners[:, 2].take(rows)
