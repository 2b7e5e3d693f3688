"""The Jacobian of OpenFOAM's residual by coloured finite differences, factorised."""

import numpy as np

from eddyband.arrays import Floats
from eddyband.closure.gradients import BETA_STAR
from eddyband.solve.linear.dissection import dissect
from eddyband.solve.linear.frontal import FrontalLU
from eddyband.solve.linear.stencil import colours, two_ring
from eddyband.solve.newton.equations import OMEGA, Equations, Iterate, K, P, U

# Of each unknown's scale. A larger step reverses the flux through faces that lie along the flow,
# and so crosses the kink of upwinding.
_DIFFERENCE = 2e-9
# omega matters most where there is turbulence. But left unwatched in a free stream, it can stray
# so far that the next Jacobian is useless.
_OMEGA_WEIGHT = 0.02
_SMALL_K = 1e-9  # of U^2: a smaller k no longer shrinks its own scale
_PRESSURE_LEVEL = 1e-5  # of p: with a smaller scale, an absolute pressure rounds its step away
_COLLAPSED, _SECANT = 1e-5, 0.05  # of the largest k within two cells


class Jacobian:
    """Building one plans the work for a mesh. `evaluate` and `factorise` fill it with numbers."""

    def __init__(self, equations: Equations) -> None:
        self.equations = equations
        self.stencil = two_ring(equations.neighbours, equations.cells)
        self.plan = dissect(self.stencil)
        #: (n,) cells of one colour share no equation, so they are perturbed together.
        self.colours = colours(self.stencil)
        self._lu = FrontalLU(self.stencil, self.plan, equations.block)
        #: Whether its factors are those of a root, without a time term.
        self.is_of_a_root = False

    @property
    def can_smooth(self) -> bool:
        """Whether the smooth Jacobian differs from the exact one."""
        return self.equations.has_smooth_form

    def evaluate(self, at: Iterate, smooth: bool = False) -> None:
        """Linearise the equations. `smooth` puts a fixed scheme in place of each limiter.

        A limiter's own derivative holds only until it switches, which it does all over a member.
        """
        equations, x = self.equations, at.x
        self._measure(at)
        self.is_of_a_root = False
        base = equations.residual(at)
        # On its way to the floor, log omega takes dozens of steps that no longer matter.
        self.weights[equations.is_clipped, OMEGA] = 0
        operation = "smooth_residuals" if smooth and self.can_smooth else ""
        sizes = np.full_like(x, _DIFFERENCE)
        if smooth:
            self._widen_where_k_has_collapsed(sizes, x[:, K])
        #: Whether it has secants. They hide the error of a cell whose k has since recovered.
        self.has_secants = bool((sizes != _DIFFERENCE).any())
        count = self.colours.max() + 1
        differences = np.empty((count, equations.block, *x.shape), np.float32)
        probe = at.copy()
        with equations.probing():
            for colour, unknown in np.ndindex(count, equations.block):
                cells = np.flatnonzero(self.colours == colour)
                probe.x[cells, unknown] += sizes[cells, unknown] * self.scales[cells, unknown]
                change = equations.residual(probe, operation=operation)
                np.subtract(change, base, out=differences[colour, unknown], casting="same_kind")
                probe.x[cells, unknown] = x[cells, unknown]
        rows, columns = self.stencil.tocoo().coords
        blocks = differences.transpose(0, 2, 3, 1)[self.colours[columns], rows]
        self._blocks = np.ascontiguousarray(blocks)
        self._blocks /= sizes.astype(np.float32)[columns, None, :]

    def factorise(self, inertia: Floats | None = None) -> None:
        """`inertia` (n, block) is added to the diagonal: the time term of a pseudo time step."""
        self.is_of_a_root = False
        self._lu.factorise(self._blocks, None if inertia is None else inertia * self.scales)
        if (drive := self.equations.drive) is not None:
            push = np.zeros((1, *self.scales.shape), np.float32)
            push[..., U] = drive
            self._response = self._solve(push)[0]
            self._gain = self.equations.mean_velocity(self._response)

    def steps(self, iterates: list[Iterate], residuals: Floats) -> tuple[Floats, Floats]:
        """Newton's steps for x (members, n, block), and for the forcing (members,)."""
        steps = self._solve(residuals, sign=-1)
        forcing = np.zeros(len(iterates))
        if self.equations.drive is not None:
            # One more unknown and one more equation, by their Schur complement.
            mean = self.equations.mean_velocity
            for i, iterate in enumerate(iterates):
                shortfall = self.equations.mean_speed - mean(iterate.x) - mean(steps[i])
                forcing[i] = shortfall / self._gain
                steps[i] += float(forcing[i]) * self._response
        return steps, forcing

    def adjoints(self, observations: Floats) -> Floats:
        """The transposed solve, for `observations` (m, n, block) that are linear in x.

        A change r of the residuals then changes observation i by -sum(adjoints[i] * r). A driven
        flow keeps its mean velocity meanwhile.
        """
        right = observations.astype(float)
        if (drive := self.equations.drive) is not None:
            of_forcing = np.einsum("mnb,nb->m", right, self._response) / self._gain
            right[..., U] -= of_forcing[:, None, None] * np.outer(
                self.equations.volume_fractions, drive
            )
        return self._lu.solve(right * self.scales, transposed=True)

    def _widen_where_k_has_collapsed(self, sizes: Floats, k: Floats) -> None:
        """Wall functions go as the root of k, whose slope at zero says nothing. Take a secant."""
        walls = self.equations.wall_cells
        rows = self.stencil[walls]
        nearby = np.maximum.reduceat(k[rows.indices], rows.indptr[:-1])
        collapsed = k[walls] < _COLLAPSED * nearby
        cells = walls[collapsed]
        sizes[cells, K] = _SECANT * nearby[collapsed] / self.scales[cells, K]

    def _solve(self, right: Floats, sign: int = 1) -> Floats:
        solution = self._lu.solve(right)
        solution *= (sign * self.scales).astype(np.float32)
        return solution

    def _measure(self, at: Iterate) -> None:
        """The scales of the unknowns, the weights of their errors, and their inertia."""
        equations, x = self.equations, at.x
        speed = float(np.linalg.norm(x[:, U]) / np.sqrt(len(x)))
        #: (n, block) the size of each unknown.
        self.scales = np.ones_like(x)
        self.scales[:, U] = speed
        self.scales[:, P] = max(speed**2, _PRESSURE_LEVEL * np.abs(x[:, P]).max())
        self.scales[:, K] = x[:, K] + _SMALL_K * speed**2

        #: (n, block) the weight of each unknown's error.
        self.weights = np.zeros(x.shape, np.float32)
        self.weights[:, U] = 1 / speed
        self.weights[:, K] = 1 / x[:, K].max()
        self.weights[:, OMEGA] = _OMEGA_WEIGHT + 0.1 * x[:, K] / x[:, K].max()

        #: (n, block) d(conserved quantity)/d(unknown), over the time step of a CFL number of 1.
        #: Diffusion has no part in that step, so that thin cells do not hold the flow back.
        self.inertia = np.zeros_like(x)
        rate, omega = equations.throughflow(at) + speed / equations.width, np.exp(x[:, OMEGA])
        self.inertia[:, U] = rate[:, None]
        self.inertia[:, K] = rate + BETA_STAR * omega
        self.inertia[:, OMEGA] = self.inertia[:, K] * omega
        self.inertia[equations.wall_cells, OMEGA] = 0
