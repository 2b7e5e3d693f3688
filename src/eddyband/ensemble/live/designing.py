"""Choose the solves that stand for all members, each after seeing those before it."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from eddyband.arrays import Floats
from eddyband.closure.live import QUADRATIC
from eddyband.ensemble.live.curve import Curve, rms
from eddyband.ensemble.live.design import Design, DesignedSolve
from eddyband.ensemble.live.findings import check_misses, has_jumped, sigmas_along
from eddyband.ensemble.live.watched import NOISE, Watched
from eddyband.geometry.survey import Survey
from eddyband.model.live.trained import LiveModel
from eddyband.solve.member import Member

#: Solves each set of amplitudes, from the solution of a neighbour.
SolveFrom = Callable[[DesignedSolve, Sequence[Floats]], list[DesignedSolve]]

_TAIL, _WIDE, _NARROWEST = 1.0, 2.5, 1 / 16  # in sigmas of the gain's amplitude
_TYPICAL = 0.8  # the mean size of a standard normal amplitude
_LEAST_PUSH = 0.5  # the sum of the shifts, below which no solves are spent on their coupling
_CORNERS = ((1, 1), (1, -1), (-1, 1), (-1, -1))
_COUPLINGS = (0.0, 0.5, 1.0)
_SHIFTS = np.linspace(-1.5, 1.5, 193)
_SHIFT_PENALTY = 0.05  # keeps a shift at zero where the gain does nothing, as in a channel

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Effort:
    """How many solves a design may take."""

    # In sigmas of the gain's amplitude.
    step: float
    reach: float
    farthest: float  #: into a tail that bends
    # In sigmas of an answer. A jump of half a sigma looks like a bend of an eighth of that.
    bend: float
    miss: float  #: of the check, beyond which the small modes get more solves
    most_added: int  #: solves along the gain
    #: Of the gain and of the small modes, in the solves that decide their coupling.
    corners: tuple[tuple[int, int], ...] = ()
    noise: float = NOISE  #: as `Design.noise`


#: For Newton's method. Ten added solves pin down a jump, and the bends beside it.
THOROUGH = Effort(1, 2, 3, bend=0.06, miss=0.2, most_added=10, corners=_CORNERS)
#: Where each solve is a good part of a cold one. Its step suits the mean of a parabola (1.25)
#: and the sigma of a cubic (1.73).
FRUGAL = Effort(1.5, 1.5, 3, bend=0.2, miss=0.5, most_added=3, noise=5e-3)


def designed(
    model: LiveModel, survey: Survey, centre: Member, solve: SolveFrom, effort: Effort = THOROUGH
) -> Design:
    """Solves along the gain, one for each other mode and one to check them; more if needed."""
    origin = DesignedSolve(np.zeros(len(model.modes)), centre)
    design = Design(model, (origin,), noise=effort.noise)
    watched = design.watched(survey)
    if not model.modes:
        return design
    design = _extended(design, solve, effort.step, effort.reach, (1, -1))
    design = _refined(design, solve, watched, effort.bend, effort.most_added)
    added = [gain for gain in design.curve.nodes if gain % effort.step]
    design = _with_small_modes(design, solve, +1)
    likeliest = int(np.diff(ndtr(design.curve.nodes), append=-1).argmax())
    between = float(design.curve.nodes[likeliest : likeliest + 2].mean())
    design = _checked(design, solve, between, _sides_to_check(model))
    misses = max(check_misses(design, watched).values(), default=np.inf) > effort.miss
    if misses or len(design.across) < len(model.modes) - 1:
        design = _with_small_modes(design, solve, -1)
    if misses or design.jumps or (added and effort.corners):
        design = _coupled(design, solve, watched, effort.corners)
    # A tail that bends cannot be extrapolated, and coupled modes carry more members into it.
    width = design.positions(design.drawn).std()
    bent = {int(np.sign(gain)) for gain in added if abs(gain) > _TAIL}
    if sides := (1, -1) if 2 * width > _WIDE else sorted(bent):
        design = _extended(design, solve, effort.step, effort.farthest, sides)
        design = _refined(design, solve, watched, effort.bend, 0)
    return design


def _sides_to_check(model: LiveModel) -> Floats:
    """Those that were not solved, unless they add quadratic stress: a wide duct is slow with it."""
    return np.array([1 if mode.weights[0, QUADRATIC] < 0 else -1 for mode in model.modes[1:]])


def _on_the_gain(design: Design, solve: SolveFrom, gain: float) -> Design:
    """With one more solve, from its neighbour on the centre's side."""
    drawn = gain * np.eye(len(design.model.modes))[0]
    (new,) = solve(design.start_for(drawn), [drawn])
    if not new.member.state:
        return replace(design, failed=(*design.failed, new))
    return replace(design, along=tuple(sorted([*design.along, new], key=lambda each: each.gain)))


def _extended(
    design: Design, solve: SolveFrom, step: float, reach: float, sides: Sequence[int]
) -> Design:
    """Outwards. After a failure, which is dear, one half step is the last."""
    for side in sides:
        end = -1 if side > 0 else 0
        while abs(last := design.along[end].gain) < reach and not _has_failed(
            design, last, side * step
        ):
            design = _on_the_gain(design, solve, last + side * step)
            if design.along[end].gain == last:
                design = _on_the_gain(design, solve, last + side * step / 2)
    return design


def _has_failed(design: Design, gain: float, step: float) -> bool:
    """Whether a solve failed on the way from `gain` to `gain + step`."""
    return any(0 < (failed - gain) / step <= 1 for failed in design.failed_gains)


def _refined(design: Design, solve: SolveFrom, watched: Watched, bend: float, most: int) -> Design:
    """Halve the intervals in which an answer bends, the likeliest first. The rest are jumps."""
    for added in range(most + 1):
        curve = Curve(design.curve.nodes)
        nodes, widths = curve.nodes, np.diff(curve.nodes)
        answers = watched.read([each.state for each in design.along])
        sigmas = sigmas_along(curve, answers, watched.noise)
        bends = np.max([curve.bends(answers[name]) / sigmas[name] for name in sigmas], axis=0)
        blocked = [_has_failed(design, *each) for each in zip(nodes, widths, strict=False)]
        is_final = (widths <= _NARROWEST) | np.array(blocked, bool)
        wanted = (bends > bend) & ~is_final
        if added == most or not wanted.any():
            break
        worst = int(np.argmax(wanted * bends**2 * np.diff(ndtr(nodes))))
        middle = float(nodes[worst : worst + 2].mean())
        _log.info("An answer bends by %.2f sigma at the amplitude %g.", bends[worst], middle)
        design = _on_the_gain(replace(design, jumps=()), solve, middle)
    jumped = [has_jumped(answers[name], sigmas[name], watched.noise[name]) for name in sigmas]
    jumps = np.flatnonzero(is_final & (bends > bend) & np.any(jumped, axis=0))
    return replace(design, jumps=tuple(jumps.tolist()))


def _with_small_modes(design: Design, solve: SolveFrom, side: int) -> Design:
    """They all start from the centre, so they share its Jacobian."""
    directions = side * np.eye(len(design.model.modes))[1:]
    solves = solve(design.centre, list(directions)) if len(directions) else []
    across = [replace(each, shift=_shift(design, each)) for each in solves if each.member.state]
    failed = [each for each in solves if not each.member.state]
    return replace(design, across=(*design.across, *across), failed=(*design.failed, *failed))


def _shift(design: Design, solve: DesignedSolve) -> float:
    """The amplitude of the gain whose velocity is nearest to the solve's."""
    origin = design.centre.state.U.astype(float)
    changes = np.array([(each.state.U - origin).ravel() for each in (*design.along, solve)])
    products = changes @ changes.T
    misses = np.array([[*design.curve.weights(shift), -1] for shift in _SHIFTS])
    squares = np.einsum("si,ij,sj->s", misses, products, misses)
    squares += _SHIFT_PENALTY * _SHIFTS**2 * products[-1, -1]
    return float(_SHIFTS[squares.argmin()]) if rms(changes[-1]) else 0.0


def _checked(design: Design, solve: SolveFrom, gain: float, signs: Floats) -> Design:
    """With a solve of all modes at once, the small ones to the sides that `signs` give."""
    if len(design.along) < 2:
        return design
    drawn = np.r_[gain, _TYPICAL * signs]
    (check,) = solve(design.start_for(drawn), [drawn])
    if not check.member.state:
        return replace(design, failed=(*design.failed, check))
    return replace(design, checks=(*design.checks, check))


def _coupled(
    design: Design, solve: SolveFrom, watched: Watched, corners: Sequence[tuple[int, int]]
) -> Design:
    """With the coupling that best predicts solves in which the small modes all push one way."""
    pushes = sum((each.shift * each.amplitudes[1:] for each in design.across), np.zeros(1))
    if np.abs(pushes).sum() < _LEAST_PUSH:
        return replace(design, coupling=float(bool(design.jumps)))
    for gain, side in corners:
        design = _checked(design, solve, gain, side * np.sign(pushes))
    candidates = [replace(design, coupling=coupling) for coupling in _COUPLINGS]
    return min(candidates, key=lambda each: sum(check_misses(each, watched).values()))
