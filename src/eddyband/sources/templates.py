"""Our own cases, by name: cases/templates.toml gives the parameters of each."""

import math
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from eddyband.errors import EddybandError
from eddyband.foam.tools import run_tool
from eddyband.foam.writer import amend
from eddyband.paths import workflow_root
from eddyband.sources.hill import Hill
from eddyband.sources.template_case import (
    TemplateCase,
    heat,
    recycle,
    roughen,
    wall_conditions,
)
from eddyband.sources.validation.files import DataSet

# A cyclic flow starts nearer to its developed state.
_DEVELOPED_K, _DEVELOPED_OMEGA = 3e-3, 1.0
_CYCLIC = ("channel", "pipe", "duct")
_WEDGE_SLOPE = 0.02  # of each side, as in cases/pipe
_UNIT_SOURCE = {
    "type": "scalarSemiImplicitSource",
    "selectionMode": "all",
    "volumeMode": "specific",
    "injectionRateSuSp": {"T": "(1 0)"},
}


@dataclass(frozen=True)
class Shape(TemplateCase):
    """A channel, pipe, duct, plate, step or jet, at a bulk or inlet velocity of 1."""

    shape: str  #: its folder in cases/
    cells: tuple[int, int]  #: along and across the flow; for a duct, along both sides
    reynolds: float  #: 1 / nu
    wall_grading: float  #: the largest cell height over that at the wall
    wall_functions: bool = False
    layers: int = 1  #: of cells across a step's span. With several, walls close its sides.
    span: float = 4.0  #: between those walls
    roughness: float = 0.0  #: the height Ks of sand grains. It needs wall functions.
    intensity: float = 0.01  #: of the turbulence at an inlet
    viscosity_ratio: float = 10  #: nut / nu at an inlet
    axisymmetric: bool = False  #: of a jet
    upwind: bool = False  #: for k and omega, where a limiter would keep switching
    top_speed: float = 0.0  #: at which a channel's top wall slides downstream
    prandtl: float = 0.0  #: of a heated flow, which needs the route `own`

    @property
    def files(self) -> list[Path]:
        heated = self.folder.with_name("heated").glob("*/*") if self.prandtl else ()
        return sorted([*super().files, *heated])

    def write(self, case: Path) -> None:
        """Write the case with its mesh and uniform start fields into a new folder."""
        columns, rows = self.cells
        cyclic = self.shape in _CYCLIC
        inlet_k = 1.5 * self.intensity**2
        inlet_omega = inlet_k * self.reynolds / self.viscosity_ratio
        step_grading = self.wall_grading / 6  # so that the cells at the lip match
        half_span = 0.1 if self.layers == 1 else self.span / 2
        parameters = {
            "layers": self.layers,
            "back": -half_span,
            "front": half_span,
            "sides": "empty" if self.layers == 1 else "wall",
            "columns": columns,
            "fewColumns": columns // 3,
            "rows": rows,
            "stepRows": 2 * round(0.45 * rows),
            "fromWall": self.wall_grading,
            "toWall": 1 / self.wall_grading,
            "fromStepWall": step_grading,
            "toStepWall": 1 / step_grading,
            "viscosity": 1 / self.reynolds,
            "startK": _DEVELOPED_K if cyclic else inlet_k,
            "startOmega": _DEVELOPED_OMEGA if cyclic else inlet_omega,
        }
        if self.shape == "jet":
            parameters |= self._jet_span()
        self.copy(case, parameters | wall_conditions(self.wall_functions))
        if self.roughness:
            roughen(case, self.roughness)
        if self.top_speed:
            sliding = {"type": "fixedValue", "value": f"uniform ({self.top_speed} 0 0)"}
            amend(case / "0/U", {"boundaryField": {"topWall": sliding}})
        if self.upwind:
            schemes = dict.fromkeys(("div(phi,k)", "div(phi,omega)"), "bounded Gauss upwind")
            amend(case / "system/fvSchemes", {"divSchemes": schemes})
        if self.shape in ("jet", "impinging"):
            amend(case / "0/U", {"internalField": "uniform (0 0 0)"})
        if self.shape == "impinging":
            recycle(case)
        if self.prandtl:
            heat(case, self.prandtl)
        if self.prandtl and cyclic:
            amend(case / "system/fvOptions", {"heatSource": _UNIT_SOURCE})
        run_tool("blockMesh", case=case, log=case / "log.blockMesh")

    def _jet_span(self) -> dict[str, float | str]:
        """The z of the mesh's two sides, at each height that cases/jet has vertices at."""
        kinds = ("wedge", "empty") if self.axisymmetric else ("empty", "symmetryPlane")
        parameters: dict[str, float | str] = dict(zip(("sides", "axis"), kinds, strict=True))
        for name, y in {"Axis": 0, "Lip": 0.5, "Core": 6, "Edge": 40}.items():
            half_span = _WEDGE_SLOPE * y if self.axisymmetric else 0.1
            parameters |= {f"y{name}": y, f"back{name}": -half_span, f"front{name}": half_span}
        return parameters | {"nozzleRows": self.cells[1] // 3}


@dataclass(frozen=True)
class Replica(TemplateCase):
    """The case of a validation flow."""

    shape = "replica"
    replica: str  #: its builder
    data: DataSet = field(repr=False)  #: what that reads; without a name if it reads nothing
    keys: dict[str, float]  #: the builder's own
    fineness: float = 1.0
    wall_cell: float = 0.0  #: the least height of a cell, for wall functions; 0 resolves the walls

    def write(self, case: Path) -> None:
        """Write the case with its mesh, inlet and start fields into a new folder."""
        from eddyband.sources.replicas.builders import BUILDERS  # scipy is slow to load
        from eddyband.sources.replicas.lattice import Lattice
        from eddyband.sources.replicas.wall_functions import coarsened

        layout = BUILDERS[self.replica](self.data, self.fineness, **self.keys)
        if isinstance(layout, Lattice):
            start, wall_functions = layout.inflow(np.ones(1)), layout.wall_functions
        else:
            layout = coarsened(layout, self.wall_cell) if self.wall_cell else layout
            start, wall_functions = layout.inflow, self.wall_cell > 0
        parameters = {"viscosity": layout.nu, "startK": start.k[-1], "startOmega": start.omega[-1]}
        self.copy(case, parameters | wall_conditions(wall_functions))
        layout.write(case)


_parsed = cache(tomllib.loads)  # planning asks for each template many times


def template(name: str, data: Path | None = None) -> Hill | Shape | Replica:
    """`name` may change numbers, as `diffuser,angle=7` does. `data` is a copy of the data."""
    name, *changes = (part.strip() for part in name.split(","))
    path = workflow_root() / "cases/templates.toml"
    templates = _parsed(path.read_text(encoding="utf-8"))
    if name not in templates:
        raise EddybandError(f"There is no template:{name}. {path} has {', '.join(templates)}.")
    keys = dict(templates[name])
    keys = templates.get(keys.pop("like", None), {}) | keys
    keys |= dict(_changed(name, keys, change) for change in changes)
    if "replica" in keys:
        builder, data_set = keys.pop("replica"), DataSet(keys.pop("data", ""), data)
        fineness, wall_cell = keys.pop("fineness", 1.0), keys.pop("wall_cell", 0.0)
        return Replica(builder, data_set, keys, fineness, wall_cell)
    keys |= {"cells": tuple(keys["cells"])}
    return Shape(**keys) if "shape" in keys else Hill(**keys)


def _changed(name: str, keys: Mapping[str, Any], change: str) -> tuple[str, float]:
    key, _, text = (part.strip() for part in change.partition("="))
    numbers = [each for each, value in keys.items() if type(value) in (int, float)]
    with suppress(ValueError):
        if key in numbers and math.isfinite(value := float(text)):
            return key, int(value) if value.is_integer() else value
    raise EddybandError(
        f"template:{name} cannot take {change!r}. Write KEY=NUMBER, with a decimal point, for "
        f"any of: {', '.join(numbers) or 'none'}."
    )
