"""Newton or SIMPLE. Planning and solving both ask here, so that a job is sized for what it runs."""

from typing import Literal

from eddyband.config.keys import SolverName

Method = Literal["newton", "simple"]

#: The baseline leaves this file in a case whose conditions our residual does not reproduce.
SIMPLE_ONLY = "system/simpleOnly"
#: And this one in a 3D case whose solution is the mean over a limit cycle, for want of a root.
OSCILLATES = "system/swings"


def obstacle_to_newton(planar: bool, reproduced: bool) -> str | None:
    """`reproduced` is whether our residual has the same root as simpleFoam on this case."""
    if not planar:
        return "the case is three-dimensional"
    return None if reproduced else "Newton's method does not reach simpleFoam's solution here"


def planned_method(asked: SolverName, planar: bool) -> Method:
    """The method that a flow's jobs are planned for. A `planar` mesh is one cell thick."""
    return "newton" if planar and asked in ("auto", "newton") else "simple"
