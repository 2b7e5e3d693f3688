"""An ensemble's mean and spread, from one pass over its members."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from eddyband.arrays import Floats
from eddyband.ensemble.moments import Estimate, Moments, Spread
from eddyband.ensemble.separations import Separations
from eddyband.errors import EddybandError
from eddyband.fields import FlowState
from eddyband.geometry.bubble import Bubble
from eddyband.geometry.quantities import Gauges
from eddyband.geometry.survey import Survey
from eddyband.record import Record
from eddyband.solve.member import Member

_NAMED = 10  # failed members that a message lists; members.csv has all


@dataclass(frozen=True, eq=False)
class Statistics(Record):
    """Mean and sample standard deviation over the members that count, component by component.

    Those are the converged and the averaged ones. The error left in the latter is in the spread.
    """

    mean: FlowState
    std: FlowState
    #: Of the main bubble, as x in the flow's frame. None if fewer than two members have the point.
    separation: Spread | None
    reattachment: Spread | None
    #: (f,) spread of the pressure along the main wall line, relative to where Cp is zero
    wall_pressure_std: Floats
    outcomes: tuple[Member, ...]  #: every member, without its state
    bubbles: tuple[Bubble, ...]  #: the main one of each member that counts
    # Records of the first release lack the rest.
    #: By the names of `geometry.quantities` and `ensemble.separations`.
    quantities: dict[str, Estimate] = field(default_factory=dict)
    friction_std: Floats | None = None  #: (w,) of Cf
    pressure_std: Floats | None = None  #: (w,) of Cp
    averaging_error: float = 0.0  #: what the averaged members add to the spread of U, as an RMS
    stress_std: Floats | None = None  #: (n, 6) of the Reynolds stress
    designed: bool = False  #: whether the members are a designed set, and not random

    @property
    def converged(self) -> int:
        """The members that count, the averaged ones included."""
        return len(self.bubbles)

    @property
    def averaged(self) -> int:
        return sum(member.status == "averaged" for member in self.outcomes)

    @property
    def failed(self) -> tuple[Member, ...]:
        return tuple(member for member in self.outcomes if member.status == "failed")


def ensemble_statistics(
    survey: Survey, members: Iterable[Member], max_failed: float, centre: Member | None = None
) -> Statistics:
    """Failed members are left out and named. Beyond the share `max_failed`, the ensemble fails.

    A member that was solved as a change from a `centre` that swings shares the error of that.
    """
    gauges, separations = Gauges(survey), Separations(survey)
    baseline = gauges.read(survey.state)

    def readings(state: FlowState) -> dict[str, Floats]:
        named = gauges.read(state)
        return {
            "named": np.array([named.get(name, np.nan) for name in baseline]),
            "friction": survey.friction(state),
            "pressure": survey.pressure(state),
            "stress": state.stress,
        }

    of_state: dict[str, Moments] = defaultdict(Moments)
    derived: dict[str, Moments] = defaultdict(Moments)
    outcomes = []
    for member in map(_checked, members):
        outcomes.append(replace(member, state=None, uncertainty=None, windows=()))
        if member.status == "failed" or not (state := member.state):
            continue
        averaged = centre if centre and centre.windows and not member.uncertainty else member
        errors = _present(averaged.uncertainty) if averaged.uncertainty else {}
        for name, values in _present(state).items():
            of_state[name].add(values, errors.get(name, 0.0))
        shifted = list(_shifted(state, averaged, gauges))
        moved = [readings(each) for each in shifted]
        for name, values in readings(state).items():
            changes = [np.abs(each[name] - values) for each in moved]
            derived[name].add(values, np.max(changes, axis=0) if moved else 0.0)
        separations.add(state, shifted)
    _judge(outcomes, max_failed)

    mean = FlowState(**{name: moments.mean for name, moments in of_state.items()})
    named, main = derived["named"], separations.main(mean)
    quantities = {
        name: Estimate(value, float(named.mean[i]), float(named.std[i]), named.count)
        for i, (name, value) in enumerate(baseline.items())
        if np.isfinite(named.mean[i])
    }
    faces = survey.main_line.faces if survey.main_line else np.zeros(0, int)
    return Statistics(
        mean=mean,
        std=FlowState(**{name: moments.std for name, moments in of_state.items()}),
        separation=main.spread("separation"),
        reattachment=main.spread("reattachment"),
        wall_pressure_std=derived["pressure"].std[faces] * survey.head,
        outcomes=tuple(outcomes),
        bubbles=tuple(main.bubbles),
        quantities=separations.estimates(mean) | quantities,
        friction_std=derived["friction"].std,
        pressure_std=derived["pressure"].std,
        averaging_error=float(np.sqrt(3 * np.mean(of_state["U"].error_variance))),
        stress_std=derived["stress"].std,
    )


def _shifted(state: FlowState, averaged: Member, gauges: Gauges) -> Iterator[FlowState]:
    """`state` moved by the error of a solve: as its swing went, if that is known."""
    if averaged.windows:
        assert averaged.state
        mean, own = _present(averaged.state), _present(state)
        for window in averaged.windows:
            yield FlowState(**{n: own[n] + getattr(window, n) - mean[n] for n in own})
    elif averaged.uncertainty:
        yield from gauges.shifted(state, averaged.uncertainty)


def _present(state: FlowState) -> dict[str, Any]:
    return {name: values for name, values in vars(state).items() if values is not None}


def _checked(member: Member) -> Member:
    """Whatever a solver says of it, a solution that is not finite has failed."""
    state = member.state
    if member.status == "failed" or (
        state and all(np.isfinite(v).all() for v in _present(state).values())
    ):
        return member
    return replace(member, status="failed", cause="its solution is not finite")


def _judge(outcomes: Sequence[Member], max_failed: float) -> None:
    failed = [member for member in outcomes if member.status == "failed"]
    if not failed:
        return
    names = ", ".join(str(member.index) for member in failed[:_NAMED])
    names += ", ..." if len(failed) > _NAMED else ""
    cause = Counter(member.cause for member in failed).most_common(1)[0][0]
    example = next(member.index for member in failed if member.cause == cause)
    summary = (
        f"{len(failed)} of {len(outcomes)} members failed ({names}). "
        f"Member {example}: {cause.rstrip('.')}."
    )
    if len(outcomes) - len(failed) < 2:
        raise EddybandError(
            f"{summary} A band needs two converged members. "
            "Check that the model suits this flow, or try `solver: simple`."
        )
    if len(failed) / len(outcomes) > max_failed:
        raise EddybandError(
            f"{summary} That is more than `max_failed` ({max_failed:g}) allows. Check that the "
            "model suits this flow, or raise `max_failed` to accept a band without them."
        )
    logging.getLogger(__name__).warning("%s The statistics leave them out.", summary)
