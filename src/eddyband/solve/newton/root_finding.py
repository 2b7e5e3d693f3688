"""Newton's method for one solution, from afar: pseudo-transient continuation.

Each round linearises the equations and takes one implicit step in pseudo time, with a local time
step in each cell. The chord iterations that solve for that step show how nonlinear it was, which
sets the next CFL number. Near the root the time term is dropped.
"""

import logging

import numpy as np

from eddyband.solve.newton.chord import Budget, Goal, Progress, iterate_chords
from eddyband.solve.newton.equations import Equations, Iterate
from eddyband.solve.newton.jacobian import Jacobian
from eddyband.solve.progress import show_progress

#: The first CFL number of a long way, as from one branch of solutions to another.
CAUTIOUS_CFL = 20.0

_SOLVED, _USABLE = 0.1, 0.3  # of a round's first error
_LEAST_CFL, _RETRY_CFL, _FIRST_CFL, _STEADY_CFL = 0.2, 100.0, 300.0, 1000.0
_NEAR = 3e-3  # after a time step this small, the steady equations are within reach
# A time step with an error of the first size gets solved; with one of the second, only by luck.
_EASY_STEP, _WILD_STEP = 0.03, 0.3
_MARCH = 30  # iterations, which cost as much as a new Jacobian and its factors
_ROUNDS = 24
_SETBACKS = 6  # failed rounds, after which SIMPLE is the better buy
_SETBACKS_NEAR = 2  # the same, once the iteration only cycles about a point
_TIME_STEP = Budget(iterations=15, patience=6, reach=_WILD_STEP)
_STEADY = Budget(iterations=80, patience=14)


def find_root(
    equations: Equations,
    jacobian: Jacobian,
    start: Iterate,
    goal: Goal,
    steady: bool = True,
    cfl: float = _FIRST_CFL,
) -> Progress:
    """Unless `steady`, the first round is a time step. Overwrites `jacobian`.

    Only a steady round measures the error, since a time term shrinks the step. Without a root,
    the result is the best point of any such round.
    """
    nearest, iterate = Progress(0, start), start
    iterations, setbacks, smooth, stale = 0, 0, True, True
    ceiling = np.inf  # keeps the CFL number from going straight back to where it failed
    for _ in range(_ROUNDS):
        if stale:
            jacobian.evaluate(iterate, smooth)
        trial = _round(equations, jacobian, iterate, goal, np.inf if steady else cfl)
        iterations += len(trial.errors)
        report(trial, iterations, np.inf if steady else cfl)
        if steady and (trial.converged or trial.error < nearest.error):
            nearest = trial
        if nearest.converged:
            break

        stale = trial.converged or trial.error < _USABLE * trial.errors[0]
        if stale:
            iterate = trial.iterate
            if not steady and trial.converged and ceiling < np.inf:
                iterate, spent = _march(equations, jacobian, iterate, goal, cfl)
                iterations += spent
            if not steady:
                cfl, ceiling = max(cfl, min(cfl * _growth(trial), ceiling)), 2 * ceiling
                steady = cfl > _STEADY_CFL or (trial.errors[0] < _NEAR and cfl > _RETRY_CFL / 3)
            continue
        setbacks += 1
        if steady and trial.error < _NEAR / 10 and smooth and jacobian.can_smooth:
            smooth, stale = False, True  # so near, few limiters switch any more
        else:
            cut = 4 if steady else np.clip(trial.errors[0] / _EASY_STEP, 4, 16)
            ceiling = ceiling if steady else cfl / 3
            cfl, steady = min(cfl / cut, _RETRY_CFL), False
        allowed = _SETBACKS_NEAR if nearest.is_near(goal) else _SETBACKS
        if setbacks >= allowed or cfl < _LEAST_CFL:
            break
    nearest.iterations = iterations
    return nearest


def report(trial: Progress, iterations: int, cfl: float = np.inf) -> None:
    """Show and log a round, after `iterations` in all."""
    show_progress("Newton", iterations, trial.error)
    errors = " ".join(f"{error:.0e}" for error in trial.errors)
    logging.getLogger(__name__).info("Newton, CFL %g: %s", cfl, errors)


def steady_round(
    equations: Equations, jacobian: Jacobian, start: Iterate, goal: Goal, budget: Budget
) -> Progress:
    """Factorise the Jacobian as it was evaluated, and iterate on it."""
    try:
        jacobian.factorise()
    except np.linalg.LinAlgError:
        return Progress(0, start, [np.inf])
    return next(iterate_chords(equations, jacobian, [(0, start)], goal, budget))


def _round(
    equations: Equations, jacobian: Jacobian, start: Iterate, goal: Goal, cfl: float
) -> Progress:
    if cfl == np.inf:
        return steady_round(equations, jacobian, start, goal, _STEADY)
    try:
        jacobian.factorise(jacobian.inertia / cfl)
    except np.linalg.LinAlgError:
        return Progress(0, start, [np.inf])
    return _time_step(equations, jacobian, start, goal, cfl)


def _time_step(
    equations: Equations, jacobian: Jacobian, start: Iterate, goal: Goal, cfl: float
) -> Progress:
    goal, inertia = Goal(goal.tolerance, reduction=_SOLVED), jacobian.inertia / cfl
    return next(iterate_chords(equations, jacobian, [(0, start)], goal, _TIME_STEP, 1, inertia))


def _march(
    equations: Equations, jacobian: Jacobian, start: Iterate, goal: Goal, cfl: float
) -> tuple[Iterate, int]:
    """Further time steps on the same factors, for about the price of new ones."""
    iterate, iterations = start, 0
    while iterations < _MARCH:
        step = _time_step(equations, jacobian, iterate, goal, cfl)
        iterations += step.iterations
        if not step.converged:
            break
        iterate = step.iterate
        if step.errors[0] < _NEAR / 3:
            break
    return iterate, iterations


def _growth(step: Progress) -> float:
    """The factor on the CFL number after a time step: the more, the sooner it was solved."""
    if not step.converged:
        return 1
    return 8 if len(step.errors) <= 5 else 4 if len(step.errors) <= 8 else 2
