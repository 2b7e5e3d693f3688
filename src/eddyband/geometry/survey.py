"""What kind of flow a case is, and the scales that suit it, from its mesh and its baseline."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np

from eddyband.arrays import Bools, Floats
from eddyband.fields import FlowState
from eddyband.geometry import scales
from eddyband.geometry.body import Body, find_body
from eddyband.geometry.bubble import Bubble, find_bubble, main_line
from eddyband.geometry.force_scales import ForceScales, coefficient_entry, force_scales
from eddyband.geometry.stations import default_stations
from eddyband.geometry.walls import WallLine, wall_lines
from eddyband.mesh import Mesh

#: `duct` takes in pipes and channels: attached flow that walls enclose.
Kind = Literal["body", "bubble", "duct", "attached"]

#: The keys of a flow that `Given` holds.
GIVEN_KEYS = ("length", "velocity", "stations", "probes", "lines", "forces")

_LEAST_BUBBLE = 0.01  # of the wall's length or the domain's height, whichever is less
_ACROSS = 1e-4  # of the shear on a step's face: what is left of it along x is round-off


@dataclass(frozen=True)
class Given:
    """What the config and the case say. The rest is estimated."""

    length: float | None = None
    velocity: float | None = None
    stations: Sequence[float] | None = None
    probes: Sequence[Sequence[float]] = ()
    forces: Mapping[str, Any] = field(default_factory=dict)  #: the config's map of that name
    force_coefficients: Sequence[Mapping[str, Any]] = ()  #: the case's function objects
    lines: Sequence[Sequence[float]] = ()  #: each from (x, y, z) to (x, y, z)

    @classmethod
    def read(cls, keys: Mapping[str, Any], case_summary: str | Path | None) -> Self:
        """From a flow's `GIVEN_KEYS`, and the case.json of its import."""
        case = json.loads(Path(case_summary).read_bytes()) if case_summary else {}
        return cls(**keys, force_coefficients=case.get("force_coefficients", ()))


@dataclass(frozen=True, eq=False)
class Survey:
    mesh: Mesh
    state: FlowState  #: the baseline
    given: Given = field(default_factory=Given)

    @cached_property
    def lines(self) -> list[WallLine]:
        """The walls that can be followed. In 3D their faces are only sorted along x."""
        return [line for line in self._all_lines if not (self.mesh.is_3d and line.tangled)]

    @cached_property
    def _all_lines(self) -> list[WallLine]:
        return wall_lines(self.mesh, self.state)

    @cached_property
    def main_line(self) -> WallLine | None:
        return main_line(self.lines, self.state)

    @cached_property
    def bubble(self) -> Bubble:
        line = self.main_line
        return find_bubble(line, line.shear(self.state)) if line else Bubble()

    @cached_property
    def body(self) -> Body | None:
        return None if self.closed else find_body(self.mesh, self._all_lines, self.free_stream)

    @cached_property
    def kind(self) -> Kind:
        if self.body:
            return "body"
        height = np.ptp(self.mesh.in_plane(self.mesh.points)[:, 1])
        line = self.main_line
        if line and self.bubble.length > _LEAST_BUBBLE * min(height, line.widths.sum()):
            return "bubble"
        return "duct" if self.enclosed else "attached"

    @cached_property
    def enclosed(self) -> bool:
        """Whether walls confine the flow, so that it loses pressure on its way."""
        sides = {line.side for line in self.lines if not line.on_body}
        round_pipe = bool(self.mesh.wedge_angle) and -1 in sides
        return self.cyclic or round_pipe or len(sides) == 2

    @property
    def closed(self) -> bool:
        """Whether nothing flows through, as in a stirred tank or a heated room."""
        flux = self.state.opening_flux
        return flux is not None and not (flux < 0).any() and not self.cyclic

    @property
    def density(self) -> float:
        """What gives the state's pressures and stresses the case's units."""
        return self.state.density or 1.0

    @property
    def cyclic(self) -> bool:
        return bool(self.mesh.flow_periods[0])

    @cached_property
    def developed(self) -> bool:
        """Whether nothing changes along the flow."""
        return self.kind == "duct" and self.cyclic and not scales.has_relief(self.mesh, self.lines)

    @property
    def has_sharp_edge(self) -> bool:
        return bool(self.main_line and len(self.main_line.edges))

    @cached_property
    def free_stream(self) -> Floats:
        """(3,) the velocity with which the flow arrives."""
        return scales.free_stream(self.mesh, self.state)

    @cached_property
    def length(self) -> float:
        """H: the size of what the turbulence lives on."""
        return self.given.length or self.estimated_length

    @cached_property
    def estimated_length(self) -> float:
        """H without any option, for all that none may move."""
        # Far from the origin, x/H would magnify the round-off that H has from the coordinates.
        noise = 10 * np.spacing(np.abs(self.mesh.points).max())
        return round(self._own_length(), int(-np.log10(noise)))

    def _own_length(self) -> float:
        if self.body:
            return self.body.height
        line = self.main_line
        shaped = line is not None and not line.winds and scales.has_relief(self.mesh, [line])
        if line and shaped and self.kind == "bubble":
            return scales.relief(line)
        if line is None or self.enclosed:
            layer = scales.half_height(self.mesh, self.lines)
        else:
            layer = scales.boundary_layer(self.mesh, line, self.state)
        return scales.bump_or_layer(line, layer) if line and shaped else layer

    @cached_property
    def velocity(self) -> float:
        """U: the free stream's speed, or the bulk velocity through the narrowest section."""
        if self.given.velocity:
            return self.given.velocity
        if speed := coefficient_entry(self.given.force_coefficients).get("magUInf"):
            return float(speed)
        if self.closed:
            return scales.stirring_speed(self.mesh, self.state)
        if self.developed:
            return scales.bulk_velocity(self.mesh, self.state.U)
        if not self.cyclic and (self.body or not self.enclosed):
            return float(np.linalg.norm(self.free_stream))
        return scales.velocity_scale(self.mesh, self.state)

    @cached_property
    def stations(self) -> tuple[float, ...]:
        """x/H, or z/H in a cross-section."""
        if self.given.stations:
            return tuple(self.given.stations)
        bubble = self.bubble if self.kind == "bubble" else None
        return default_stations(
            self.mesh, self.length, self.main_line, self.body, bubble, self.developed
        )

    @cached_property
    def force_scales(self) -> ForceScales | None:
        """None where there is nothing to take Cd and Cl of."""
        entry = coefficient_entry(self.given.force_coefficients)
        return force_scales(self.mesh, self.body, self.free_stream, entry, self.given.forces)

    def friction(self, state: FlowState) -> Floats:
        """(w,) Cf on all walls, negative where the flow is reversed."""
        downstream = state.wall_shear @ self.mesh.frame.axes[0]
        shear = np.linalg.norm(state.wall_shear, axis=1)
        shear[downstream < -_ACROSS * shear] *= -1
        for line in self.lines:
            shear[line.faces] = line.shear(state)
        return np.asarray(shear / self.head)

    def pressure(self, state: FlowState) -> Floats:
        """(w,) Cp on all walls."""
        pressure = wall_pressure(self.mesh, state) - state.hydrostatic(self.mesh.walls.centres)
        return (pressure - self._datum(state, pressure)) / self.head

    @property
    def on_walls(self) -> dict[str, Callable[[FlowState], Any]]:
        """How each quantity of the walls' faces is read from a state."""
        heat = {"q": attrgetter("wall_heat_flux")} if self.state.T is not None else {}
        return {"Cf": self.friction, "Cp": self.pressure, **heat}

    @property
    def head(self) -> float:
        return self.velocity**2 / 2

    @property
    def datum(self) -> str:
        """Where Cp is zero, in words."""
        if self.body and not self.cyclic:
            return "the free stream"
        end = "last" if self.kind == "attached" else "first"
        return f"the {end} face of {self.main_line.name}" if self.main_line else "p = 0"

    def _datum(self, state: FlowState, pressure: Floats) -> float:
        flux, total = state.opening_flux, state.opening_total_pressure
        if self.body and not self.cyclic:
            if flux is None or total is None or not (flux < 0).any():
                return 0.0
            arriving = mean_total_pressure(flux, total, flux < 0)
            return arriving - float(self.free_stream @ self.free_stream) / 2
        if self.main_line is None:
            return 0.0
        # The pressure at a plate's leading edge is singular.
        return float(pressure[self.main_line.faces[-1 if self.kind == "attached" else 0]])


def wall_pressure(mesh: Mesh, state: FlowState) -> Floats:
    """(w,) on the faces, or beside them in a record that lacks it."""
    return state.p[mesh.walls.cells] if state.wall_pressure is None else state.wall_pressure


def mean_total_pressure(flux: Floats, total_pressure: Floats, faces: Bools) -> float:
    """Weighted by the flow through `faces`."""
    return float(np.average(total_pressure[faces], weights=flux[faces]))
