"""The measurements that would narrow each answer most, by the same errors as `assimilation`.

Each is chosen given those before it. The estimate is linear, and holds whatever value is found.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from eddyband.arrays import Floats, Ints
from eddyband.decide.discrepancy import Discrepancy
from eddyband.decide.readings import DEFAULT_ERRORS, read
from eddyband.decide.suggestions import VELOCITY_FIELD, Suggestion, Suggestions
from eddyband.ensemble.band_terms import POINTS, shear_layer
from eddyband.ensemble.live.amplitudes import amplitudes
from eddyband.ensemble.live.statistics import LiveStatistics
from eddyband.geometry.names import ALL, parts_of
from eddyband.geometry.samples import PROBED
from eddyband.observe.observations import spread_over
from eddyband.observe.readings import Readings

_RANKS, _CELLS, _FACES = 5, 800, 150
_CLEAR = 0.05  # of H: no probe measures nearer to a wall
_WORTHWHILE = 0.005  # the least part of the variance that a suggestion must remove


def suggestions(results: LiveStatistics) -> Suggestions:
    candidates = [each for each in _candidates(results) if len(each)]
    if not results.design.model.modes or not candidates:
        return Suggestions({}, {})
    quantities = [each.quantity for each in candidates for _ in range(len(each))]
    positions = np.vstack([each.positions for each in candidates]).round(12) + 0.0
    wanted = _wanted(results)
    ranked = {
        name: tuple(Suggestion(quantities[i], tuple(positions[i].tolist()), s) for i, s in best)
        for name, best in _best(results, candidates, wanted).items()
    }
    return Suggestions({name: sigma for name, (_, sigma) in wanted.items()}, ranked)


def best_among(
    results: LiveStatistics, candidates: Sequence[Readings]
) -> dict[str, list[tuple[int, float]]]:
    """For each wanted quantity, the best candidates' indices, each with the sigma after it."""
    return _best(results, candidates, _wanted(results))


def _best(
    results: LiveStatistics,
    candidates: Sequence[Readings],
    wanted: Mapping[str, tuple[Floats, float]],
) -> dict[str, list[tuple[int, float]]]:
    expected = read(results.survey, candidates, results.design.centre.state)
    discrepancy = Discrepancy(results.survey, results.misfit, candidates, expected)
    seen = _slopes(results, candidates)
    covariance = discrepancy.with_known_datums + seen @ seen.T
    return {
        name: list(_greedy(slopes, seen, covariance, sigma))
        for name, (slopes, sigma) in wanted.items()
    }


def _slopes(results: LiveStatistics, readings: Sequence[Readings]) -> Floats:
    """(m, modes) what one sigma of each mode does to them."""
    unit = np.eye(len(results.design.model.modes))
    of_state = partial(read, results.survey, readings)
    up, down = np.split(results.design.interpolated(of_state, np.vstack([unit, -unit])), 2)
    return np.asarray((up - down).T / 2)


def _wanted(results: LiveStatistics) -> dict[str, tuple[Floats, float]]:
    """The slopes (q, modes) and the sigma of each. Those of a field make up its mean square."""
    survey, statistics, modes = results.survey, results.statistics, len(results.design.model.modes)
    cells = spread_over(1.0 * shear_layer(results.mask, statistics.mean)[0], _CELLS)
    of_field = survey.velocity * _slopes(results, [_at("Ux", cells, survey.mesh.centres)])
    sigma = float(np.sqrt(np.mean(statistics.sigmas["Ux"][cells] ** 2)))
    wanted = {VELOCITY_FIELD: (of_field / np.sqrt(len(cells)), sigma)}
    drawn = amplitudes(results.seed, range(len(statistics.outcomes)), modes)
    for name, values in statistics.in_members.items():
        known, std = np.isfinite(values), statistics.quantities[name].std
        if _is_wanted(name) and std and known.sum() > 2 * modes:
            columns = np.column_stack([drawn[known], np.ones(known.sum())])
            wanted[name] = np.linalg.lstsq(columns, values[known])[0][None, :-1], std
    return wanted


def _is_wanted(name: str) -> bool:
    quantity, place = parts_of(name)
    return "_" not in quantity and (place == ALL or quantity in (*POINTS, *PROBED, "split"))


def _candidates(results: LiveStatistics) -> Iterator[Readings]:
    """Cells where the members differ, and faces. Cp is against a tap where it is zero."""
    mesh, spread = results.survey.mesh, results.modes.sigmas
    is_clear = mesh.wall_distance > _CLEAR * results.survey.estimated_length
    yield _at("Ux", spread_over(is_clear * spread["Ux"] ** 2, _CELLS), mesh.centres)
    for quantity in ("Cf", "Cp"):
        faces = spread_over(mesh.walls.no_slip * spread[quantity] ** 2, _FACES)
        yield _at(quantity, faces, mesh.walls.centres)


def _at(quantity: str, indices: Ints, centres: Floats) -> Readings:
    ones = np.ones(len(indices))
    stencil, errors = (indices[:, None], ones[:, None]), DEFAULT_ERRORS[quantity] * ones
    return Readings(quantity, "", centres[indices], *stencil, 0 * ones, errors, indices)


def _greedy(
    slopes: Floats, seen: Floats, covariance: Floats, sigma: float
) -> Iterator[tuple[int, float]]:
    """`slopes` (q, modes) are the wanted values', and `seen` (c, modes) the candidates'."""
    variance, own, shared = sigma**2, covariance.diagonal().copy(), seen.copy()
    metric, taken = slopes.T @ slopes, np.zeros((0, len(own)))
    for _ in range(_RANKS):
        removed = np.sum(shared @ metric * shared, axis=1) / np.maximum(own, 1e-300)
        best = int(removed.argmax())
        if removed[best] < _WORTHWHILE * variance:
            return
        variance = max(variance - removed[best], 0)
        yield best, float(np.sqrt(variance))
        column = (covariance[best] - taken[:, best] @ taken) / np.sqrt(own[best])
        shared = shared - np.outer(column, shared[best]) / np.sqrt(own[best])
        own, taken = own - column**2, np.vstack([taken, column])
        own[best] = np.inf
