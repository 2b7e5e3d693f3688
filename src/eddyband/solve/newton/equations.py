"""The steady equations of a case as a function of one array, for Newton's method."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from eddyband.arrays import Floats
from eddyband.fields import Correction, FlowState
from eddyband.foam.dictionaries import driving_force, speed_limit
from eddyband.foam.session import Session

#: The unknowns of a cell, and its equations in the same order: two or three velocities, p, k and
#: log omega.
P, K, OMEGA = -3, -2, -1
U = slice(P)

_SETTLING, _SETTLED = 20, 1e-3  # evaluations at most, until rAU changes by less than this
_ROUGHNESS = 1e-3
_ROUND_OFF = 1e-7  # of the residual that this roughness causes


@dataclass(eq=False)
class Iterate:
    """One member on its way to a solution.

    `rAU` and `boundaries` lag one evaluation behind x. That keeps the stencil small, and still
    ends at SIMPLE's own fixed point.
    """

    x: Floats  #: (n, block) in the case's units
    forcing: float
    rAU: Floats  #: (n,) weight of the flux's Rhie-Chow term
    boundaries: Floats  #: on all boundary faces; see cpp/solver/boundaryState.C
    correction: Correction

    def copy(self, correction: Correction | None = None) -> Self:
        return replace(
            self, x=self.x.copy(), rAU=self.rAU.copy(), correction=correction or self.correction
        )


class Equations:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.cells = session.cells
        self.neighbours = session.rows("neighbours", 2).astype(np.int32)
        #: The axes along which the flow moves.
        self.axes = np.flatnonzero(session["solved"] > 0)
        self.block = len(self.axes) + 3
        self.k_floor, self._omega_floor = session["floors"].tolist()
        self._closed = bool(session["needsReference"][0])
        self._loaded: Correction | None = None
        #: The library's operation that evaluates the equations; `begin` chooses it.
        self.operation = ""
        session.run("residuals")
        self.wall_cells = np.flatnonzero(~np.isnan(session["wallMismatch"]))

        force = driving_force(session.case)
        #: Direction along `axes` and mean speed of a driven flow, or None and 0.
        self.drive = force.direction[self.axes] if force else None
        self.mean_speed = force.speed if force else 0.0
        self.speed_limit = speed_limit(session.case)
        #: (n,) each cell's fraction of the volume.
        self.volume_fractions = session.volumes / session.volumes.sum()
        #: The narrower extent of the domain: with a velocity, it sets the flow's time scale.
        self.width = float(np.sort(np.ptp(session.rows("centres", 3), axis=0))[1])

    def begin(self, state: FlowState, correction: Correction) -> Iterate:
        session = self.session
        session.set_state(state)
        session.set_correction(correction)
        session.settle_flux()
        self._loaded = None
        x = self.unknowns(replace(state, omega=session["omega"]))
        lagged = session["rAU"].copy(), session["boundaries"].copy()
        iterate = Iterate(x, state.forcing, *lagged, correction)
        if not self.operation:
            self.operation = "fused_residuals" if self._fused_is_exact(iterate) else "residuals"
        for _ in range(_SETTLING):
            self.residual(iterate)
            before = iterate.rAU
            iterate.rAU, iterate.boundaries = self.next_lagged()
            if np.abs(iterate.rAU / before - 1).max() < _SETTLED:
                break
        return iterate

    def unknowns(self, state: FlowState) -> Floats:
        omega = np.log(state.omega, dtype=float)
        x = np.column_stack([state.U[:, self.axes], state.p, state.k, omega])
        x[:, K] = np.maximum(x[:, K], self.k_floor)
        if self._closed:
            x[:, P] -= x[0, P]
        return x

    def residual(self, iterate: Iterate, out: Floats | None = None, operation: str = "") -> Floats:
        """The imbalance (n, block) of each equation, per unit volume."""
        session = self._load(iterate)
        session.run(operation or self.operation)
        out = np.empty((self.cells, self.block)) if out is None else out
        momentum = session["ofU"].reshape(-1, 3)
        for row, axis in enumerate(self.axes):
            push = 0.0 if self.drive is None else iterate.forcing * self.drive[row]
            out[:, row] = momentum[:, axis] - push
        out[:, P] = session["ofP"]
        # OpenFOAM bounds k where second-order convection undershoots. So k either satisfies its
        # equation, or rests on its floor with the equation pulling lower. 1/rAU sets the scale.
        rate = 1 / iterate.rAU
        out[:, K] = np.minimum(session["ofK"], (session["k"] - self.k_floor) * rate)
        # Likewise omega, which a strong sink can drive to zero where the stress limiter is active.
        omega = session["omega"]
        above_floor = (omega - self._omega_floor) * (rate + omega)
        out[:, OMEGA] = np.minimum(session["ofOmega"], above_floor)
        #: (n,) where the last residual held omega up by its floor.
        self.is_clipped = above_floor < session["ofOmega"]
        self.is_clipped[self.wall_cells] = False
        out[self.wall_cells, OMEGA] = session["wallMismatch"][self.wall_cells]
        if self._closed:  # continuity holds in the last cell once it does in all others
            out[0, P] = iterate.x[0, P]
        return out

    @contextmanager
    def probing(self) -> Iterator[None]:
        """For residuals that differ from the last one in a few cells' x alone. They are quicker."""
        self.session["probing"] = 1.0
        try:
            yield
        finally:
            self.session["probing"] = 0.0

    @property
    def has_smooth_form(self) -> bool:
        """Whether the operation `smooth_residuals` applies, and has a limiter to stand in for."""
        return self.operation == "fused_residuals" and bool(self.session["hasLimiters"][0])

    def throughflow(self, iterate: Iterate) -> Floats:
        """How often the flow fills each cell in unit time, (n,)."""
        self._load(iterate).run("residuals")
        return self.session["throughflow"].copy()

    def next_lagged(self) -> tuple[Floats, Floats]:
        """The `rAU` and `boundaries` that the last residual gave."""
        return self.session["nextRAU"].copy(), self.session["nextBoundaries"].copy()

    def mean_velocity(self, x: Floats) -> float:
        """The volume mean along the driving force, of a state or of a step."""
        return 0.0 if self.drive is None else float(self.volume_fractions @ (x[:, U] @ self.drive))

    def state(self, iterate: Iterate) -> FlowState:
        return self._load(iterate).state(iterate.forcing)

    def unload(self) -> None:
        """After other code has set the session's correction."""
        self._loaded = None

    def _fused_is_exact(self, near: Iterate) -> bool:
        """Whether the fused residual gives what OpenFOAM's operators give, in every cell.

        The state is roughened first, so that no term is small and limiters take both branches.
        """
        if len(self.axes) != 2:
            return False
        rough = near.copy()
        rough.x *= np.random.default_rng(0).normal(1, _ROUGHNESS, rough.x.shape)
        results = []
        for operation in ("residuals", "fused_residuals"):
            residual = self.residual(rough, operation=operation)
            results.append(np.column_stack([residual, self.session["nextRAU"]]))
        theirs, ours = results
        size = np.abs(theirs) + np.abs(theirs).mean(axis=0)
        exact = bool(np.all(np.abs(ours - theirs) <= _ROUND_OFF * size))
        if not exact:
            logging.getLogger(__name__).info("The fused residual does not cover these schemes.")
        return exact

    def _load(self, iterate: Iterate) -> Session:
        session, x = self.session, iterate.x
        if iterate.correction is not self._loaded:
            session.set_correction(iterate.correction)
            self._loaded = iterate.correction
        velocity = session["U"].reshape(-1, 3)
        for column, axis in enumerate(self.axes):
            velocity[:, axis] = x[:, column]
        session["p"][:] = x[:, P]
        session["k"][:] = x[:, K]
        session["omega"] = np.exp(x[:, OMEGA].copy())  # SIMD needs a contiguous array
        session["rAU"] = iterate.rAU
        session["boundaries"] = iterate.boundaries
        return session
