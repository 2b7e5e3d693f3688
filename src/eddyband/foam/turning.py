"""Our copy of a case, with its free stream at another angle."""

import shutil
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from eddyband.arrays import Bools, Floats
from eddyband.errors import EddybandError
from eddyband.fields import FlowState
from eddyband.foam.own.restart import latest_time, put_state
from eddyband.foam.reading.entries import numbers, section
from eddyband.foam.reading.polymesh import read_mesh
from eddyband.foam.reading.source import Source, rewrite
from eddyband.foam.reading.volfield import read_field
from eddyband.mesh import Mesh

_PRESCRIBED = ("value", "freestreamValue", "inletValue", "outletValue")
_ALONG_THE_SPAN = 0.99


def angle_of_the_stream(mesh: Mesh) -> float:
    """In degrees, from the flow's x towards its y."""
    if mesh.free_stream is None:
        raise EddybandError(
            "A polar turns the free stream, and this case prescribes none. Give U as fixedValue or "
            "freestreamVelocity on its far field."
        )
    u, v, _ = mesh.frame.vectors(mesh.free_stream)
    return float(np.degrees(np.arctan2(v, u)))


def turn(mesh: Mesh, degrees: float) -> Rotation:
    return Rotation.from_rotvec(degrees * mesh.frame.axes[2], degrees=True)


def write_turned(
    case: Path,
    target: Path,
    mesh: Mesh,
    angle: float,
    start: FlowState | None,
    turned: Callable[[Floats], Floats],
) -> None:
    """Our copy `case`, with its stream at `angle`. Its cells are those of `start`, U `turned`."""
    shutil.copytree(case, target)
    if start:
        put_state(target, start)
    turn_stream(target, mesh, angle, turned)


def turn_stream(target: Path, mesh: Mesh, angle: float, turned: Callable[[Floats], Floats]) -> None:
    """In place."""
    assert mesh.openings
    path, rotation = latest_time(target) / "U", turn(mesh, angle - angle_of_the_stream(mesh))
    U = read_field(Source(target), path, read_mesh(path.parent), "vector")
    conditions = dict(U.conditions)
    for patch in mesh.openings.names:
        values = conditions[patch].values
        new = {key: rotation.apply(np.array(values[key])) for key in values.keys() & _PRESCRIBED}
        conditions[patch] = replace(conditions[patch], values=values | new)
    replace(U, values=turned(U.values), conditions=conditions).write(path)
    path.with_name("phi").unlink(missing_ok=True)
    _turn_force_axes(target, rotation)


def _turn_force_axes(case: Path, rotation: Rotation) -> None:
    """Of the forceCoeffs that the case's own solver runs."""
    controls = Source(case).read(path := case / "system/controlDict")
    functions = [each for each in section(controls, "functions").values() if isinstance(each, dict)]
    axes = [(each, key) for each in functions for key in ("dragDir", "liftDir") if key in each]
    for function, key in axes:
        turned = rotation.apply(numbers(function, key, 3, path))
        function[key] = ("(", *map(repr, turned.tolist()), ")")
    if axes:
        rewrite(path, controls, path)


def mesh_at(mesh: Mesh, angle: float) -> Mesh:
    rotation = turn(mesh, angle - angle_of_the_stream(mesh))
    return replace(mesh, free_stream=rotation.apply(np.array(mesh.free_stream)))


def summary_at(summary: Mapping[str, Any], mesh: Mesh, angle: float) -> dict[str, Any]:
    """Its case.json. Drag is along the stream and lift across it, whatever forceCoeffs said."""
    drag, lift, _ = turn(mesh, angle).apply(np.array(mesh.frame.axes)).tolist()
    axes = {"dragDir": drag, "liftDir": lift}
    return {**summary, "force_coefficients": [of | axes for of in summary["force_coefficients"]]}


def confining_patches(mesh: Mesh, body: Bools) -> list[str]:
    """Walls and symmetry planes above or below a body. A stream cannot turn between them."""
    found = []
    for faces, is_body in ((mesh.walls, body), (mesh.mirrors, False)):
        if faces:
            confines = np.abs(faces.normals @ mesh.frame.axes[2]) < _ALONG_THE_SPAN
            found += [faces.names[i] for i in np.unique(faces.patch[confines & ~np.array(is_body)])]
    return found
