"""An ensemble against measurements, at their own points."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from eddyband.arrays import Floats
from eddyband.assess.results import EnsembleResults, FlowResults
from eddyband.fields import FlowState
from eddyband.observe.flow_data import Quantity
from eddyband.observe.measured_walls import WallData


@dataclass(frozen=True, eq=False)
class AtPoints:
    """One quantity at m points."""

    region: str
    quantity: str
    truth: Floats  #: (m,) NaN where it was not measured
    of: Callable[[FlowState], Floats]
    sigmas: dict[str, Floats]


def at_points(flow: FlowResults, ensemble: EnsembleResults) -> Iterator[AtPoints]:
    """The profiles as the region `points`, and Cf and Cp as the region `wall`."""
    profiles = flow.measured.profiles

    def sampled(values: Floats) -> Floats:
        return np.concatenate([profile.points(values) for profile in profiles])

    def of(quantity: Quantity, state: FlowState) -> Floats:
        return sampled(flow.values(state, quantity))

    quantities: list[Quantity] = [each for each in flow.scored if each != "secondary"]
    for quantity in (*quantities, "b_xy", "uv") if profiles else ():
        yield AtPoints(
            "points",
            quantity,
            np.concatenate([flow.measured_values(each, quantity) for each in profiles]),
            partial(of, quantity),
            {band: np.abs(sampled(sigma)) for band, sigma in ensemble.sigmas(quantity).items()},
        )
    for name in ("Cf", "Cp"):
        if data := [each for each in flow.measured.walls if each.quantity == name]:
            yield _at_taps(flow, ensemble, name, data)


def on_walls(flow: FlowResults, state: FlowState, name: str) -> Floats:
    """(w,) Cf, q or Cp. Cp is put on the level of the measurements, at their first tap."""
    if name != "Cp":
        return np.asarray(flow.survey.on_walls[name](state))
    pressure = flow.survey.pressure(state)
    if taps := datum_taps(flow):
        return np.asarray(pressure - taps.of(pressure)[0] + taps.values[0])
    return pressure


def datum_taps(flow: FlowResults) -> WallData | None:
    """Only on a body do experiment and case share a datum, the free stream."""
    taps = [each for each in flow.measured.walls if each.quantity == "Cp"]
    return taps[0] if taps and not flow.survey.body else None


def _at_taps(
    flow: FlowResults, ensemble: EnsembleResults, name: str, data: list[WallData]
) -> AtPoints:
    def sampled(values: Floats) -> Floats:
        return np.concatenate([each.of(values) for each in data])

    def of(state: FlowState) -> Floats:
        return sampled(on_walls(flow, state, name))

    truth = np.concatenate([each.values for each in data])
    sigmas = {band: sampled(sigma) for band, sigma in ensemble.sigmas(name).items()}
    return AtPoints("wall", name, truth, of, sigmas)
