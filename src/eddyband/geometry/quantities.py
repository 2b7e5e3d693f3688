"""The named numbers that are taken from each solution: forces, losses and probes.

To add one, yield it from a method of `Gauges`: its statistics and its row in a table follow.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from eddyband.arrays import Bools, Floats
from eddyband.fields import FlowState
from eddyband.geometry.heat import Heat
from eddyband.geometry.machines import drive, turning_rates
from eddyband.geometry.names import MONITOR, Readings, name_of
from eddyband.geometry.samples import PEAK_SHEAR, Samples, probed_fields
from eddyband.geometry.scales import ports
from eddyband.geometry.survey import Survey, mean_total_pressure, wall_pressure

AXIAL = "Faxial"  #: downstream, on the full turn of which a wedge is a slice
STREAMWISE = "Fstream"  #: downstream, where that is along none of the case's axes


@dataclass(frozen=True, eq=False)
class Gauges:
    """All is in the case's axes and units. So an incompressible flow's are per unit density."""

    survey: Survey

    def read(self, state: FlowState) -> dict[str, float]:
        """The same names, in the same order, for every state of a flow."""
        parts = [self._forces, self._coefficients, self._losses, self._secondary, self._samples]
        parts += [self._moment, self._recovery, self._split, self._drive, self._heat, _monitors]
        parts.append(self._peak_shear)
        return {name: float(value) for part in parts for name, value in part(state)}

    def shifted(self, state: FlowState, error: FlowState) -> Iterator[FlowState]:
        """`state` moved by `error`, once for each axis, so that all faces push its force one way.

        The largest change of a quantity among these is its error if the local errors add up.
        """
        mesh, directions = self.survey.mesh, np.ones((len(state.wall_shear), 3))
        for line in self.survey.lines:
            directions[line.faces] = np.sign(line.tangents)
        signs: dict[str, Floats | float] = {"wall_shear": directions, "opening_flux": 0.0}
        if state.opening_flux is not None:
            signs["opening_total_pressure"] = -np.sign(state.opening_flux)
        for normal in mesh.walls.normals.T:
            signs["wall_pressure"] = np.sign(normal)
            moved = {
                name: values + signs.get(name, 1.0) * getattr(error, name)
                for name, values in vars(state).items()
                if values is not None and getattr(error, name) is not None
            }
            yield replace(state, **moved)

    @cached_property
    def samples(self) -> Samples:
        return Samples(self.survey.mesh, self.survey.given.probes, self.survey.given.lines)

    def fields(self, state: FlowState) -> dict[str, Floats]:
        """Those that probes and lines read."""
        return probed_fields(state.U, state.p * self.survey.density, state.k, state.T)

    @cached_property
    def ports(self) -> tuple[Bools, Bools] | None:
        """(o,) the faces of the inlets and of the outlets of a flow between walls."""
        openings, flux = self.survey.mesh.openings, self.survey.state.opening_flux
        if not self.survey.enclosed or openings is None or flux is None:
            return None
        inlets, outlets = ports(openings.patch, flux)
        return (inlets, outlets) if inlets.any() and outlets.any() else None

    @property
    def area_ratio(self) -> float:
        """Of the outlets to the inlets, or 1 without any."""
        if not (self.ports and (openings := self.survey.mesh.openings)):
            return 1.0
        inlet, outlet = (openings.areas[faces].sum() for faces in self.ports)
        return float(outlet / inlet)

    def _loads(self, state: FlowState) -> dict[str, Floats]:
        """The force (w, 3) on each face and its parts, by the ending of their names."""
        walls = self.survey.mesh.walls
        traction = state.wall_shear if state.wall_traction is None else state.wall_traction
        pressure = (wall_pressure(self.survey.mesh, state) * walls.areas)[:, None] * walls.normals
        viscous = traction * walls.areas[:, None]
        return {"": pressure + viscous, "_pressure": pressure, "_viscous": viscous}

    def _forces(self, state: FlowState) -> Readings:
        mesh, walls, loads = self.survey.mesh, self.survey.mesh.walls, self._loads(state)

        directions: dict[str, Floats] = dict(zip(("Fx", "Fy", "Fz"), np.eye(3), strict=True))
        if (axis := mesh.wedge_axis) is not None:
            along = axis if axis @ mesh.frame.axes[0] >= 0 else -axis
            directions[AXIAL] = 2 * np.pi / mesh.wedge_angle * along
        if mesh.frame.is_oblique:
            directions[STREAMWISE] = mesh.frame.axes[0]
        sums = {
            force + part: np.bincount(walls.patch, load @ direction, len(walls.names))
            * self.survey.density
            for force, direction in directions.items()
            for part, load in loads.items()
        }
        for index, patch in enumerate(walls.names):
            yield from ((name_of(force, patch), of[index]) for force, of in sums.items())
        yield from ((name_of(force), of.sum()) for force, of in sums.items())

    def _coefficients(self, state: FlowState) -> Readings:
        survey, walls = self.survey, self.survey.mesh.walls
        if (wetted := walls.areas * walls.no_slip).any():
            yield name_of("Cf"), float(np.average(survey.friction(state), weights=wetted))
        if (scales := survey.force_scales) is None:
            return
        loads = self._loads(state)
        for quantity, direction in (("Cd", scales.drag), ("Cl", scales.lift)):
            for part, load in loads.items() if direction is not None else ():
                force = load[scales.faces].sum(axis=0) @ np.asarray(direction)
                yield name_of(quantity + part), force / (survey.head * scales.area)

    def _losses(self, state: FlowState) -> Readings:
        """The driving gradient of a cyclic flow, or the fall of the total pressure."""
        flux, total = state.opening_flux, state.opening_total_pressure
        before = self.survey.state.opening_flux
        if self.survey.state.forcing:
            yield name_of("dp"), state.forcing
        elif before is not None and flux is not None and total is not None and before.any():
            entering, leaving = self.ports or (before < 0, before > 0)
            levels = [mean_total_pressure(flux, total, faces) for faces in (entering, leaving)]
            yield name_of("dp"), (levels[0] - levels[1]) * self.survey.density

    def _moment(self, state: FlowState) -> Readings:
        """Positive if it raises the nose."""
        survey, scales = self.survey, self.survey.force_scales
        if scales and scales.lift is not None and (pivot := scales.pivot):
            arms = survey.mesh.walls.centres[scales.faces] - pivot.point
            moment = np.cross(arms, self._loads(state)[""][scales.faces]).sum(axis=0)
            pitching = moment @ np.cross(scales.lift, scales.drag)
            yield name_of("Cm"), pitching / (survey.head * scales.area * pivot.length)

    def _recovery(self, state: FlowState) -> Readings:
        """The rise of the mean static pressure, over the head of the inlets' bulk velocity."""
        openings, flux = self.survey.mesh.openings, state.opening_flux
        if self.ports and openings and flux is not None:
            weight = state.hydrostatic(self.survey.mesh.centres[openings.cells])
            pressure = state.p[openings.cells] - weight
            areas, (inlets, _) = openings.areas, self.ports
            before, after = (np.average(pressure[each], weights=areas[each]) for each in self.ports)
            speed = flux[inlets].sum() / areas[inlets].sum()
            yield name_of("Cpr"), (after - before) / (speed**2 / 2)

    def _split(self, state: FlowState) -> Readings:
        """The share of the flow that leaves by each outlet, if there are several."""
        openings, flux = self.survey.mesh.openings, state.opening_flux
        if self.ports and openings and flux is not None:
            outlets, rates = (
                np.unique(openings.patch[self.ports[1]]),
                np.bincount(openings.patch, flux),
            )
            for patch in outlets if len(outlets) > 1 else ():
                yield name_of("split", openings.names[patch]), rates[patch] / rates[outlets].sum()

    def _drive(self, state: FlowState) -> Readings:
        if self._turning_rates:
            loads = self._loads(state)[""] * self.survey.density
            yield from drive(self.survey.mesh, self._turning_rates, loads)

    @cached_property
    def _turning_rates(self) -> dict[int, float]:
        return turning_rates(self.survey.mesh)

    def _heat(self, state: FlowState) -> Readings:
        if state.T is not None and self.heat:
            yield from self.heat.read(state)

    @cached_property
    def heat(self) -> Heat | None:
        return None if self.survey.state.T is None else Heat(self.survey)

    def _secondary(self, state: FlowState) -> Readings:
        """The fastest flow within a duct's section, over U."""
        if self.survey.mesh.is_cross_section:
            speed = np.linalg.norm(self.survey.mesh.in_plane(state.U), axis=1)
            yield name_of("secondary"), speed.max() / self.survey.velocity

    def _samples(self, state: FlowState) -> Readings:
        if self.survey.given.probes or self.survey.given.lines:
            yield from self.samples.read(self.fields(state))

    def _peak_shear(self, state: FlowState) -> Readings:
        walls, shear = self.survey.mesh.walls, np.linalg.norm(state.wall_shear, axis=1)
        for index, patch in enumerate(walls.names):
            peak = shear[walls.patch == index].max(initial=0)
            yield name_of(PEAK_SHEAR, patch), peak * self.survey.density


def _monitors(state: FlowState) -> Readings:
    for index, value in enumerate(() if state.monitors is None else state.monitors):
        yield name_of(MONITOR, str(index)), value
