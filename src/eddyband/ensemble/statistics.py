"""An ensemble's mean and spread, from one pass over its members."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from eddyband.arrays import Floats
from eddyband.ensemble.interpolation import Interpolation
from eddyband.ensemble.moments import Estimate, Moments, Spread
from eddyband.ensemble.separations import POINTS, Separations
from eddyband.errors import EddybandError
from eddyband.fields import FlowState
from eddyband.geometry.bubble import Bubble
from eddyband.geometry.quantities import Gauges
from eddyband.geometry.survey import Survey
from eddyband.record import Record
from eddyband.solve.member import Member

_VELOCITIES = ("Ux", "Uy", "Uz")
_NAMED = 10  # failed members that a message lists; members.csv has all


@dataclass(frozen=True, eq=False)
class Statistics(Record):
    """Mean and sample standard deviation over the members that count, component by component.

    Those are the converged and the averaged ones. The error left in the latter is in the spread,
    but a live model keeps it apart.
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
    #: (n,) of Ux, Uy, Uz, b_xy and uv in the flow's frame. A spread cannot be turned afterwards.
    in_frame_std: dict[str, Floats] = field(default_factory=dict)
    #: The part of a field's spread that is the error left in averaged members, if there is any.
    field_errors: dict[str, Floats] = field(default_factory=dict)
    #: Only of a live model, whose spreads of all that has a band include the misfit.
    interpolation: Interpolation | None = None
    #: (members,) of each force, loss, probe and end of the main bubble. Likewise only of a live
    #: model. NaN where a member failed, or has no such point.
    in_members: dict[str, Floats] = field(default_factory=dict)

    @cached_property
    def sigmas(self) -> dict[str, Any]:
        """The members' spread of every field and quantity that can have a band, by its name."""
        found = {"U": self.std.U, "k": self.std.k, "Cf": self.friction_std, "Cp": self.pressure_std}
        found |= {"T": self.std.T, "q": self.std.wall_heat_flux}
        named: dict[str, Any] = {point: getattr(self, point) for point in POINTS} | self.quantities
        found |= {name: each.std for name, each in named.items() if each}
        return {name: std for name, std in found.items() if std is not None} | self.in_frame_std

    def error_in(self, name: str) -> Any:
        """The part of one of `sigmas` that is the error left in averaged members."""
        named = self.quantities.get(name)
        return named.error if named else self.field_errors.get(name, 0.0)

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
    """Failed members are left out and named. Beyond the fraction `max_failed`, the ensemble fails.

    A member that was solved as a change from a `centre` that is averaged has that error too.
    """
    return gather(survey, members, max_failed, centre)[0]


def gather(
    survey: Survey, members: Iterable[Member], max_failed: float, centre: Member | None
) -> tuple[Statistics, dict[str, Sequence[float]]]:
    """`ensemble_statistics`, and each named quantity's value in the members that have it."""
    gauges, separations = Gauges(survey), Separations(survey)
    baseline, frame = gauges.read(survey.state), survey.mesh.frame
    shear = frame.tensors(np.eye(6))[:, 1]  # its product with a tensor is the xy component

    def readings(state: FlowState) -> dict[str, Floats]:
        named, stress = gauges.read(state), state.stress
        return {
            "named": np.array([named.get(name, np.nan) for name in baseline]),
            "Cf": survey.friction(state),
            "Cp": survey.pressure(state),
            "stress": stress,
            "uv": stress @ shear,
            "b_xy": state.anisotropy @ shear,
        }

    of_state: dict[str, Moments] = defaultdict(Moments)
    derived: dict[str, Moments] = defaultdict(Moments)
    outcomes, named = [], []
    for member in map(_checked, members):
        bare = replace(member, state=None, uncertainty=None, windows=(), ended_with=None)
        outcomes.append(replace(bare, restart={}))
        if member.status == "failed" or not (state := member.state):
            continue
        solves = [member, centre] if centre and centre.windows else [member]
        errors = _in_quadrature([solve.uncertainty for solve in solves if solve.uncertainty])
        for name, values in _present(state).items():
            of_state[name].add(values, errors.get(name, 0.0))
        for name, axis in zip(_VELOCITIES, frame.axes, strict=True):
            error = np.sqrt(errors["U"] ** 2 @ axis**2) if errors else 0.0
            derived[name].add(state.U @ axis, error)

        shifted = [each for solve in solves for each in _shifted(state, solve, gauges)]
        own, moved = readings(state), [readings(each) for each in shifted]
        errors = {name: _largest_change(own[name], [m[name] for m in moved]) for name in own}
        named.append(np.broadcast_arrays(own.pop("named"), errors["named"]))
        for name, values in own.items():
            derived[name].add(values, errors[name])
        separations.add(state, shifted)
    _judge(outcomes, max_failed)

    mean = FlowState(**{name: moments.mean for name, moments in of_state.items()})
    quantities, in_members = {}, {}
    for name, (estimate, places) in separations.estimates(mean).items():
        quantities[name], in_members[name] = estimate, places
    for name, (values, left) in zip(baseline, np.transpose(named), strict=True):
        if np.isfinite(values).all():
            quantities[name], in_members[name] = Estimate.of(baseline[name], values, left), values
    ends = {point: quantities[point].spread if point in quantities else None for point in POINTS}
    stress, fields = derived.pop("stress"), derived | {name: of_state[name] for name in ("U", "k")}
    faces = survey.main_line.faces if survey.main_line else np.zeros(0, int)
    statistics = Statistics(
        mean=mean,
        std=FlowState(**{name: moments.std for name, moments in of_state.items()}),
        separation=ends["separation"],
        reattachment=ends["reattachment"],
        wall_pressure_std=derived["Cp"].std[faces] * survey.head,
        outcomes=tuple(outcomes),
        bubbles=tuple(separations.main(mean).bubbles),
        quantities=quantities,
        friction_std=derived["Cf"].std,
        pressure_std=derived["Cp"].std,
        averaging_error=float(np.sqrt(3 * np.mean(of_state["U"].error ** 2))),
        stress_std=stress.std,
        in_frame_std={name: derived[name].std for name in (*_VELOCITIES, "b_xy", "uv")},
        field_errors={name: of.error for name, of in fields.items() if np.any(of.error)},
    )
    return statistics, in_members


def _in_quadrature(errors: Sequence[FlowState]) -> dict[str, Any]:
    names = _present(errors[0]) if errors else ()
    return {name: np.sqrt(sum(getattr(each, name) ** 2 for each in errors)) for name in names}


def _largest_change(values: Floats, moved: Sequence[Floats]) -> Any:
    return np.max([np.abs(each - values) for each in moved], axis=0) if moved else 0.0


def _shifted(state: FlowState, averaged: Member, gauges: Gauges) -> Iterator[FlowState]:
    """`state` moved by the error of a solve: as its oscillation went, if that is known."""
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
    """Whatever its status, a solution that is not finite has failed."""
    state = member.state and replace(member.state, monitors=None)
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
