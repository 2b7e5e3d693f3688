"""Whether `newton` can run on a case in the memory that a job has."""

import logging

import psutil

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
        at_hand = min(mem_mb, _free_mb())
        # First without the factors, since even their plan could be too large.
        if (mb := _PROCESS_MB + _BYTES_PER_CELL * session.cells / 2**20) <= at_hand:
            jacobian = Jacobian(Equations(session))
            if (mb := memory_mb(jacobian, batch=1)) <= at_hand:
                return jacobian
        limit = f"mem_mb is {mem_mb:.0f}" if at_hand == mem_mb else f"{at_hand:.0f} are free"
        obstacle = f"Newton's method needs at least {mb:.0f} MB, and {limit}"
    if solver == "newton":
        raise EddybandError(
            f"The solver `newton` cannot run on {session.case}: {obstacle}. Set `solver: auto`."
        )
    cost = " The results are as valid, but a member takes 10 to 40 times as long." if planar else ""
    logging.getLogger(__name__).warning("Solving with SIMPLE: %s.%s", obstacle, cost)
    return None


def _free_mb() -> float:
    """What this process could have, beside all that else runs on the machine."""
    return float(psutil.virtual_memory().available + psutil.Process().memory_info().rss) / 2**20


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
