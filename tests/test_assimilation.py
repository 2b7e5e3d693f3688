"""Bayes' rule on designed solves, where synthetic flows give the exact answer."""

from dataclasses import replace

import numpy as np
import pytest
from synthetic_live import MESH, SURVEY, flow, results

from eddyband.decide.assimilation import Learner
from eddyband.decide.discrepancy import Discrepancy
from eddyband.decide.measure_next import best_among
from eddyband.decide.readings import read
from eddyband.decide.suggestions import VELOCITY_FIELD
from eddyband.ensemble.live.design import DesignedSolve
from eddyband.ensemble.live.designing import designed
from eddyband.errors import EddybandError
from eddyband.model.live.trained import LiveModel
from eddyband.observe.measured import read_measured
from eddyband.observe.readings import Readings

LINEAR, PLANTED = flow(lambda gain: gain), np.array([1.2, 0, -0.8])
CELLS = np.random.default_rng(0).permutation(MESH.cells)


def measured(quantity, cells, error=0.002, of=LINEAR, table="table"):
    ones, marks = np.ones(len(cells)), cells + MESH.cells * (quantity == "k")
    stencil = cells[:, None], ones[:, None]
    at = Readings(quantity, table, MESH.centres[cells], *stencil, ones, error * ones, marks)
    return replace(at, values=read(SURVEY, [at], of(PLANTED).state))


def learner(solved=LINEAR, **changes):
    found = results(solved, **changes)
    return Learner(SURVEY, found.design, found.misfit)


def test_a_linear_flow_has_the_posterior_of_linear_regression():
    data = [measured("Ux", CELLS[:4], error=0.05), measured("k", CELLS[:3], error=0.004)]
    _, fit = learner().from_readings(data)
    centre = read(SURVEY, data, LINEAR(np.zeros(3)).state)
    slopes = np.column_stack([read(SURVEY, data, LINEAR(u).state) - centre for u in np.eye(3)])
    weighted = np.linalg.solve(Discrepancy(SURVEY, {}, data, centre).covariance, slopes).T
    covariance = np.linalg.inv(np.eye(3) + weighted @ slopes)
    mean = covariance @ weighted @ (np.concatenate([each.values for each in data]) - centre)
    expected = np.column_stack([mean, np.sqrt(covariance.diagonal())])
    np.testing.assert_allclose(list(fit.amplitudes.values()), expected, atol=0.02)
    assert 0.2 < expected[0, 1] < 0.8


def test_planted_amplitudes_are_found_where_the_answer_bends():
    bent = flow(lambda gain: 2 * np.tanh(gain / 1.5))
    data = [measured("Ux", CELLS[:30], of=bent), measured("k", CELLS[:30], 1e-4, of=bent)]
    _, fit = learner(bent).from_readings(data)
    gain, unseen, of_k = fit.amplitudes.values()
    assert gain[0] == pytest.approx(PLANTED[0], abs=0.1)
    assert of_k[0] == pytest.approx(PLANTED[2], abs=0.15)
    assert unseen == pytest.approx((0, 1), abs=0.01)


def test_a_wrong_speed_is_found_and_leaves_the_gain():
    data = measured("Ux", CELLS[:40])
    _, fit = learner().from_readings([replace(data, values=1.02 * data.values)])
    assert fit.speed[0] == pytest.approx(1.02, abs=0.003)
    assert fit.amplitudes["gain"][0] == pytest.approx(PLANTED[0], abs=0.05)


def test_many_points_share_their_misfit():
    with_misfit = learner(misfit={"Ux": {"turbulence": 0.2}})
    some, all_of = (
        with_misfit.from_readings([measured("Ux", CELLS[:count])])[1].amplitudes["gain"][1]
        for count in (40, MESH.cells)
    )
    assert 0.8 * some < all_of < some  # independent points would leave 0.35 of it
    assert all_of > 0.2


def test_a_wild_value_is_named_and_has_no_part_in_the_fit():
    data = measured("Ux", CELLS[:20])
    wild = replace(data, values=data.values + 0.3 * (np.arange(20) == 7))
    _, fit = learner().from_readings([wild])
    assert np.flatnonzero(fit.unexplained).tolist() == [7]
    assert fit.amplitudes["gain"][0] == pytest.approx(PLANTED[0], abs=0.05)


def test_two_lessons_teach_what_both_tables_teach_at_once(tmp_path):
    first, second = (measured("Ux", cells, error=0.05) for cells in (CELLS[:3], CELLS[3:6]))
    start = learner()
    at_once, _ = start.from_readings([first, second])
    start.from_readings([first])[0].save(tmp_path / "model.npz")
    taught = LiveModel.load(tmp_path / "model.npz")
    scale = start.design.model.modes[0].weights[0, 0]

    def solved(drawn):
        gain = (taught.member(drawn).weights - start.design.model.centre.weights)[0, 0] / scale
        return LINEAR(np.array([gain, 0, 0]))

    def solve(_, wanted, optional=()):
        return [DesignedSolve(each, solved(each)) for each in wanted]

    again = replace(start, design=designed(taught, SURVEY, solved(np.zeros(3)), solve))
    in_turn, fit = again.from_readings([first, second])
    assert fit.repeated == 3
    np.testing.assert_allclose(in_turn.centre.weights, at_once.centre.weights, atol=0.003)
    np.testing.assert_allclose(in_turn.modes[0].weights, at_once.modes[0].weights, atol=0.003)
    assert again.from_readings([first])[0] is taught


def test_a_suggestion_narrows_as_much_as_it_promises_and_more_than_others():
    found, candidates = results(LINEAR), measured("Ux", CELLS[:50], error=0.03)
    (best, promised), *_ = best_among(found, [candidates])[VELOCITY_FIELD]
    sigmas = [
        learner().from_readings([candidates.only(np.array([row]))])[1].amplitudes["gain"][1]
        for row in (best, *range(5))
    ]
    assert 0.05 * sigmas[0] == pytest.approx(promised, rel=0.1)
    assert sigmas[0] <= min(sigmas) + 1e-3


def test_a_force_that_the_flow_lacks_is_refused():
    with pytest.raises(EddybandError, match="gives Cl@all, which this flow does not have"):
        learner().from_readings([replace(measured("Ux", CELLS[:1]), quantity="Cl@all")])


@pytest.mark.parametrize(
    ("header", "last", "option", "expected"),
    [
        ("x,y,u,u_err", 0.03, "default", 0.03),
        ("x,y,u [cm/s],uncertainty", 3, "5%", 0.03),
        ("x,y,u,error [%]", 4, "default", 0.02),
        ("x,y,u [cm/s],run", 1, "2", 0.02),
        ("x,y,u,run", 1, "10%", 0.05),
        ("x,y,u,u_rms", 0.2, "default", np.nan),
    ],
)
def test_an_error_is_its_columns_or_else_the_options(tmp_path, header, last, option, expected):
    u = 50 if "cm/s" in header else 0.5
    rows = (f"3,{y},{u},{last}" for y in (0.5, 1.0, 1.5))
    (file := tmp_path / "table.csv").write_text("\n".join([header, *rows]))
    (profile,) = read_measured(SURVEY, [{"file": file, "error": option}]).profiles
    np.testing.assert_allclose(profile.errors[:, 0], expected)
