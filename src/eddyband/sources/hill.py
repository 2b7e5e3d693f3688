"""Periodic hills of any slope and resolution, meshed by blockMesh from cases/hill."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.polynomial.polynomial import polyval

from eddyband.arrays import Floats
from eddyband.foam.tools import run_tool
from eddyband.foam.writer import amend
from eddyband.sources.template_case import TemplateCase

# The hill of Almeida et al. (1993) as Mellen et al. (2000) repeat it: cubics in millimetres,
# each with the x at which it ends. The hill is 28 mm high.
_HEIGHT_MM = 28.0
_CUBICS = {
    9: (2.800000000000e1, 0.0, 6.775070969851e-3, -2.124527775800e-3),
    14: (2.507355893131e1, 9.754803562315e-1, -1.016116352781e-1, 1.889794677828e-3),
    20: (2.579601052357e1, 8.206693007457e-1, -9.055370274339e-2, 1.626510569859e-3),
    30: (4.046435022819e1, -1.379581654948e0, 1.945884504128e-2, -2.070318932190e-4),
    40: (1.792461334664e1, 8.743920332081e-1, -5.567361123058e-2, 6.277731764683e-4),
    54: (5.639011190988e1, -2.010520359035e0, 1.644919857549e-2, 2.674976141766e-5),
}
_DISCHARGE = 2 / 3  # flow rate over domain height, in the DNS of Xiao et al. (2020)
_PROFILE_POINTS = 2001


@dataclass(frozen=True)
class Hill(TemplateCase):
    """Lengths are in hill heights. x runs from crest to crest, and y up from the valley."""

    shape = "hill"
    cells: tuple[int, int]  #: along and across the channel
    reynolds: float = 10_595  #: 1 / nu
    alpha: float = 1.0  #: stretches the hill along x, after Xiao et al. (2020)
    length: float = 9.0
    height: float = 3.036
    mean_velocity: float | None = None  #: over the volume; by default that of Xiao et al.
    wall_grading: float = 50.0  #: cell height in mid-channel over that at the walls
    crest_grading: float = 2.0  #: cell length in the valley over that at the crest
    wall_functions: bool = False

    def wall(self, x: Floats) -> Floats:
        """The height of the lower wall."""
        mm = np.minimum(x, self.length - x) / self.alpha * _HEIGHT_MM
        pieces = np.select(
            [mm <= end for end in _CUBICS], [polyval(mm, c) for c in _CUBICS.values()]
        )
        heights: Floats = np.clip(pieces / _HEIGHT_MM, 0, 1)
        return heights

    def write(self, case: Path) -> None:
        """Write the case with its mesh and uniform start fields into a new folder."""
        x = np.linspace(0, self.length, _PROFILE_POINTS)
        y = self.wall(x)
        mean_depth = self.height - float(np.trapezoid(y, x)) / self.length

        def profile(z: float) -> str:
            points = zip(x[1:-1], y[1:-1], strict=True)
            return "(\n" + "".join(f"({a:.12g} {b:.12g} {z})\n" for a, b in points) + ")"

        parameters = {
            "length": self.length,
            "height": self.height,
            "columns": self.cells[0],
            "rows": self.cells[1],
            "viscosity": 1 / self.reynolds,
            "meanVelocity": self.mean_velocity or round(_DISCHARGE * self.height / mean_depth, 6),
            "fromCrest": self.crest_grading,
            "toCrest": 1 / self.crest_grading,
            "fromWall": self.wall_grading,
            "toWall": 1 / self.wall_grading,
            "backProfile": profile(-0.1),
            "frontProfile": profile(0.1),
        }
        self.copy(case, parameters)
        if self.wall_functions:
            for name, kind in {"k": "kqRWallFunction", "nut": "nutkWallFunction"}.items():
                amend(case / "0" / name, {"boundaryField": {"wall": {"type": kind}}})
        run_tool("blockMesh", case=case, log=case / "log.blockMesh")
