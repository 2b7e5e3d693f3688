"""The designed solves, on synthetic flows whose answer to each mode is a formula."""

from dataclasses import replace

import numpy as np
import pytest
from live_models import MODES
from scipy.special import ndtr
from synthetic_live import SURVEY, flow, results
from synthetic_study import converged

from eddyband.ensemble.live.amplitudes import amplitudes
from eddyband.ensemble.live.design import Design
from eddyband.ensemble.live.designing import FRUGAL
from eddyband.ensemble.statistics import ensemble_statistics


def real(solved):
    return ensemble_statistics(SURVEY, map(solved, amplitudes(0, range(100), 3)), 0)


def test_amplitudes_depend_on_the_seed_and_the_index_alone():
    many = amplitudes(3, range(100), 8)
    np.testing.assert_array_equal(amplitudes(3, [57, 2], 3), many[[57, 2], :3])
    assert not np.allclose(amplitudes(4, range(100), 8), many, atol=0.01)
    np.testing.assert_allclose(np.cov(many.T), np.eye(8), atol=0.25)
    np.testing.assert_allclose(many.std(axis=0), 1, atol=0.06)


def test_a_linear_flow_takes_the_fewest_solves_and_is_exact(tmp_path):
    solved = flow(lambda gain: gain, shift=0.3)
    found = results(solved)
    assert found.modes.interpolation.solves == 5 + 2 + 1
    assert found.modes.interpolation.error < 0.01
    assert not found.modes.interpolation.regimes
    np.testing.assert_allclose(found.modes.std.U, real(solved).std.U, atol=1e-9)
    found.design.save(tmp_path / "design.npz")
    drawn = np.array([0.7, -1.3, 0.0])
    member = Design.load(tmp_path / "design.npz").member(7, drawn)
    assert (member.index, member.route) == (7, "interpolated")
    np.testing.assert_allclose(member.state.U, solved(drawn).state.U, atol=1e-9)


def test_solves_are_added_where_the_answer_bends():
    solved = flow(lambda gain: 2 * np.tanh(2 * (gain + 0.6)), shift=0.4)
    found = results(solved)
    added = [gain for gain in found.design.curve.nodes if gain % 1]
    assert added
    assert all(-2 < gain < 1 for gain in added)
    assert not found.design.jumps
    assert found.modes.reattachment.std == pytest.approx(real(solved).reattachment.std, rel=0.05)


@pytest.mark.parametrize(
    "answer", [lambda a: a + 0.15 * a**2, lambda a: 2 * np.tanh(a / 2), lambda a: np.tanh(a + 0.6)]
)
def test_a_frugal_design_is_within_a_tenth_of_a_sigma(answer):
    solved = flow(answer, shift=0.2)
    found, members = results(solved, FRUGAL), real(solved).reattachment
    assert found.modes.interpolation.solves <= 3 + 2 + 1 + FRUGAL.most_added
    assert found.modes.reattachment.mean == pytest.approx(members.mean, abs=0.1 * members.std)
    assert found.modes.reattachment.std == pytest.approx(members.std, rel=0.1)


@pytest.mark.parametrize("shift", [0.0, 0.5])
def test_a_jump_gives_two_regimes_with_their_odds_and_no_member_between(shift):
    solved = flow(lambda gain: 0.1 * gain - 3 * (gain < -0.7), shift)
    found = results(solved)
    stalled, attached = found.statistics.interpolation.regimes
    assert stalled.odds == pytest.approx(ndtr(-0.7 / np.hypot(1, shift)), abs=0.025)
    assert stalled.odds + attached.odds == pytest.approx(1)
    assert stalled.answers["reattachment"] == pytest.approx(3.75, abs=0.03)
    assert attached.answers["reattachment"] == pytest.approx(5.02, abs=0.03)
    assert not [each for each in found.modes.bubbles if 3.9 < each.reattachment < 4.8]
    length = found.statistics.quantities["reattachment"]
    assert length.std == pytest.approx(real(solved).reattachment.std, rel=0.05)
    assert length.mean - length.low > 2 * (length.high - length.mean)


def test_a_small_mode_that_is_not_linear_is_solved_to_both_sides():
    def solved(drawn):
        solution = flow(lambda gain: 0.2 * gain)(drawn).state
        return converged(0, replace(solution, p=solution.p * (1 + max(drawn[1], 0))))

    found = results(solved)
    assert len(found.design.across) == 4
    np.testing.assert_allclose(found.modes.pressure_std, real(solved).pressure_std, rtol=0.1)


@pytest.mark.parametrize(("shift", "stays_folded"), [(0.6, True), (-0.3, False)])
def test_a_mode_that_is_dear_to_solve_is_folded_unless_the_check_finds_its_shift_wrong(
    shift, stays_folded
):
    solved = flow(lambda gain: gain, shift=0.6)
    found = results(solved, foldable={MODES[1].name: shift})
    assert bool(found.design.folded) == stays_folded
    assert not found.modes.interpolation.failed
    np.testing.assert_allclose(found.modes.std.U, real(solved).std.U, atol=1e-9)


def test_members_beyond_a_solve_that_failed_are_counted_and_say_so():
    found = results(flow(lambda gain: gain if gain > -1.7 else None))
    assert found.design.curve.nodes[0] == -1.5
    assert found.modes.interpolation.failed == 1
    assert found.modes.interpolation.unreached == pytest.approx(ndtr(-1.75), abs=0.002)
    assert sum("extrapolated" in member.cause for member in found.modes.outcomes) in (3, 4, 5)


def test_the_misfit_adds_to_the_variance_of_the_modes():
    misfit = {
        "Ux": {"turbulence": 0.2},
        "Cf": {"level": 0.1},
        "reattachment": {"length": 0.05},
        "force": {"level": 0.03},
    }
    found = results(flow(lambda gain: gain), misfit=misfit)
    modes, band = found.modes, found.band
    np.testing.assert_allclose(band.U[:, 0] ** 2, modes.std.U[:, 0] ** 2 + 0.04 * modes.mean.k)
    np.testing.assert_allclose(band.k, modes.std.k)
    friction = 0.1 * SURVEY.friction(modes.mean)
    np.testing.assert_allclose(band.sigma("Cf"), np.hypot(modes.friction_std, friction))
    drag = modes.quantities["Fx@all"]
    assert band.sigma("Fx@all") == pytest.approx(np.hypot(drag.std, 0.03 * drag.mean))
    assert band.sigma("Ux@probe1") == pytest.approx(band.U[56 * 5 + 4, 0], rel=1e-3)

    length = found.statistics.quantities["reattachment"]
    assert length.std == band.reattachment == pytest.approx(np.hypot(0.4, 0.05 * 4), rel=0.03)
    assert length.high - length.low == pytest.approx(2 * 1.96 * length.std, rel=0.03)
    assert band.magnification == 1
    np.testing.assert_array_equal(found.statistics.std.U, band.U)


def test_the_level_of_the_pressure_adds_no_misfit_to_a_force():
    def solved(drawn):
        solution = flow(lambda gain: gain)(drawn).state
        return converged(0, replace(solution, p=solution.p + 1e5))

    misfit = {"force": {"level": 0.03}}
    plain = results(flow(lambda gain: gain), misfit=misfit).misfit["Fy@all"]
    assert results(solved, misfit=misfit).misfit["Fy@all"] == pytest.approx(plain)
