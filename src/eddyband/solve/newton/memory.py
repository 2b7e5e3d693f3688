"""Whether `newton` can run on a case in the memory that a job has."""

import logging

from eddyband.config.keys import SolverName
from eddyband.errors import EddybandError
from eddyband.foam.session import Session
from eddyband.solve.choice import SIMPLE_ONLY, obstacle_to_newton
from eddyband.solve.linear.frontal import LANES
from eddyband.solve.newton.anderson import DEPTH
from eddyband.solve.newton.equations import Equations
from eddyband.solve.newton.jacobian import Jacobian

_PROCESS_MB = 350  # Python, OpenFOAM's libraries, and the job's parent processes
_BYTES_PER_CELL = 9_000  # OpenFOAM's mesh and fields, and two copies of the Jacobian's blocks
_MEMBER_BYTES_PER_UNKNOWN = 4 * (2.2 * DEPTH + 10)  # history, iterates and work arrays
_MEMBER_BYTES_PER_CELL = 100  # corrections and rAU


def plan_newton(session: Session, solver: SolverName, mem_mb: float) -> Jacobian | None:
    """The planned Jacobian, or None where SIMPLE is to be used."""
    if solver in ("simple", "own"):
        return None
    planar = session.planar
    obstacle = obstacle_to_newton(planar, reproduced=not (session.case / SIMPLE_ONLY).exists())
    if not obstacle:
        jacobian = Jacobian(Equations(session))
        if (mb := memory_mb(jacobian, batch=1)) <= mem_mb:
            return jacobian
        obstacle = f"Newton's method needs about {mb:.0f} MB, and mem_mb is {mem_mb:.0f}"
    if solver == "newton":
        raise EddybandError(
            f"The solver `newton` cannot run on {session.case}: {obstacle}. Set `solver: auto`."
        )
    cost = " The results are as valid, but a member takes 10 to 40 times as long." if planar else ""
    logging.getLogger(__name__).warning("Solving with SIMPLE: %s.%s", obstacle, cost)
    return None


def memory_mb(jacobian: Jacobian, batch: int) -> float:
    """The peak of a job. The factors' size is exact, from the symbolic elimination."""
    plan, block = jacobian.plan, jacobian.equations.block
    floats = block**2 * (plan.blocks + 3 * plan.widest**2)
    per_cell = _BYTES_PER_CELL + batch * (
        block * _MEMBER_BYTES_PER_UNKNOWN + _MEMBER_BYTES_PER_CELL
    )
    return _PROCESS_MB + (4 * floats + per_cell * len(plan.order)) / 2**20


def batch_size(jacobian: Jacobian, mem_mb: float) -> int:
    """The most members worth solving side by side that fit."""
    return next((n for n in range(LANES, 1, -1) if memory_mb(jacobian, n) <= mem_mb), 1)
