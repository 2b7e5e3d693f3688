"""One value of each measured force, from repeats, a polar or a history."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from eddyband.arrays import Floats
from eddyband.geometry.names import ALL, name_of
from eddyband.sources.reference.columns import FORCES, UNKNOWN
from eddyband.sources.reference.zones import Zone

SAME_INCIDENCE = 0.25  # degrees

#: Rows that differ by more of the largest force are no repeats. An unknown column may be the cause.
_REPEATS, _REPEATS_BESIDE_UNKNOWN = 0.5, 0.15
_MOST_REPEATS = 50  # more rows are a history, with or without a column of times
_SETTLED = 0.005  # of a history's value: the drift that is allowed beyond its own noise


class Force(NamedTuple):
    name: str  #: as `Gauges` has it
    value: float
    error: float  #: one sigma, or NaN if none is stated


def forces_of(zone: Zone, incidence: float, patch: str | None) -> Iterator[Force]:
    """A polar is interpolated to the body's incidence."""
    notes = zone.notes
    forces = {name: zone.combined([name]) for name in FORCES if name in zone.columns}
    largest = np.nan_to_num(np.abs([*forces.values()])).max(initial=0)
    scatter = largest * (_REPEATS_BESIDE_UNKNOWN if notes.unused[UNKNOWN] else _REPEATS)
    is_history = "time" in zone.columns or (zone.rows > _MOST_REPEATS and not notes.unused[UNKNOWN])
    for name, values in forces.items():
        angles = zone.combined(["alpha"]) if "alpha" in zone.columns else 0 * values + incidence
        order = np.argsort(zone.combined(["time"]), kind="stable")
        known = order[np.isfinite(angles + values)[order]]
        notes.rows(zone.rows - len(known), f"without a value of {name}, or without its angle")
        angles, values = angles[known], values[known]
        below, above = angles < incidence + SAME_INCIDENCE, angles >= incidence - SAME_INCIDENCE
        if not (below.any() and above.any()):
            notes.unused[f"it has no value at the angle of attack, {incidence:z.2f}"].append(name)
            continue
        if np.ptp(angles):
            angles, which = np.unique(angles, return_inverse=True)
            if len(angles) < len(which):
                notes.remarks.append("Rows at the same angle are averaged.")
            values = np.interp([incidence], angles, np.bincount(which, values) / np.bincount(which))
            notes.remarks.append(f"The polar is interpolated to {incidence:z.2f} degrees.")
        elif is_history:
            values = _settled(zone, name, values)
        elif np.ptp(values) > scatter:
            raise notes.refusal(
                f"has no repeats of one test: {name} runs from {values.min():.4g} to "
                f"{values.max():.4g}. Name the column of angles alpha, or that of iterations time, "
                "as in --columns Angle=alpha or by `columns`. Or keep only the rows that count."
            )
        if len(values) > 1:
            rows = f"{'last ' * is_history}{len(values):,} rows"
            spread = f"from {values.min():.4g} to {values.max():.4g}"
            notes.remarks.append(f"{name} is the mean of its {rows}, {spread}.")
        place = patch if patch and name[0] == "f" else ALL
        nearest = np.nanargmin(np.abs(forces[name] - values.mean()))
        named = name_of(name if name == "dp" else name.capitalize(), place)
        yield Force(named, float(values.mean()), float(zone.errors(name)[nearest]))


def _settled(zone: Zone, name: str, values: Floats) -> Floats:
    """All of a history, its last half or its last quarter: the longest that does not drift."""
    for part in (1, 2, 4):
        end = values[-max(len(values) // part, 2) :]
        early, late = end[: (len(end) + 1) // 2], end[len(end) // 2 :]
        if abs(early.mean() - late.mean()) <= _SETTLED * abs(late.mean()) + late.std() / 2:
            return end
    raise zone.notes.refusal(
        f"is a history in which {name} has not settled: it still goes from {end[0]:.4g} to "
        f"{end[-1]:.4g}. Run it further, or keep only the rows that count."
    )
