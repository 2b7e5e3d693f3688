"""The misfit of a live model: the error that is left after a flow's best amplitudes.

    sigma^2 = the modes' variance + the sum of (weight x term)^2

Each term has the units of its quantity, follows the flow, and needs no reference. Training fits
the weights on left-out families, so saved weights rely on these terms: add terms, and change none.
The terms give the misfit's local size. They say nothing of its correlation in space.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from eddyband.arrays import Floats
from eddyband.ensemble.band_terms import POINTS, Terms, field_terms, offset, shear_layer, width
from eddyband.ensemble.statistics import Statistics
from eddyband.fields import Baseline, FlowState, Mask
from eddyband.geometry.names import name_of, parts_of
from eddyband.geometry.quantities import Gauges
from eddyband.geometry.samples import (
    PEAK_SHEAR,
    is_sampled,
    sigma_between,
    sigmas_at,
    sigmas_of_values,
)
from eddyband.geometry.survey import Survey
from eddyband.observe.observations import spread_over

FORCE = "force"
#: No training flow has heat. By Reynolds's analogy, it takes the weights of momentum.
_LIKE = {"Uz": "Uy", "T": "Ux", "q": "Cf"}
_MAY_BE_GIVEN, _FIXED = ("Q", "q", "Twall", "Tout"), 1e-3
_SAMPLED_FACES, _BLOCK = 1024, 4096  # bound the work and the memory on a large surface


def weights_key(name: str) -> str:
    """The entry of `LiveModel.misfit` that sizes a quantity.

    Those are Ux, Uy, k, uv, Cf, Cp, separation, reattachment, and `force` for all the rest.
    """
    quantity, place = parts_of(name)
    if not place or quantity in POINTS:
        return _LIKE.get(quantity, quantity)
    return FORCE


def misfit_terms(
    survey: Survey, baseline: Baseline, mask: Mask, modes: Statistics
) -> dict[str, Terms]:
    """By the names of `Statistics.sigmas`, but for U in the case's axes, b_xy and probes.

    `modes` has the mean and the spread of the members, without a misfit.
    """
    terms = _in_cells(baseline, mask, modes) | _on_walls(survey, modes)
    return terms | _of_points(survey, modes) | _of_forces(survey, modes)


def misfit_sigmas(
    terms: Mapping[str, Terms], weights: Mapping[str, Mapping[str, float]], survey: Survey
) -> dict[str, Any]:
    """One sigma of the misfit of each quantity that has weights, with U and the probes."""
    keys = {name: key for name in terms if (key := weights_key(name)) in weights}
    sigmas = {name: width(terms[name], weights[key]) for name, key in keys.items()}
    mesh, axes = survey.mesh, ("Ux", "Uy", "Uz")
    in_frame = np.column_stack([sigmas.get(name, np.zeros(mesh.cells)) for name in axes])
    in_frame = in_frame * mesh.flow_solved
    sigmas |= dict(zip(axes, in_frame.T, strict=True))
    sigmas["U"] = np.sqrt(in_frame**2 @ mesh.frame.axes**2)
    return sigmas | _at_samples(survey, sigmas) | _of_peaks(survey, sigmas)


def _in_cells(baseline: Baseline, mask: Mask, modes: Statistics) -> dict[str, Terms]:
    """To the terms of a frozen model come the modes' spread, here and over the shear layer."""
    layer, relative_k = shear_layer(mask, modes.mean)
    frozen = field_terms(baseline, mask, modes.mean, np.zeros(len(layer)))

    def overall(spread: Floats) -> Floats:
        return np.asarray(np.sqrt(relative_k * np.mean(spread[layer] ** 2)))

    def terms(like: str, spread: Floats) -> Terms:
        own = {name: term for name, term in frozen[like].items() if name != "novelty"}
        return own | {"spread": spread, "overall_spread": overall(spread)}

    velocity, energy = terms("Ux", np.linalg.norm(modes.std.U, axis=1)), terms("k", modes.std.k)
    found = {"Ux": velocity, "Uy": velocity, "Uz": velocity, "k": energy, "uv": energy}
    if (T := modes.std.T) is not None:
        found["T"] = {"spread": T, "overall_spread": overall(T)}
    return found


def _on_walls(survey: Survey, modes: Statistics) -> dict[str, Terms]:
    """A change or a spread passes through zero where the error does not, so each comes as an RMS
    over the wall nearby too."""
    terms, areas = {}, survey.mesh.walls.areas
    for name, of in survey.on_walls.items() if len(areas) else ():
        values = of(modes.mean)
        local = {
            "level": np.abs(values),
            "change": np.abs(values - of(survey.state)),
            "spread": modes.sigmas[name],
        }
        nearby = _nearby(survey, np.column_stack(list(local.values())))
        terms[name] = local | {f"nearby_{key}": nearby[:, i] for i, key in enumerate(local)}
    return terms


def _nearby(survey: Survey, values: Floats) -> Floats:
    """The RMS of `values` (w, d) over the wall, weighted by a Gaussian whose sigma is H."""
    walls = survey.mesh.walls
    height = survey.estimated_length
    sampled = spread_over(np.ones(len(values)), _SAMPLED_FACES)
    blocks = []
    for first in range(0, len(values), _BLOCK):
        squares = cdist(walls.centres[first : first + _BLOCK], walls.centres[sampled]) ** 2
        squares -= squares.min(axis=1, keepdims=True)
        weights = walls.areas[sampled] * np.exp(-squares / (2 * height**2))
        blocks.append(weights @ values[sampled] ** 2 / weights.sum(axis=1, keepdims=True))
    return np.asarray(np.sqrt(np.concatenate(blocks)))


def _of_points(survey: Survey, modes: Statistics) -> dict[str, Terms]:
    """Of each end of each bubble. One that is open takes the length of the main one.

    The modes' spread stands for the error of a separation that is free to move. An edge has none.
    """
    lengths = [bubble.length for bubble in modes.bubbles if bubble.length]
    means = {name: each.mean for name, each in modes.quantities.items()}
    terms = {}
    for name, estimate in modes.quantities.items():
        point, _ = parts_of(name)
        is_an_edge = point == "separation" and not estimate.std
        if point in POINTS and estimate.mean is not None and not is_an_edge:
            start, end = (means.get(name.replace(point, each, 1)) for each in POINTS)
            length = np.mean(lengths or [0.0]) if start is None or end is None else abs(end - start)
            old = estimate.baseline
            change = length if old is None else abs(offset(survey.mesh, estimate.mean, old))
            spread = 0.0 if survey.has_sharp_edge else estimate.std
            terms[name] = {"length": length, "change": change, "spread": spread}
    return terms


def _of_forces(survey: Survey, modes: Statistics) -> dict[str, Terms]:
    """Of forces, their coefficients, losses, and the other named numbers of the whole flow."""
    levels = Gauges(survey).read(_about_its_datum(survey, modes.mean))
    terms = {}
    for name, level in levels.items():
        estimate = modes.quantities.get(name)
        if estimate and not is_sampled(name) and parts_of(name)[0] != PEAK_SHEAR:
            assert estimate.mean is not None
            assert estimate.baseline is not None
            assert estimate.std is not None
            # What no mode moves, such as a wall's own temperature, is given and has no misfit.
            is_given = parts_of(name)[0] in _MAY_BE_GIVEN and estimate.std < _FIXED * abs(level)
            level = 0.0 if is_given else level
            terms[name] = force_terms(level, estimate.mean - estimate.baseline, estimate.std)
    return terms


def force_terms(level: Any, change: Any, spread: Any) -> Terms:
    return {"level": abs(level), "change": abs(change), "spread": spread}


def _about_its_datum(survey: Survey, state: FlowState) -> FlowState:
    """So that the level of the pressure or the temperature adds nothing. A monitor's is unknown."""
    state = replace(state, wall_pressure=survey.pressure(state) * survey.head)
    if heat := Gauges(survey).heat:
        names, datum = ("T", "wall_T", "opening_T"), heat.datum(state)
        state = replace(state, **{name: getattr(state, name) - datum for name in names})
    return replace(state, monitors=None if state.monitors is None else 0 * state.monitors)


def _at_samples(survey: Survey, sigmas: Mapping[str, Any]) -> dict[str, float]:
    gauges = Gauges(survey)
    found: dict[str, float] = {}
    if survey.given.probes:
        places = np.array(survey.given.probes)
        at = survey, sigmas, gauges.samples.probes, places
        for quantity, of in sigmas_of_values(*at).items():
            found |= {name_of(quantity, f"probe{n}"): float(x) for n, x in enumerate(of, start=1)}
        for quantity, of in sigmas_at(*at).items():
            for place, i, j in gauges.samples.pairs:
                between = sigma_between(survey, of[[i]], of[[j]], places[[i]] - places[[j]])
                found[name_of(quantity, place)] = float(between[0])
    for line in gauges.samples.lines:
        fields = gauges.fields(survey.state)
        for quantity, of in sigmas_of_values(survey, sigmas, line.points, line.positions).items():
            along = line.points(fields[quantity])
            ends = {"": of.mean(), "_max": of[along.argmax()], "_min": of[along.argmin()]}
            found |= {name_of(quantity + end, line.name): float(x) for end, x in ends.items()}
    return found


def _of_peaks(survey: Survey, sigmas: Mapping[str, Any]) -> dict[str, float]:
    """That of the friction, on the face where SST has the peak."""
    walls, shear = survey.mesh.walls, np.linalg.norm(survey.state.wall_shear, axis=1)
    found = {}
    for index, patch in enumerate(walls.names if "Cf" in sigmas else ()):
        face = np.where(walls.patch == index, shear, -1).argmax()
        found[name_of(PEAK_SHEAR, patch)] = float(sigmas["Cf"][face] * survey.head * survey.density)
    return found
