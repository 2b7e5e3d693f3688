"""Choose the solves that stand for all members, each after seeing those before it."""

import logging
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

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


class SolveFrom(Protocol):
    def __call__(
        self, start: DesignedSolve, wanted: Sequence[Floats], optional: Collection[int] = (), /
    ) -> list[DesignedSolve]:
        """Each set of amplitudes, from a neighbour. Those that are `optional` may fail early."""


#: Solves that need none of those beside them. It gives the design with these added.
Task = Callable[[SolveFrom], Design]
#: Does two tasks, perhaps side by side.
Both = Callable[[Task, Task], tuple[Design, Design]]

_TAIL, _WIDE, _NARROWEST = 1.0, 2.5, 1 / 16  # in sigmas of the gain's amplitude
_TYPICAL = 0.8  # the mean size of a standard normal amplitude
_LEAST_PUSH = 0.5  # the sum of the shifts, below which their coupling hardly matters
_LEAST_SHIFT = 0.1  # of a small mode that acts like the gain
_HARD = 20  # times the iterations of the easiest solve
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
    miss: float | None  #: of the check, beyond which the small modes get more solves
    most_added: int  #: solves along the gain
    #: Of the gain and of the small modes, in the solves that decide their coupling.
    corners: tuple[tuple[int, int], ...] = ()
    noise: float = NOISE  #: as `Design.noise`


#: For Newton's method. Ten added solves pin down a jump, and the bends beside it.
THOROUGH = Effort(1, 2, 3, bend=0.1, miss=0.25, most_added=10, corners=_CORNERS)
#: Where each solve is a good part of a cold one. Its step suits the mean of a parabola (1.25)
#: and the sigma of a cubic (1.73).
FRUGAL = Effort(1.5, 1.5, 3, bend=0.2, miss=0.5, most_added=3, noise=5e-3)
#: In 3D, where most small modes share one solve. It has no check.
LEAN = Effort(1.5, 1.5, 1.5, bend=0.35, miss=None, most_added=1, noise=5e-3)


def designed(
    model: LiveModel,
    survey: Survey,
    centre: Member,
    solve: SolveFrom,
    effort: Effort = THOROUGH,
    both: Both | None = None,
    foldable: Mapping[str, float] = {},
) -> Design:
    """Solves along the gain, one for each other mode and one to check them; more if needed.

    A mode that is `foldable` is folded with that shift where its solve would be dear, unless the
    check then misses. Without a check, all these modes share one solve.
    """
    origin = DesignedSolve(np.zeros(len(model.modes)), centre)
    design = Design(model, (origin,), noise=effort.noise)
    watched = design.watched(survey)
    if not model.modes:
        return design
    directions = list(design.directions)
    if effort.miss is None:
        design = replace(design, folded=dict.fromkeys(foldable, 0.0))
        directions, foldable = [*design.directions, *_leading(model, foldable)], {}

    def one_side(sign: int, solve: SolveFrom) -> Design:
        own = directions[::2] if sign > 0 else directions[1::2]
        begun = _begun(design, solve, sign * effort.step, own, foldable)
        return _extended(begun, solve, effort.step, effort.reach, sign)

    more, less = partial(one_side, +1), partial(one_side, -1)
    design = _joined(*(both(more, less) if both else (more(solve), less(solve))))
    design = _shifted(_refined(design, solve, watched, effort.bend, effort.most_added))
    if effort.miss is None:
        return replace(design, coupling=1.0)
    added = [gain for gain in design.curve.nodes if gain % effort.step]
    design = _coupled(_checked(design, solve, *_first_check(design)), watched)
    if design.folded and _misses(design, watched, effort.miss):
        design = _coupled(_shifted(_unfolded(design, solve)), watched)
    misses = _misses(design, watched, effort.miss)
    if len(design.across) < len(design.directions) or (misses and not design.jumps):
        design = _shifted(_with_other_sides(design, solve))
    if (misses or design.jumps) and _acts_like_the_gain(design):
        for gain, side in effort.corners:
            design = _checked(design, solve, gain, side * np.sign(_pushes(design)))
    design = _coupled(design, watched)
    # A tail that bends cannot be extrapolated, and coupled modes carry more members into it.
    width = design.positions(design.drawn).std()
    bent = {int(np.sign(gain)) for gain in added if abs(gain) > _TAIL}
    for side in (1, -1) if 2 * width > _WIDE else sorted(bent):
        if not _ends_hard(design, side):
            design = _extended(design, solve, effort.step, effort.farthest, side)
            design = _refined(design, solve, watched, effort.bend, 0)
    return design


def _ends_hard(design: Design, side: int) -> bool:
    """Beyond such a solve the flow tends to have no steady solution, and a failure is dearest."""
    easiest = min((each.member.iterations for each in design.along if each.gain), default=0)
    return design.along[-1 if side > 0 else 0].member.iterations > _HARD * max(easiest, 1)


def _misses(design: Design, watched: Watched, allowed: float) -> bool:
    return max(check_misses(design, watched).values(), default=np.inf) > allowed


def _unfolded(design: Design, solve: SolveFrom) -> Design:
    is_folded = [mode.name in design.folded for mode in design.model.modes]
    solves = solve(design.centre, list(np.eye(len(is_folded))[is_folded]))
    return _with(replace(design, folded={}), solves)


def _with_other_sides(design: Design, solve: SolveFrom) -> Design:
    """No dear solve is spent on a mode that has one side."""
    wanted, solved = list(-design.directions), [each.amplitudes for each in design.across]
    optional = [i for i, each in enumerate(wanted) if any(np.array_equal(-each, s) for s in solved)]
    solves = solve(design.centre, wanted, optional)
    return _with(design, [s for i, s in enumerate(solves) if s.member.state or i not in optional])


def _with(design: Design, solves: Sequence[DesignedSolve]) -> Design:
    """With more solves, each of one mode."""
    solved = [each for each in solves if each.member.state]
    along = [*design.along, *(each for each in solved if each.gain)]
    return replace(
        design,
        along=tuple(sorted(along, key=lambda each: each.gain)),
        across=(*design.across, *(each for each in solved if not each.gain)),
        failed=(*design.failed, *(each for each in solves if not each.member.state)),
    )


def _joined(first: Design, second: Design) -> Design:
    first = replace(first, folded=first.folded | second.folded)
    return _with(first, [each for each in second.solves if each.amplitudes.any()])


def _leading(model: LiveModel, shifts: Mapping[str, float]) -> list[Floats]:
    """The blend of these modes that has all of their shifts, if they have any."""
    blend = np.array([shifts.get(mode.name, 0.0) for mode in model.modes])
    return [blend / np.linalg.norm(blend)] if blend.any() else []


def _begun(
    design: Design,
    solve: SolveFrom,
    step: float,
    directions: Sequence[Floats],
    foldable: Mapping[str, float],
) -> Design:
    """With solves that start from the centre, and so share its Jacobian."""
    wanted = [step * np.eye(len(design.model.modes))[0], *directions]
    names = [design.model.modes[np.abs(each).argmax()].name for each in wanted]
    solves = solve(design.centre, wanted, [i for i, name in enumerate(names) if name in foldable])
    lost = {n for n, s in zip(names, solves, strict=True) if n in foldable and not s.member.state}
    design = replace(design, folded=design.folded | {name: foldable[name] for name in sorted(lost)})
    design = _with(design, [s for n, s in zip(names, solves, strict=True) if n not in lost])
    return _on_the_gain(design, solve, step / 2) if len(design.along) == 1 else design


def _on_the_gain(design: Design, solve: SolveFrom, gain: float) -> Design:
    """With one more solve, from its neighbour on the centre's side."""
    drawn = gain * np.eye(len(design.model.modes))[0]
    return _with(design, solve(design.start_for(drawn), [drawn]))


def _extended(design: Design, solve: SolveFrom, step: float, reach: float, side: int) -> Design:
    """Outwards. After a failure, which is dear, one half step is the last."""
    end, step = -1 if side > 0 else 0, side * step
    while abs(last := design.along[end].gain) < reach and not _has_failed(design, last, step):
        design = _on_the_gain(design, solve, last + step)
        if design.along[end].gain == last:
            design = _on_the_gain(design, solve, last + step / 2)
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


def _shifted(design: Design) -> Design:
    across = (replace(each, shift=_shift(design, each)) for each in design.across)
    return replace(design, across=tuple(across))


def _shift(design: Design, solve: DesignedSolve) -> float:
    """The amplitude of the gain whose velocity is nearest to the solve's."""
    origin = design.centre.state.U.astype(float)
    changes = np.array([(each.state.U - origin).ravel() for each in (*design.along, solve)])
    products = changes @ changes.T
    misses = np.array([[*design.curve.weights(shift), -1] for shift in _SHIFTS])
    squares = np.einsum("si,ij,sj->s", misses, products, misses)
    squares += _SHIFT_PENALTY * _SHIFTS**2 * products[-1, -1]
    return float(_SHIFTS[squares.argmin()]) if rms(changes[-1]) else 0.0


def _pushes(design: Design) -> Floats:
    """(modes - 1,) how far each small mode moves a member along the gain."""
    pushes = (each.shift * each.amplitudes[1:] for each in design.across)
    folded = np.array([design.folded.get(mode.name, 0.0) for mode in design.model.modes[1:]])
    return np.asarray(sum(pushes, folded))


def _acts_like_the_gain(design: Design) -> bool:
    """Of the small modes that were solved."""
    return sum(abs(each.shift) for each in design.across) >= _LEAST_PUSH


def _first_check(design: Design) -> tuple[float, Floats]:
    """The middle of the likeliest interval, with the modes that act like the gain pushing outwards.

    The others take the side that was not solved, unless that adds quadratic stress: a wide duct is
    slow with it.
    """
    likeliest = int(np.diff(ndtr(design.curve.nodes), append=-1).argmax())
    gain, pushes = float(design.curve.nodes[likeliest : likeliest + 2].mean()), _pushes(design)
    sides = [1 if mode.weights[0, QUADRATIC] < 0 else -1 for mode in design.model.modes[1:]]
    return gain, np.where(np.abs(pushes) > _LEAST_SHIFT, np.sign(gain * pushes), sides)


def _checked(design: Design, solve: SolveFrom, gain: float, signs: Floats) -> Design:
    """With a solve of all modes at once, the small ones to the sides that `signs` give."""
    if len(design.along) < 2:
        return design
    drawn = np.r_[gain, _TYPICAL * signs]
    (check,) = solve(design.start_for(drawn), [drawn])
    if not check.member.state:
        return replace(design, failed=(*design.failed, check))
    return replace(design, checks=(*design.checks, check))


def _coupled(design: Design, watched: Watched) -> Design:
    """With the coupling that best predicts the checks."""
    if not (design.checks and _acts_like_the_gain(design)):
        return replace(design, coupling=float(bool(design.jumps)))
    candidates = [replace(design, coupling=coupling) for coupling in _COUPLINGS]
    return min(candidates, key=lambda each: sum(check_misses(each, watched).values()))
