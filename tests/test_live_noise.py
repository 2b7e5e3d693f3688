"""What averaging leaves in designed solves, on synthetic flows with noise of a known size."""

from dataclasses import replace

import numpy as np
import pytest
from synthetic_live import MESH, SURVEY, flow, results
from synthetic_study import converged, state

from eddyband.ensemble.live.designing import LEAN
from eddyband.ensemble.live.noise import worst_error

WINDOWS, NOISE = 40, 0.2


def noisy(answer):
    """Each window adds its own noise to U, in every cell."""
    random = np.random.default_rng(0)

    def solved(drawn):
        exact = state(MESH, 0.05 * answer(drawn), 5)
        noises = random.normal(0, NOISE, (WINDOWS, *exact.U.shape))
        windows = tuple(replace(exact, U=exact.U + noise) for noise in noises)
        mean = replace(exact, U=exact.U + noises.mean(axis=0))
        return replace(converged(0, mean), status="averaged", windows=windows)

    return solved


def test_noise_is_taken_out_of_the_spread_and_reported_beside_it():
    found = results(noisy(lambda drawn: 2 * drawn[0]), LEAN)
    quiet = results(flow(lambda gain: 2 * gain), LEAN).modes
    members = [found.design.member(0, each).state.U[:, 0] for each in found.design.drawn]
    exact = np.mean(quiet.std.U[:, 0] ** 2)
    assert np.mean(np.var(members, axis=0, ddof=1)) > 1.3 * exact
    assert np.mean(found.modes.std.U[:, 0] ** 2) == pytest.approx(exact, rel=0.05)
    error = np.sqrt(3 * np.mean((found.modes.mean.U - quiet.mean.U) ** 2))
    assert found.modes.averaging_error == pytest.approx(error, rel=0.1)


def test_a_force_that_no_mode_moves_has_an_error_and_hardly_a_band():
    random = np.random.default_rng(1)

    def solved(_):
        exact = state(MESH, 0, 5)
        factors = random.normal(1, 0.1, WINDOWS)
        windows = tuple(replace(exact, wall_shear=f * exact.wall_shear) for f in factors)
        mean = replace(exact, U=exact.U + 1e-9, wall_shear=factors.mean() * exact.wall_shear)
        return replace(converged(0, mean), status="averaged", windows=windows)

    drag = results(solved, LEAN).statistics.quantities["Fx@all"]
    of_one_solve = 0.1 * abs(drag.baseline) / np.sqrt(WINDOWS)
    assert 0.4 * of_one_solve < drag.error < of_one_solve
    assert drag.std < 1.5 * of_one_solve


def test_a_flow_that_has_settled_asks_for_no_longer_average():
    design = results(flow(lambda gain: gain), LEAN).design
    assert worst_error(design, design.watched(SURVEY)) == 0
