"""Differences and polars, from synthetic members whose answers are known."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from eddyband.config.goals import Goal
from eddyband.decide.comparison import Comparison
from eddyband.decide.polar import GAP, Polar
from eddyband.decide.solved import Solved
from eddyband.ensemble.moments import Estimate
from eddyband.errors import EddybandError
from eddyband.report.comparison import comparison_decision
from eddyband.report.polar import polar_decision

GAINS, LIKENESS = ndtri((np.arange(100) + 0.5) / 100), 0.1


def case(name, members, misfit=0.0, place=0.0, quantity="dp@all", length=1.0):
    """`place` stands for the flow's signature."""
    estimate = Estimate(baseline=1.0, mean=np.nanmean(members), std=1.0, members=100, misfit=misfit)
    statistics = SimpleNamespace(
        in_members={quantity: members},
        quantities={quantity: estimate},
        interpolation=None,
        averaged=0,
    )
    survey = SimpleNamespace(length=length, velocity=1.0, force_scales=None)
    return Placed(name, survey, place, statistics)


class Placed(Solved):
    @property
    def signature(self):
        return np.array([self.baseline])


def sentence(comparison):
    return comparison_decision(comparison, {"dp@all": "Loss of pressure"}).sentence


@pytest.mark.parametrize(("place", "shared"), [(0, 1), (LIKENESS, np.exp(-0.5)), (1e6, 0)])
def test_members_cancel_and_the_misfit_as_far_as_the_flows_are_alike(place, shared):
    cases = [case("A", 5 + GAINS, 0.3), case("B", 4.8 + 1.1 * GAINS, 0.3, place)]
    comparison = Comparison(cases, LIKENESS, Goal.of("loss", None))
    found, sigma = comparison.difference(1, 0, "dp@all"), np.sqrt(0.01 + 0.18 * (1 - shared))
    assert (found.mean, found.sigma) == pytest.approx((-0.2, sigma), rel=0.01)
    assert found.p_lower == pytest.approx(ndtr(0.2 / sigma), abs=0.01)
    assert comparison.p_best == pytest.approx([1 - found.p_lower, found.p_lower], abs=0.02)
    assert sentence(comparison).startswith("B is better" if shared == 1 else "It cannot tell")


def test_the_goal_decides_the_best_and_equals_share_their_odds():
    cases = [case(name, level + GAINS) for name, level in (("A", 1), ("B", 3), ("C", 3))]
    assert Comparison(cases, LIKENESS, Goal.of("dp", None)).p_best == pytest.approx([1, 0, 0])
    assert Comparison(cases, LIKENESS, Goal.of(None, "dp")).p_best == pytest.approx([0, 0.5, 0.5])
    with pytest.raises(EddybandError, match="The goal Cl is no quantity of A, B"):
        list(Comparison(cases, LIKENESS, Goal.of("Cl", None)).rows)


def with_monitors(name, levels):
    made = case(name, GAINS)
    for index, level in enumerate(levels.values()):
        made.statistics.in_members[f"monitor@{index}"] = level + GAINS
        made.statistics.quantities[f"monitor@{index}"] = made.statistics.quantities["dp@all"]
    return Solved(name, made.survey, SimpleNamespace(monitors=tuple(levels)), made.statistics)


def test_monitors_are_compared_by_their_names_and_may_be_the_goal(monkeypatch):
    monkeypatch.setattr(Solved, "signature", np.zeros(1))
    inlet, drag, lift = ("p_in", "areaAverage(p)"), ("coeffs", "Cd"), ("coeffs", "Cl")
    first = with_monitors("A", {drag: 1, lift: 5, inlet: 100})
    second = with_monitors("B", {("a_new", "k"): 9, inlet: 90, lift: 5, drag: 2})
    comparison = Comparison([first, second], LIKENESS, Goal.of("monitor@p_in", None))
    assert comparison.wanted == "monitor@p_in:areaAverage(p)"
    changes = {row["quantity"]: row["mean"] for row in comparison.rows if row["case"] == "B"}
    expected = {"dp@all": 0, "monitor@coeffs:Cd": 1, "monitor@coeffs:Cl": 0, comparison.wanted: -10}
    assert changes == pytest.approx(expected)
    assert "Not every design has monitor@a_new:k" in next(comparison.notices)
    assert Goal.of("monitor@coeffs:Cd", None).among(comparison.names) == "monitor@coeffs:Cd"
    assert Goal.of("monitor@coeffs", None).among(comparison.names) is None


def test_positions_are_in_the_first_designs_length_and_a_notice_says_so():
    at = {"quantity": "reattachment"}
    cases = [case("A", 12 + GAINS, **at, length=2), case("B", 13 + GAINS, **at, length=3)]
    comparison = Comparison(cases, LIKENESS)
    assert comparison.difference(1, 0, "reattachment").mean == pytest.approx(0.5)
    assert "The reference length of B is 3, and that of A 2" in next(comparison.notices)


def test_a_bubble_that_few_members_have_is_pointed_out():
    ends = {"A": 12 + GAINS, "B": np.where(GAINS > 0, np.nan, 9 + GAINS)}
    cases = [case(name, members, quantity="reattachment") for name, members in ends.items()]
    (notice,) = Comparison(cases, LIKENESS).notices
    assert notice.startswith("Only 50% of the members of B have a closed bubble")


def wing(angles, **keys):
    """Each member stalls at an angle of its own, 12 +- 1 degrees, with a lift of 1.5."""
    lifts = {angle: 1.5 - 0.01 * (angle - 12 - GAINS) ** 2 for angle in angles}
    return Polar({a: case("", each, quantity="Cl@all") for a, each in lifts.items()}, 0.1, **keys)


def test_the_greatest_lift_is_each_members_own():
    lift, angle = wing(range(6, 19)).stall_rows
    assert (lift["mean"], lift["reached"]) == pytest.approx((1.5, 1), abs=0.002)
    assert (angle["mean"], angle["sigma"]) == pytest.approx((12, 1), abs=0.01)
    assert "Add larger angles" in polar_decision(wing(range(6, 13))).sentence


def test_a_gap_and_hysteresis_are_marked():
    polar = wing([8, 12, 16], gaps=[14], both_ways={8: (1.3, 1.301), 12: (1.5, 1.1)})
    status = {row["angle"]: row["status"] for row in polar.rows}
    assert status == {8: "converged", 12: "hysteresis", 14: GAP, 16: "converged"}
    said = polar_decision(polar).sentence
    assert f"{GAP} at 14 degrees" in said
    assert "hysteresis at 12 degrees" in said
    assert "the centre's lift is 1.5 and 1.1" in said


@pytest.mark.parametrize(
    ("goal", "name"),
    [("nu", "Nu@hot"), ("Q@hot", "Q@hot"), ("q@hot", "q@hot"), ("Q", None), ("Nu@cold", None)],
)
def test_a_goal_of_heat_means_the_only_wall_that_has_it(goal, name):
    assert Goal.of(None, goal).among(["Nu@hot", "Q@hot", "Q@cold", "q@hot"]) == name
