"""The fields that pass between stages, on the n cells of a mesh, in the case's axes and units.

Symmetric tensors are (n, 6) in OpenFOAM's order; see `eddyband.arrays`.
"""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from eddyband.arrays import Bools, Floats, packed
from eddyband.record import Record

#: The fields of a `FlowState` that are divided by its `density`.
KINEMATIC = (
    *("p", "wall_shear", "wall_pressure", "wall_traction"),
    *("opening_flux", "opening_total_pressure"),
)


@dataclass(frozen=True, eq=False)
class FlowState(Record):
    """A steady RANS solution."""

    U: Floats  #: (n, 3)
    p: Floats  #: (n,) kinematic pressure
    k: Floats  #: (n,)
    omega: Floats  #: (n,)
    nut: Floats  #: (n,)
    anisotropy: Floats  #: (n, 6) b = -(nut/k) S + bDelta
    wall_shear: Floats  #: (w, 3) kinematic stress of the flow on each face of `Mesh.walls`
    forcing: float  #: the pressure gradient that drives a cyclic flow, or 0
    # Records of the first release lack the rest.
    wall_pressure: Floats | None = None  #: (w,)
    wall_traction: Floats | None = None  #: (w, 3) the whole viscous force per area, normal part too
    opening_flux: Floats | None = None  #: (o,) volume flow out of each face of `Mesh.openings`
    opening_total_pressure: Floats | None = None  #: (o,) p + |U|^2 / 2
    # Only a case's own solver gives the rest.
    #: Of a compressible flow: the one density by which its pressures, stresses and mass flows are
    #: divided, so that they are kinematic too.
    density: float | None = None
    T: Floats | None = None  #: (n,)
    wall_T: Floats | None = None  #: (w,)
    wall_heat_flux: Floats | None = None  #: (w,) into the fluid, in the case's units
    wall_conductivity: Floats | None = None  #: (w,) the laminar one, likewise
    opening_T: Floats | None = None  #: (o,)
    #: (3,) the hydrostatic part of the gradient of p, which is left out of Cp.
    gravity: Floats | None = None
    #: The values of `Baseline.monitors`; NaN for one that is lacking.
    monitors: Floats | None = None

    def hydrostatic(self, points: Floats) -> Floats | float:
        return 0.0 if self.gravity is None else points @ self.gravity

    @property
    def stress(self) -> Floats:
        """The Reynolds stress 2k (b + I/3), (n, 6)."""
        return 2 * self.k[:, None] * (self.anisotropy + packed(np.eye(3)) / 3)


@dataclass(frozen=True, eq=False)
class Baseline(Record):
    """The converged, uncorrected SST solution, with OpenFOAM's own gradients of it."""

    state: FlowState
    nu: float
    wall_distance: Floats  #: (n,) to the nearest no-slip wall
    grad_U: Floats  #: (n, 3, 3) dU_i/dx_j
    grad_p: Floats  #: (n, 3)
    grad_k: Floats  #: (n, 3)
    grad_omega: Floats  #: (n, 3)
    notices: tuple[str, ...] = ()
    #: (n, 3) velocity of the nearest no-slip wall. None if all walls are at rest.
    wall_velocity: Floats | None = None
    #: (3,) false for an axis along which nothing moves or varies: the span of a plane case.
    #: None if that is not known.
    solved: Bools | None = None
    #: (n,) the size of the kinematic stress on the nearest no-slip wall. None if it is not known.
    wall_stress: Floats | None = None
    route: str = ""  #: by which it was reached; see `solve.routes`
    #: The name and the column of each time series that the case's function objects write.
    monitors: tuple[tuple[str, ...], ...] = ()
    physics: tuple[str, ...] = ()  #: such as "heat": what the flow has beyond simpleFoam's

    @property
    def relative_U(self) -> Floats:
        """The velocity (n, 3) as the nearest wall sees it."""
        return self.state.U if self.wall_velocity is None else self.state.U - self.wall_velocity

    def turned(self, axes: Floats) -> Self:
        """What a model sees of it, in the axes that are the rows of `axes`."""
        gradients = ("grad_p", "grad_k", "grad_omega")
        return replace(
            self,
            state=replace(self.state, U=self.relative_U @ axes.T),
            wall_velocity=None,
            grad_U=axes @ self.grad_U @ axes.T,
            solved=None if self.solved is None else axes**2 @ self.solved > 0.5,
            **{name: getattr(self, name) @ axes.T for name in gradients},
        )


@dataclass(frozen=True, eq=False)
class Reference(Record):
    """LES, DNS or twin data on the mesh. Cells that the data do not cover hold NaN."""

    label: str  #: what tables and figures call it: "LES", "DNS", "synthetic twin"
    U: Floats  #: (n, 3)
    k: Floats | None = None  #: (n,)
    tau: Floats | None = None  #: (n, 6) Reynolds stress <u'u'>
    synthetic: bool = False
    notices: tuple[str, ...] = ()
    #: Profiles, wall data and forces, which are compared at their own points: the columns of each
    #: by its title, as a table would have them.
    zones: dict[str, dict[str, Floats]] = field(default_factory=dict)
    reattachment: float | None = None  #: its x, where neither the cells nor a Cf show it


@dataclass(frozen=True, eq=False)
class Coefficients:
    """Of the live closure, with m kernels on f features. foam/cpp/live/formulas.H defines them."""

    centres: Floats  #: (m, f)
    radii: Floats  #: (m, f)
    weights: Floats  #: (1 + m, 4) of the constant and of each kernel, in each raw output
    friction: float = 0.0  #: the logarithm of a factor on nut where the shield is shut
    #: (n, 4) added to each cell's outputs. Sensitivities are taken with respect to these.
    offsets: Floats | None = None
    prandtl: float = 0.0  #: the logarithm of a factor on the turbulent Prandtl number

    def scaled(self, gain: float) -> Self:
        return replace(self, weights=gain * self.weights, friction=gain * self.friction)

    @property
    def kernels(self) -> Floats:
        """(m, 2 f + 4) a row for each: its centre, its radii and its weights."""
        return np.hstack([self.centres, self.radii, self.weights[1:]])

    def numbers(self) -> Floats:
        """As cpp/live/liveClosure.H takes them."""
        return np.concatenate([[self.friction], self.weights[0], self.kernels.ravel()])


@dataclass(frozen=True, eq=False)
class Correction(Record):
    """What corrects the SST equations: fixed fields, or the coefficients of the live closure."""

    k_deficit: Floats  #: (n,) R, added to the production of k
    b_delta: Floats  #: (n, 6) added to the Boussinesq anisotropy
    #: (n,) the solver applies R tanh(epsilon / fade), with the live dissipation. Where a member's
    #: turbulence dies out, a fixed R would drive omega to zero or infinity. None leaves R as it is.
    fade: Floats | None = None
    live: Coefficients | None = None

    @classmethod
    def zero(cls, cells: int) -> Self:
        return cls(np.zeros(cells), np.zeros((cells, 6)))

    @classmethod
    def of_closure(cls, coefficients: Coefficients, cells: int) -> Self:
        return replace(cls.zero(cells), live=coefficients)

    def scaled(self, k_deficit: Floats | Bools | float, b_delta: Floats | Bools | float) -> Self:
        """Each field times its own factor: a number, or one per cell."""
        b_delta = np.asarray(b_delta)[..., None]
        return replace(self, k_deficit=self.k_deficit * k_deficit, b_delta=self.b_delta * b_delta)

    def switched_off(self) -> Self:
        """Plain SST, in a form from which `towards` leads back to this correction."""
        return replace(self.scaled(0, 0), live=self.live and self.live.scaled(0))

    def towards(self, target: Self, fraction: float) -> Self:
        """On the straight way to `target`, which has the same kernels if it is live."""

        def between(here: Any, there: Any) -> Any:
            return here + fraction * (there - here)

        live = target.live
        if live and self.live:
            weights = between(self.live.weights, live.weights)
            live = replace(
                live, weights=weights, friction=between(self.live.friction, live.friction)
            )
        k_deficit = between(self.k_deficit, target.k_deficit)
        return type(self)(k_deficit, between(self.b_delta, target.b_delta), target.fade, live)


@dataclass(frozen=True, eq=False)
class Inversion(Record):
    """The corrections that make the reference a solution, on all cells, and how they were got."""

    correction: Correction
    omega: Floats  #: (n,) of the frozen solution
    iterations: int
    change: float  #: last change in log omega, in the cells that converged
    negative_k: int  #: cells whose reference k was replaced by its neighbours' mean
    unrealizable: int  #: cells whose reference stress had its eigenvalues clipped
    unsettled: Bools  #: (n,) cells at the omega floor or still changing; never train on them


@dataclass(frozen=True, eq=False)
class Mask(Record):
    """The RITA classification of the baseline."""

    inside: Bools  #: (n,) true in the separated shear layer
