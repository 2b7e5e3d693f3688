"""Three flows in three dimensions: a car, a diffuser and a building."""

from collections.abc import Callable
from typing import Any

import numpy as np

from eddyband.arrays import Floats
from eddyband.sources.replicas.grid import spaced
from eddyband.sources.replicas.inflow import Inflow
from eddyband.sources.replicas.lattice import BODY, Lattice, box, cells_within
from eddyband.sources.validation.files import DataSet
from eddyband.sources.validation.solids import BUILDING_WIDTH, building_inflow

_IN_A_TUNNEL = (("inlet", "outlet"), ("mirror", "side"), ("ground", "top"))
# Ahmed's body, in metres, with its base at x = 0.
_LENGTH, _HALF_WIDTH, _BOTTOM, _ROOF, _NOSE, _SLANT = 1.044, 0.1945, 0.05, 0.338, 0.1, 0.222
_BLEND = 0.6  # the distance over which the mesh returns from the body's shape to its box
_NU_OF_AIR = 1.5e-5
_CAUTIOUS = {"relaxationFactors": {"equations": {"U": 0.8, '"(k|omega)"': 0.6}}}


def ahmed(_: DataSet, fineness: float, slant: float) -> Lattice:
    """Half of the body, without its stilts, on a fixed floor and at a speed of 1."""
    wall, edge = 0.003, -_SLANT * np.cos(np.radians(slant))
    x = _joined(
        fineness,
        {-3.2: 0.5, -_LENGTH: wall},
        {-_LENGTH: 0.006, -0.9: 0.025, -0.6: 0.06, edge: 0.008},
        {edge: 0.008, edge / 2: 0.014, 0: 0.006},
        {0: 0.005, 0.12: 0.02, 0.5: 0.04, 4.5: 0.7},
    )
    y = _joined(fineness, {0: 0.025, _HALF_WIDTH: 0.005}, {_HALF_WIDTH: wall, 0.935: 0.22})
    z = _joined(
        fineness,
        {0: 0.006, _BOTTOM / 2: 0.009, _BOTTOM: wall},
        {_BOTTOM: 0.005, 0.19: 0.026, _ROOF: 0.005},
        {_ROOF: wall, 0.42: 0.018, 1.4: 0.3},
    )
    nodes, low, high = (
        box(x, y, z),
        np.array([-_LENGTH, -1, _BOTTOM]),
        np.array([0, _HALF_WIDTH, _ROOF]),
    )
    solid = cells_within(nodes, low, high)

    # Each node moves as the nearest point of the body's box does, the less the further off it is.
    nearest = np.clip(nodes, low, high)
    core = np.clip(nearest, low + _NOSE, [1, _HALF_WIDTH - _NOSE, _ROOF - _NOSE])
    outwards, ahead = nearest - core, (core - nearest)[..., :1] / _NOSE
    across = np.abs(outwards[..., 1:]) / _NOSE
    # The nose is where two cylinders meet: the box's edges go to 45 degrees on them.
    moves = np.zeros_like(nodes)
    moves[..., :1] = (
        _NOSE * ahead * (1 - 1 / np.hypot(1, ahead * across.max(axis=-1, keepdims=True)))
    )
    moves[..., 1:] = outwards[..., 1:] * (1 / np.hypot(1, ahead * across) - 1)
    drop = np.maximum(nearest[..., 0] - edge, 0) * np.tan(np.radians(slant))
    moves[..., 2] -= drop * (nearest[..., 2] - _BOTTOM) / (_ROOF - _BOTTOM)
    fading = np.maximum(1 - np.linalg.norm(nodes - nearest, axis=-1) / _BLEND, 0)
    moves *= (fading**2 * (3 - 2 * fading))[..., None]
    moves[..., 2] *= np.minimum(nodes[..., 2] / _BOTTOM, 1)

    height = _ROOF - _BOTTOM
    nu = height / 768_000
    scales = {
        "magUInf": 1,
        "lRef": _LENGTH,
        "Aref": _HALF_WIDTH * height,
        "rho": "rhoInf",
        "rhoInf": 1,
    }
    axes = {"dragDir": "(1 0 0)", "liftDir": "(0 0 1)", "pitchAxis": "(0 1 0)", "CofR": "(0 0 0)"}
    forces = {"type": "forceCoeffs", "libs": "(forces)", "patches": f"({BODY})"} | scales | axes
    stream = _uniform(intensity=0.0025, viscosity=10 * nu)
    settings: dict[str, dict[str, Any]] = {
        "controlDict": {"functions": {"forces": forces}},
        # The cells at the nose and under the slant's edge are skewed.
        "fvSchemes": {"gradSchemes": {"grad(U)": "cellLimited Gauss linear 1"}},
        "fvSolution": _CAUTIOUS,
    }
    return Lattice(nodes + moves, solid, _IN_A_TUNNEL, nu, stream, True, settings)


def ohlsson(_: DataSet, fineness: float) -> Lattice:
    """A duct of 1 by 3.33, in which the flow develops, widens to 4 by 4 over a length of 15."""
    x = spaced({-62: 7, -6: 1.2, 0: 0.25, 15: 0.6, 45: 4}, fineness)
    y = spaced({0: 0.003, 0.5: 0.1, 1: 0.003}, fineness)
    z = spaced({0: 0.001, 0.5: 0.11, 1: 0.001}, fineness)
    # Each corner is a parabola that stands for an arc of radius 6.
    opening = (_rounded_ramp(x, 0.6) - _rounded_ramp(x - 15, 0.6))[:, None, None] / 15
    nodes = box(x, y, z)
    nodes[..., 1] *= 1 + 3 * opening
    nodes[..., 2] *= 3.33 + 0.67 * opening
    sides = (("inlet", "outlet"), ("floor", "roof"), ("straightSide", "slopingSide"))
    stream = _uniform(intensity=0.05, viscosity=3e-3)
    solid = np.zeros(np.subtract(nodes.shape[:3], 1), bool)
    return Lattice(nodes, solid, sides, 1e-4, stream, False, {"fvSolution": _CAUTIOUS})


def building(data: DataSet, fineness: float) -> Lattice:
    """Half of case A of the Architectural Institute of Japan, in SI units."""
    half, wall = BUILDING_WIDTH / 2, 0.005
    ahead, beside = {-0.44: 0.07, -half: wall}, {-half: wall, 0: 0.008, half: wall}
    x = _joined(fineness, ahead, beside, {half: wall, 0.15: 0.016, 1.24: 0.08})
    y = _joined(fineness, {0: 0.008, half: wall}, {half: wall, 0.55: 0.08})
    z = _joined(fineness, {0: wall, 2 * half: 0.014, 4 * half: wall}, {4 * half: wall, 0.9: 0.1})
    nodes = box(x, y, z)
    solid = cells_within(nodes, np.array([-half, -1, 0]), np.array([half, half, 4 * half]))
    heights, u, k = building_inflow(data)

    def wind(at: Floats) -> Inflow:
        """omega is that at which production and dissipation are equal, under a power law."""
        exponent = np.polyfit(np.log(heights), np.log(u), 1)[0]
        speed = np.interp(at, heights, u) * np.minimum(at / heights[0], 1) ** exponent
        return Inflow(at, speed, np.interp(at, heights, k), exponent * speed / at / 0.3)

    return Lattice(nodes, solid, _IN_A_TUNNEL, _NU_OF_AIR, wind, True)


def _joined(fineness: float, *stretches: dict[float, float]) -> Floats:
    """With a node where each stretch ends."""
    first, *others = (spaced(sizes, fineness) for sizes in stretches)
    return np.concatenate([first, *(nodes[1:] for nodes in others)])


def _uniform(intensity: float, viscosity: float) -> Callable[[Floats], Inflow]:
    k = 1.5 * intensity**2
    return lambda at: Inflow(at, *(np.full_like(at, each) for each in (1, k, k / viscosity)))


def _rounded_ramp(x: Floats, half_width: float) -> Floats:
    """max(x, 0), but for its corner."""
    return np.where(
        np.abs(x) < half_width, (x + half_width) ** 2 / (4 * half_width), np.maximum(x, 0)
    )
