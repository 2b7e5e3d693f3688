"""What the live closure sees of a solution, and what it does there."""

from dataclasses import dataclass

import numpy as np

from eddyband.arrays import Floats, packed
from eddyband.closure import live
from eddyband.closure.gradients import BETA_STAR
from eddyband.fields import Coefficients, Correction, FlowState
from eddyband.foam.named_arrays import NamedArrays
from eddyband.foam.session import Session


@dataclass(frozen=True, eq=False)
class Action:
    """Of the closure in n cells."""

    features: Floats  #: (n, 12)
    shield: Floats  #: (n,)
    outputs: Floats  #: (n, 4)
    #: The source of k, and the anisotropy beyond that of SST's nut. These fields leave out what is
    #: done to omega, so they are to look at, and do not reproduce the solution.
    fields: Correction


def cells_of(session: Session, state: FlowState, coefficients: Coefficients) -> live.Cells:
    """With the case's own gradients. It leaves the session in this state."""
    session.set_state(state)
    session.set_correction(Correction.of_closure(coefficients, session.cells))
    session.settle_flux()
    session.run("diagnostics")
    return cells_in(session)


def cells_in(arrays: NamedArrays) -> live.Cells:
    walls = arrays.rows("closureWalls", 6)
    return live.Cells(
        U=arrays.rows("U", 3) - walls[:, :3],
        grad_U=arrays.rows("gradU", 9).reshape(-1, 3, 3),
        grad_k=arrays.rows("grad_k", 3),
        grad_omega=arrays.rows("grad_omega", 3),
        k=arrays["k"].copy(),
        omega=arrays["omega"].copy(),
        nu=arrays["nu"].copy(),
        wall_distance=walls[:, 3],
        roughness=walls[:, 4],
        beside_wall=walls[:, 5] > 0,
    )


def action_of(cells: live.Cells, state: FlowState, coefficients: Coefficients) -> Action:
    """`state` is the solution with these coefficients."""
    outputs = live.outputs(cells, coefficients)
    source = outputs[:, live.SOURCE] * BETA_STAR * cells.k * cells.omega
    added_nut = -state.nut * np.expm1(-outputs[:, live.VISCOSITY])
    quadratic = (state.nut * outputs[:, live.QUADRATIC])[:, None, None]
    stress = quadratic * live.quadratic_stress(cells)
    stress -= added_nut[:, None, None] * (cells.grad_U + cells.grad_U.mT)
    stress -= np.einsum("nii->n", stress)[:, None, None] / 3 * np.eye(3)
    fields = Correction(source, packed(stress) / (2 * cells.k[:, None]))
    return Action(live.features(cells), live.shield(cells), outputs, fields)
