"""The torque and the power with which turning walls drive the fluid."""

import numpy as np

from eddyband.arrays import Bools, Floats
from eddyband.geometry.names import Readings, name_of
from eddyband.mesh import Mesh

_TURNS = 1e-3  # the part of a wall's speed that a rotation must explain


def turning_rates(mesh: Mesh) -> dict[int, float]:
    """In rad/s, by the index of each patch of the walls that turns."""
    walls = mesh.walls
    if walls.velocity is None or not walls.velocity.any():
        return {}
    rates = {index: _rate(mesh, walls.patch == index) for index in range(len(walls.names))}
    return {index: rate for index, rate in rates.items() if rate}


def _rate(mesh: Mesh, faces: Bools) -> float:
    assert mesh.walls.velocity is not None
    places, velocity = mesh.walls.centres[faces], mesh.walls.velocity[faces]
    moving = velocity.any(axis=1)  # a patch may reach out of its rotating zone
    places, velocity = places[moving], velocity[moving]
    if not len(places):
        return 0.0
    if (axis := mesh.wedge_axis) is not None:  # a slice has only one side of it
        swept = np.cross(axis, places)
        spin = np.vdot(swept, velocity) / np.vdot(swept, swept) * axis
    else:
        arms = places - places.mean(axis=0)
        swept = np.stack([np.cross(each, arms).ravel() for each in np.eye(3)], axis=1)
        spin = np.linalg.lstsq(swept, (velocity - velocity.mean(axis=0)).ravel())[0]
        places = arms
    turns = np.linalg.norm(np.cross(spin, places)) > _TURNS * np.linalg.norm(velocity)
    return float(np.linalg.norm(spin)) if turns else 0.0


def drive(mesh: Mesh, rates: dict[int, float], loads: Floats) -> Readings:
    """From the force (w, 3) on each face. A turbine's are negative. A wedge's are of its slice."""
    if not rates:
        return
    assert mesh.walls.velocity is not None
    powers = -np.bincount(mesh.walls.patch, np.sum(loads * mesh.walls.velocity, axis=1))
    for index, rate in rates.items():
        yield name_of("torque", mesh.walls.names[index]), powers[index] / rate
        yield name_of("power", mesh.walls.names[index]), powers[index]
    yield name_of("torque"), sum(powers[index] / rate for index, rate in rates.items())
    yield name_of("power"), powers[list(rates)].sum()
