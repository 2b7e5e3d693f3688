"""A flow's results, loaded for its tables and figures."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from eddyband.arrays import Bools, Floats
from eddyband.assess.study import EnsemblePlan, FlowPlan
from eddyband.decide.suggestions import Suggestions
from eddyband.ensemble.band import Band
from eddyband.ensemble.statistics import Statistics
from eddyband.fields import FlowState
from eddyband.geometry.inspection import Inspection
from eddyband.model.interface import Trained
from eddyband.model.kinds import open_model
from eddyband.model.prediction import Prediction
from eddyband.observe.flow_data import FlowData, Quantity
from eddyband.solve.member import Member

#: Those that the paper scores. `FlowResults.scored` has all of a flow's.
SCORED: tuple[Quantity, ...] = ("k", "Ux")


@dataclass(frozen=True, eq=False)
class EnsembleResults:
    plan: EnsemblePlan
    model: Trained
    prediction: Prediction
    statistics: Statistics
    band: Band | None
    best_possible: FlowState | None  #: None without an inversion, or if that solve failed
    suggestions: Suggestions | None = None  #: of a live model

    @classmethod
    def load(cls, plan: EnsemblePlan) -> Self:
        files = plan.files
        return cls(
            plan,
            open_model(files["model"]),
            Prediction.load(files["prediction"]),
            Statistics.load(files["statistics"]),
            Band.load(files["band"]) if "band" in files else None,
            Member.load(files["best_possible"]).state if "best_possible" in files else None,
            Suggestions.load(files["suggestions"]) if "suggestions" in files else None,
        )

    @property
    def is_live(self) -> bool:
        return self.statistics.interpolation is not None

    @property
    def magnification(self) -> float | None:
        return self.band.magnification if self.band else None

    def sigmas(self, name: str) -> dict[str, Any]:
        """The `ensemble` spread of a field or a named quantity, then its `calibrated` band."""
        if name == "secondary":
            across, spanwise = self.sigmas("Uy"), self.sigmas("Uz")
            return {band: np.column_stack([across[band], spanwise[band]]) for band in across}
        found = {
            "ensemble": self.statistics.sigmas.get(name),
            "calibrated": self.band.sigma(name) if self.band else None,
        }
        return {band: sigma for band, sigma in found.items() if sigma is not None}

    def error_bars(self, name: str) -> dict[str, Any]:
        """`sigmas`, without the spread of members that were solved at a fraction of their size."""
        return dict([self.widest(name)]) if self.magnification else self.sigmas(name)

    def widest(self, name: str) -> tuple[str, Any]:
        """The last of `sigmas`: the one to show, if there is room for one alone."""
        return self.sigmas(name).popitem()


@dataclass(frozen=True, eq=False)
class FlowResults(FlowData):
    plan: FlowPlan

    def ensembles(self) -> Iterator[EnsembleResults]:
        """One at a time, so that memory does not grow with the study."""
        return map(EnsembleResults.load, self.plan.ensembles)

    @property
    def own_model(self) -> str:
        """The turbulence model that SST has replaced, if any."""
        path = self.plan.case_summary
        return str(json.loads(Path(path).read_bytes()).get("own_model", "")) if path else ""

    @property
    def inspection(self) -> Inspection:
        path = self.plan.files.get("inspection")
        return Inspection.load(path) if path else Inspection()

    @property
    def axis_name(self) -> str:
        return self.mesh.frame.name(0)

    @property
    def scored(self) -> tuple[Quantity, ...]:
        if self.mesh.is_cross_section:
            return (*SCORED, "Uy", "Uz", "secondary")
        if self.survey.developed:
            return SCORED
        return (*SCORED, "Uy") if self.mesh.two_dimensional else (*SCORED, "Uy", "Uz")

    @property
    def synthetic(self) -> bool:
        return bool(self.reference and self.reference.synthetic)

    @property
    def title(self) -> str:
        return _marked(self.plan.title or self.plan.name, self.synthetic)

    @property
    def hf_label(self) -> str:
        """What the high-fidelity reference is called; empty without one."""
        if self.reference:
            return _marked(self.reference.label, self.synthetic)
        return self.plan.reference_label if self.plan.measurements else ""

    @property
    def regions(self) -> dict[str, Bools]:
        return {"mask": self.mask, "full": np.ones_like(self.mask)}

    def truths(self, ensemble: EnsembleResults, quantity: Quantity) -> dict[str, Floats]:
        """Those of `hf` and `best_possible` that exist."""
        truths = {} if (hf := self.hf(quantity)) is None else {"hf": hf}
        if ensemble.best_possible:
            truths["best_possible"] = self.values(ensemble.best_possible, quantity)
        return truths


def _marked(text: str, synthetic: bool) -> str:
    return f"{text} (synthetic)" if synthetic and "synthetic" not in text.lower() else text
