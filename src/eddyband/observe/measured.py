"""Measurements that are compared where they were taken: profiles, wall data and forces."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from eddyband.arrays import Floats
from eddyband.fields import Reference
from eddyband.geometry.points import bounds
from eddyband.geometry.survey import Survey
from eddyband.observe.measured_forces import SAME_INCIDENCE, Force, forces_of
from eddyband.observe.measured_profiles import Profile as Profile
from eddyband.observe.measured_profiles import profile_of
from eddyband.observe.measured_walls import WallData, lie_on_walls, wall_data
from eddyband.sources.reference.columns import COORDINATES, FORCES, VELOCITIES, in_title
from eddyband.sources.reference.notes import Notes
from eddyband.sources.reference.table import read_table
from eddyband.sources.reference.units import Options
from eddyband.sources.reference.zones import PointData, Zone

_UNUSED = (
    "a wall compares Cf and Cp; a profile the solved velocities, the in-plane shear, and k or all "
    "of uu, vv and ww; in axes that are oblique to the flow, each needs all its components"
)


@dataclass(frozen=True, eq=False)
class Measured:
    profiles: list[Profile] = field(default_factory=list)
    walls: list[WallData] = field(default_factory=list)
    forces: dict[str, float] = field(default_factory=dict)  #: by the names of `Gauges`
    notes: list[str] = field(default_factory=list)  #: how each table was read
    force_errors: dict[str, float] = field(default_factory=dict)  #: NaN where none is stated

    def __bool__(self) -> bool:
        return bool(self.profiles or self.walls or self.forces)

    def log_notes(self) -> None:
        """In a job, they reach the terminal."""
        for note in self.notes:
            logging.getLogger(__name__).warning(note)


def read_measured(
    survey: Survey, tables: Sequence[Options], reference: Reference | None = None
) -> Measured:
    """Those in `reference`, then `tables`, each with the keys of an entry of `measurements`."""
    measured, forces = Measured(), []
    if reference and reference.zones:  # those of a validation flow, which need no note
        notes = Notes("The reference")
        zones = [Zone(title, columns, notes) for title, columns in reference.zones.items()]
        forces += _add(measured, survey, PointData(zones, notes), {})
    for table_keys in tables:
        options = {**table_keys, "error": table_keys.get("error") or "default"}
        path = Path(options["file"]).expanduser()
        table = read_table(path, options, survey.mesh)
        forces += _add(measured, survey, table, options)
        measured.notes.append(f"{path.name}: {table.notes}")
    measured.force_errors.update((force.name, force.error) for force in forces)
    for name in measured.force_errors:
        values = [force.value for force in forces if force.name == name]
        measured.forces[name] = float(np.mean(values))
        if tables and len(values) > 1:
            measured.notes.append(f"{name} is the mean of {len(values)} tables or zones.")
    return measured


def _add(measured: Measured, survey: Survey, table: PointData, options: Options) -> list[Force]:
    """Add a table's profiles and wall data, and return its forces."""
    incidence, patch = survey.body.incidence if survey.body else 0.0, options.get("patch")
    unused = _UNUSED if survey.mesh.frame.is_oblique else _UNUSED.rpartition(";")[0]
    before = len(measured.profiles) + len(measured.walls)
    forces: list[Force] = []
    for zone in _chosen(table, options.get("zone"), incidence):
        _apply_scales(survey, zone)
        forces += forces_of(zone, incidence, patch)
        if lie_on_walls(survey, zone):
            measured.walls.extend(wall_data(survey, zone, patch))
        elif zone.columns.keys() & VELOCITIES:
            measured.profiles.extend(profile_of(survey, zone))
        zone.notes.unused[unused] += [x for x in zone.columns if x not in zone.used and zone.rows]
    if not forces and len(measured.profiles) + len(measured.walls) == before:
        units = (
            f"The mesh spans {bounds(survey.mesh)}. Give other units in the header, by "
            "--measured-in or as `length`."
        )
        has_places = table.columns.keys() & COORDINATES
        raise table.notes.refusal("has nothing for this flow.", cure=units if has_places else "")
    return forces


def _chosen(table: PointData, wanted: str | None, incidence: float) -> Iterator[Zone]:
    """The zones with that title, or else those at the body's angle. A polar keeps all its rows."""
    if wanted and not any(wanted.lower() in zone.title.lower() for zone in table.zones):
        titles = ", ".join(repr(zone.title) for zone in table.zones)
        raise table.notes.refusal(f"has no zone {wanted!r}. Its zones are {titles}.")
    for zone in table.zones:
        if wanted:
            zone.leave_out(wanted.lower() not in zone.title.lower(), f"not in a zone {wanted!r}")
        stated = None if wanted else in_title(zone.title, "alpha")
        angles = np.array(stated[1] if stated else incidence)
        if len(np.unique(zone.columns.get("alpha", []))) > 1 and not zone.columns.keys() & FORCES:
            angles = zone.combined(["alpha"])
        other = np.abs(angles - incidence) >= SAME_INCIDENCE
        zone.leave_out(other, f"at other angles of attack than {incidence:z.2f}")
        if zone.rows:
            yield zone


def _apply_scales(survey: Survey, zone: Zone) -> None:
    for name, scale in zone.scales.items():
        if scale != "c":
            speeds = {"U": survey.velocity, "U^2": 2 * survey.head, "2/U^2": 1 / survey.head}
            zone.columns[name] *= survey.length if scale == "H" else speeds[scale]
        elif survey.body:
            start = dict(zip(COORDINATES, _nose(survey), strict=True)).get(name, 0)
            zone.columns[name] = start + zone.columns[name] * survey.body.extent
        else:
            raise zone.notes.refusal("is in chords, and this flow has no body. Give it in x/H.")


def _nose(survey: Survey) -> Floats:
    """(3,) the leading edge, in the case's axes."""
    starts = [line.vertices[0] for line in survey.lines if line.on_body]
    nose = min(starts, key=lambda start: start[0], default=np.zeros(2))
    return np.asarray(nose @ survey.mesh.frame.axes[:2])
