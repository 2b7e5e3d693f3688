"""The live closure on arrays: the twin of foam/cpp/live/formulas.H, which explains each formula."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eddyband.arrays import Bools, Floats
from eddyband.closure.gradients import BETA_STAR
from eddyband.fields import Coefficients

OUTPUTS = ("destruction", "source", "viscosity", "quadratic")
DESTRUCTION, SOURCE, VISCOSITY, QUADRATIC = range(4)
FEATURES = (
    "strain",
    "rotation",
    "length",
    "gradient of k",
    "wall Reynolds number",
    "turbulent Reynolds number",
    "cross diffusion",
    "convection of k",
    "acceleration",
    "intensity",
    "shear",
    "side of the layer",
)

_LIMITS = np.array([1.5, 1.0, 0.8, 1.0])
_BATCH = 256
_KAPPA, _STRESS_RATIO = 0.41, 0.3


@dataclass(frozen=True, eq=False)
class Cells:
    """All that the closure sees of n cells."""

    U: Floats  #: (n, 3) relative to the nearest wall
    grad_U: Floats  #: (n, 3, 3) with [:, i, j] for dU_j/dx_i
    grad_k: Floats  #: (n, 3)
    grad_omega: Floats  #: (n, 3)
    k: Floats
    omega: Floats
    nu: Floats
    wall_distance: Floats
    roughness: Floats  #: the nearest wall's z0
    beside_wall: Bools

    @cached_property
    def strain2(self) -> Floats:
        return np.asarray(0.5 * np.sum((self.grad_U + self.grad_U.mT) ** 2, axis=(1, 2)))

    @cached_property
    def rotation2(self) -> Floats:
        return np.asarray(0.5 * np.sum((self.grad_U - self.grad_U.mT) ** 2, axis=(1, 2)))

    @cached_property
    def speed(self) -> Floats:
        return np.asarray(np.sqrt(_dot(self.U, self.U) + 0.01 * self.k))

    @cached_property
    def length(self) -> Floats:
        return np.asarray(np.sqrt(self.k) / (BETA_STAR * self.omega))

    @cached_property
    def y(self) -> Floats:
        return np.asarray(1 / np.hypot(1 / self.wall_distance, 1 / (20 * self.length)))


def shield(c: Cells) -> Floats:
    """(n,) from 0, in a wall layer in equilibrium, to 1."""
    u_plus, shear = _wall_law(c)
    per_friction_velocity = u_plus / c.speed
    energy = _STRESS_RATIO * c.k * per_friction_velocity**2
    strain = np.sqrt(c.strain2) * c.y * per_friction_velocity / shear
    of_energy = np.maximum(energy - 1.25, 0) / 0.5
    of_strain = np.maximum(strain - 1.1, 0) / 0.35
    turbulent = _on(np.sqrt(c.k) * c.y / (30 * c.nu)) * _on(c.k / (3 * c.omega * c.nu))
    opening = _on(of_energy * (1 + 0.5 * of_energy)) * _on(of_strain) * turbulent
    return np.where(c.beside_wall, 0, opening)


def features(c: Cells) -> Floats:
    """(n, 12) in (-1, 1), as `FEATURES` names them."""
    rate, epsilon = _STRESS_RATIO * c.omega, BETA_STAR * c.k * c.omega
    grad_speed = np.einsum("nij,nj->ni", c.grad_U, c.U) / c.speed[:, None]
    columns = [
        _contrast(c.strain2, rate**2),
        _squash(c.rotation2 - c.strain2, 0.3 * (c.rotation2 + c.strain2) + (0.1 * rate) ** 2),
        _contrast(c.length, c.y),
        _contrast(_dot(c.grad_k, c.grad_k) * c.length**2, (2 * c.k) ** 2),
        _contrast(np.sqrt(c.k) * c.y / c.nu, 500),
        _contrast(c.k / (c.omega * c.nu), 100),
        _squash(_dot(c.grad_k, c.grad_omega) * c.length**2, 2 * c.k * c.omega),
        _squash(_dot(c.U, c.grad_k), epsilon),
        _squash(_dot(c.U, grad_speed) / c.speed, 0.1 * rate),
        _contrast(c.k, 0.03 * c.speed**2),
        _contrast(np.sqrt(c.strain2) * c.y, c.speed),
        _squash(_dot(c.grad_k, grad_speed) * c.length, 2 * c.k * rate),
    ]
    return np.column_stack(columns)


def basis(inputs: Floats, centres: Floats, radii: Floats) -> Floats:
    """(n, 1 + m): one, and the height of each kernel at the features (n, 12)."""
    # As products of matrices, which are far faster than differences.
    weights = radii**-2.0
    inside = np.ones((len(inputs), 1 + len(centres)))
    inside[:, 1:] += inputs @ (2 * centres * weights).T - inputs**2 @ weights.T
    inside[:, 1:] -= np.sum(centres**2 * weights, axis=1)
    np.maximum(inside, 0, out=inside)
    return inside * inside * inside


def kernel_sums(inputs: Floats, coefficients: Coefficients, weights: Floats) -> Floats:
    """`basis` times `weights` (1 + m, d), in batches of cells that fit in the processor's cache."""
    batches = np.array_split(inputs, 1 + len(inputs) // _BATCH)
    kernels = coefficients.centres, coefficients.radii
    return np.concatenate([basis(batch, *kernels) @ weights for batch in batches])


def outputs(c: Cells, coefficients: Coefficients) -> Floats:
    """(n, 4), as `OUTPUTS` names them."""
    raw, opening = raw_outputs(c, coefficients), shield(c)
    result = _shielded(opening) * raw / np.hypot(1, raw / _LIMITS)
    result[:, VISCOSITY] += (1 - opening) * coefficients.friction
    return np.asarray(result)


def raw_outputs(c: Cells, coefficients: Coefficients) -> Floats:
    return kernel_sums(features(c), coefficients, coefficients.weights)


def output_slopes(c: Cells, coefficients: Coefficients) -> Floats:
    """(n, 4) the derivative of each output by its raw value."""
    raw = raw_outputs(c, coefficients)
    return np.asarray(_shielded(shield(c)) / np.hypot(1, raw / _LIMITS) ** 3)


def quadratic_stress(c: Cells) -> Floats:
    """(n, 3, 3) what the quadratic term adds to the Reynolds stress, over nut and its output."""
    strain, rotation = c.grad_U.mT + c.grad_U, c.grad_U.mT - c.grad_U
    size = np.sqrt(np.sum(c.grad_U**2, axis=(1, 2)) + (0.01 * c.omega) ** 2)
    product = rotation @ strain
    return np.asarray((product + product.mT) / size[:, None, None])


def _wall_law(c: Cells) -> tuple[Floats, Floats]:
    """u+, and y+ du+/dy+."""
    Re = c.speed * c.y / c.nu
    viscous, logarithmic = np.sqrt(Re), 2.21 * np.log(Re + 3)
    viscous_part = 1 / (1 + (viscous / logarithmic) ** 4)
    u_plus = viscous * viscous_part**0.25
    exponent = 0.5 * viscous_part + (1 - viscous_part) * 2.21 / logarithmic * Re / (Re + 3)
    ratio = c.roughness / c.y
    rough = -np.log((np.exp(-_KAPPA * u_plus) + ratio) / (1 + ratio)) / _KAPPA
    return np.where(c.roughness > 0, rough, u_plus), u_plus * exponent / (1 - exponent)


def _shielded(opening: Floats) -> Floats:
    return np.column_stack([opening, opening, opening, np.ones_like(opening)])


def _dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("ni,ni->n", a, b))


def _on(a: Floats) -> Floats:
    return a**2 / (1 + a**2)


def _contrast(a: Floats, size: Floats | float) -> Floats:
    return (a - size) / (a + size)


def _squash(a: Floats, size: Floats) -> Floats:
    return a / np.hypot(a, size)
