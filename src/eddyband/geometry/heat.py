"""The heat that walls give to the fluid, and the temperature with which that leaves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eddyband.arrays import Bools
from eddyband.fields import FlowState
from eddyband.geometry.names import ALL, Readings, name_of
from eddyband.geometry.scales import ports
from eddyband.geometry.survey import Survey

_LEAST_DIFFERENCE = 1e-3  # of the flow's range of temperatures


@dataclass(frozen=True, eq=False)
class Heat:
    """Of a flow that has a temperature."""

    survey: Survey

    def read(self, state: FlowState) -> Readings:
        """`Q` is a patch's heat flow, `q` its mean flux, and `Nu` is on H and `_difference`."""
        assert state.wall_heat_flux is not None
        assert state.wall_conductivity is not None
        walls = self.survey.mesh.walls
        for name, faces in self._heated.items():
            areas = walls.areas[faces]
            flux = float(np.average(state.wall_heat_flux[faces], weights=areas))
            yield name_of("Q", name), flux * float(areas.sum())
            yield name_of("q", name), flux
            yield name_of("Twall", name), self._wall_temperature(state, faces)
            if name in self._with_nusselt:
                conductivity = float(np.average(state.wall_conductivity[faces], weights=areas))
                gradient = self._difference(state, faces) / self.survey.length
                yield name_of("Nu", name), abs(flux / (conductivity * gradient))
        for name, faces in self._outlets.items():
            yield name_of("Tout", name), self._mixed(state, faces)

    def datum(self, state: FlowState) -> float:
        """The temperature of the inflow, or else the mean of all."""
        assert state.T is not None
        if self._inflow.any():
            return self._mixed(state, self._inflow)
        mesh = self.survey.mesh
        carried = np.abs(state.U @ mesh.frame.axes[0]) if self.survey.cyclic else 1
        return float(np.average(state.T, weights=mesh.volumes * carried))

    def _difference(self, state: FlowState, faces: Bools) -> float:
        """From the `datum`. In a closed room, from its hottest wall to its coldest."""
        if self._inflow.any() or self.survey.cyclic or len(self._heated) < 2:
            return self._wall_temperature(state, faces) - self.datum(state)
        return float(
            np.ptp([self._wall_temperature(state, each) for each in self._heated.values()])
        )

    @cached_property
    def _heated(self) -> dict[str, Bools]:
        walls, flux = self.survey.mesh.walls, self.survey.state.wall_heat_flux
        assert flux is not None
        patches = {name: walls.patch == index for index, name in enumerate(walls.names)}
        return {name: faces for name, faces in patches.items() if flux[faces].any()}

    @cached_property
    def _with_nusselt(self) -> set[str]:
        state = self.survey.state
        assert state.T is not None
        least = _LEAST_DIFFERENCE * np.ptp(state.T)
        return {
            n for n, faces in self._heated.items() if abs(self._difference(state, faces)) > least
        }

    @cached_property
    def _inflow(self) -> Bools:
        return self._ports[0]

    @cached_property
    def _ports(self) -> tuple[Bools, Bools]:
        openings, flux = self.survey.mesh.openings, self.survey.state.opening_flux
        assert openings
        assert flux is not None
        return ports(openings.patch, flux)

    @cached_property
    def _outlets(self) -> dict[str, Bools]:
        openings, leaving = self.survey.mesh.openings, self._ports[1]
        assert openings
        each = {openings.names[i]: openings.patch == i for i in np.unique(openings.patch[leaving])}
        return ({ALL: leaving} if each else {}) | (each if len(each) > 1 else {})

    def _wall_temperature(self, state: FlowState, faces: Bools) -> float:
        assert state.wall_T is not None
        return float(np.average(state.wall_T[faces], weights=self.survey.mesh.walls.areas[faces]))

    @staticmethod
    def _mixed(state: FlowState, faces: Bools) -> float:
        assert state.opening_T is not None
        assert state.opening_flux is not None
        return float(np.average(state.opening_T[faces], weights=state.opening_flux[faces]))
