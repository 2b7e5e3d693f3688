"""What is known of a flow before any model: its baseline, its reference and its measurements."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np

from eddyband.arrays import Bools, Floats
from eddyband.fields import Baseline, FlowState, Inversion, Mask, Reference
from eddyband.geometry.survey import GIVEN_KEYS, Given, Survey
from eddyband.mesh import Mesh
from eddyband.observe.flow_inputs import FlowInputs
from eddyband.observe.measured import Measured, Profile, read_measured
from eddyband.sources.reference.table import is_field

#: In the flow's frame. `b_xy` is the shear component of the whole anisotropy, `uv` that of the
#: Reynolds stress, and `secondary` is Uy and Uz together, in a duct's section.
Quantity = Literal["k", "Ux", "Uy", "Uz", "secondary", "b_xy", "uv"]
_COMPONENTS: dict[str, int | slice] = {"Ux": 0, "Uy": 1, "Uz": 2, "secondary": slice(1, 3)}


@dataclass(frozen=True, eq=False)
class FlowData:
    plan: FlowInputs
    mesh: Mesh
    baseline: Baseline
    mask: Bools
    reference: Reference | None
    inversion: Inversion | None

    @classmethod
    def load(cls, plan: FlowInputs) -> Self:
        files = plan.files
        return cls(
            plan,
            Mesh.load(files["mesh"]),
            Baseline.load(files["baseline"]),
            Mask.load(files["mask"]).inside,
            Reference.load(files["reference"]) if "reference" in files else None,
            Inversion.load(files["inversion"]) if "inversion" in files else None,
        )

    @cached_property
    def survey(self) -> Survey:
        keys = self.plan.model_dump(include=set(GIVEN_KEYS))
        return Survey(self.mesh, self.baseline.state, Given.read(keys, self.plan.case_summary))

    @property
    def length(self) -> float:
        return self.survey.length

    @property
    def velocity(self) -> float:
        return self.survey.velocity

    @cached_property
    def hf_on_cells(self) -> bool:
        """False for a table that is compared at its own points."""
        if table := self.plan.reference_table:
            return is_field(Path(table).expanduser(), dict(self.plan.reference_options))
        return self.reference is not None and bool(np.isfinite(self.reference.U).any())

    @cached_property
    def tables(self) -> list[dict[str, Any]]:
        """The file and the options of each that is compared at its own points."""
        tables = [dict(keys) for keys in self.plan.measurements]
        if (table := self.plan.reference_table) and not self.hf_on_cells:
            tables.insert(0, dict(self.plan.reference_options, file=table))
        return tables

    @cached_property
    def measured(self) -> Measured:
        return read_measured(self.survey, self.tables, self.reference)

    def values(self, state: FlowState, quantity: Quantity) -> Floats:
        if quantity in _COMPONENTS:
            return self._component(state.U, quantity)
        if quantity == "k":
            return state.k
        return self._shear(state.stress if quantity == "uv" else state.anisotropy)

    def hf(self, quantity: Quantity) -> Floats | None:
        """The reference, with NaN in cells that it does not cover; None if it lacks this."""
        reference = self.reference
        if reference is None or not self.hf_on_cells:
            return None
        if quantity in _COMPONENTS:
            return self._component(reference.U, quantity)
        if quantity == "k":
            return reference.k
        if reference.k is None or reference.tau is None:
            return None
        shear = self._shear(reference.tau)
        if quantity == "uv":
            return shear
        return np.asarray(shear / (2 * np.where(reference.k > 0, reference.k, np.nan)))

    def measured_values(self, profile: Profile, quantity: Quantity) -> Floats:
        """(m,) NaN where it was not measured."""
        if quantity in ("Ux", "Uy", "Uz"):
            direction = self.mesh.frame.axes["xyz".index(quantity[1])]
            needed = direction != 0  # the other components may not have been measured
            return np.asarray(profile.U[:, needed] @ direction[needed])
        if quantity == "uv":
            return profile.shear
        if quantity == "b_xy":
            return np.asarray(profile.shear / (2 * np.where(profile.k > 0, profile.k, np.nan)))
        return profile.k if quantity == "k" else np.full_like(profile.k, np.nan)

    def _shear(self, tensors: Floats) -> Floats:
        return self.mesh.frame.tensors(tensors)[:, 1]

    def _component(self, vectors: Floats, quantity: Quantity) -> Floats:
        return self.mesh.frame.vectors(vectors)[:, _COMPONENTS[quantity]]
