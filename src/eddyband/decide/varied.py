"""What one uncertain input does to a flow."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from eddyband.arrays import Floats
from eddyband.fields import FlowState
from eddyband.geometry.survey import Given, Survey
from eddyband.record import Record
from eddyband.solve.member import Member

#: Takes some numbers from a solution, on the scales of a survey.
Reader = Callable[[Survey, FlowState], Floats]


@dataclass(frozen=True, eq=False)
class Varied(Record):
    name: str
    size: float  #: one sigma, as a fraction or in degrees
    more: Member
    less: Member
    notices: tuple[str, ...] = ()

    def slope(self, survey: Survey, centre: FlowState, read: Reader) -> Floats:
        """The change with one sigma of the input, by a central difference where it can be."""
        nominal = read(survey, centre)
        changes = [
            sign * (read(self._survey(survey, sign), solve.state) - nominal)
            for sign, solve in ((1, self.more), (-1, self.less))
            if solve.state
        ]
        counts = np.isfinite(changes).sum(axis=0)
        return np.asarray(np.nansum(changes, axis=0) / np.where(counts, counts, np.nan))

    def _survey(self, survey: Survey, sign: int) -> Survey:
        """Coefficients are on the stream as it then is: on its speed, and along and across it."""
        mesh, given, change = survey.mesh, pinned(survey), sign * self.size
        factor = 1 + change if self.name == "speed" else 1
        degrees = change if self.name == "angle" else 0
        turn = Rotation.from_rotvec(degrees * mesh.frame.axes[2], degrees=True).as_matrix()
        forces = {
            key: (turn @ value).tolist() if key.endswith("direction") and value else value
            for key, value in given.forces.items()
        }
        if mesh.free_stream is not None:
            mesh = replace(mesh, free_stream=factor * turn @ mesh.free_stream)
        return Survey(
            mesh, survey.state, replace(given, velocity=factor * survey.velocity, forces=forces)
        )


def pinned(survey: Survey) -> Given:
    """With all that was estimated, so that another survey has the same scales."""
    given = replace(survey.given, length=survey.length, velocity=survey.velocity)
    if not (scales := survey.force_scales):
        return given
    forces = {"patches": scales.patches, "area": scales.area, "drag_direction": list(scales.drag)}
    lift = {} if scales.lift is None else {"lift_direction": list(scales.lift)}
    return replace(given, forces=forces | lift)
