"""All tables of a study."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping

import numpy as np
import pandas as pd

from eddyband.assess.answers import answer_rows
from eddyband.assess.apriori import apriori_rows, basis_rows, inversion_rows
from eddyband.assess.budget_rows import budget_rows, grid_rows
from eddyband.assess.cautions import caution_rows
from eddyband.assess.comparisons import screening, stage_change
from eddyband.assess.live_trust import regime_rows
from eddyband.assess.measure_next_rows import measure_next_rows
from eddyband.assess.measured_rows import measured_rows
from eddyband.assess.named_rows import (
    bubble_rows,
    force_rows,
    line_rows,
    monitor_rows,
    probe_rows,
    quantity_rows,
    separation_rows,
    wall_rows,
)
from eddyband.assess.novelty_rows import novelty_error_rows, novelty_rows
from eddyband.assess.propagated import coverage_rows, member_rows, rmse_rows, width_rows
from eddyband.assess.results import EnsembleResults, FlowResults
from eddyband.assess.rows import TABLES, Row, as_frame, read_tables
from eddyband.assess.study import FlowPlan
from eddyband.assess.trust import trust_rows
from eddyband.assess.validation_rows import validation_rows, validation_sum_rows
from eddyband.geometry.force_scales import spelled
from eddyband.geometry.survey import Survey
from eddyband.model.interface import Trained


def flow_rows(flow: FlowResults) -> Iterator[Row]:
    """The set-up of a flow. Its domain is in units of H, and its steepest slope in degrees."""
    mesh, survey = flow.mesh, flow.survey
    scales = survey.force_scales
    domain = np.ptp(mesh.frame.vectors(mesh.points), axis=0) / flow.length
    yield {
        "title": flow.title,
        "source": flow.plan.source,
        "cells": mesh.cells,
        "mask_cells": int(flow.mask.sum()),
        "length": flow.length,
        "velocity": flow.velocity,
        "reynolds": flow.velocity * flow.length / flow.baseline.nu,
        "domain_x": domain[0],
        "domain_y": domain[1],
        "steepest_slope": _steepest_slope(survey),
        "periodic": survey.cyclic,
        "flow_rate": flow.plan.flow_rate,
        "synthetic": flow.synthetic,
        "kind": survey.kind,
        "baseline_route": flow.baseline.route,
        "density": flow.baseline.state.density,
        "own_model": flow.own_model,
        "chord": survey.body.chord if survey.body else None,
        "force_patches": ", ".join(scales.patches) if scales else "",
        "area": scales.area if scales else None,
        "drag_direction": spelled(scales.drag) if scales else "",
        "lift_direction": spelled(scales.lift) if scales and scales.lift is not None else "",
    }


def _steepest_slope(survey: Survey) -> float:
    if survey.main_line is None:
        return 0.0
    facing = survey.main_line.tangents @ survey.mesh.frame.axes[1]
    return float(np.degrees(np.arcsin(np.minimum(np.abs(facing), 1).max())))


def training_rows(name: str, model: Trained, trained_here: bool) -> Iterator[Row]:
    about = {
        "model": name,
        "training_flows": "+".join(model.training_flows),
        "synthetic": model.synthetic,
        "trained_here": trained_here,
    }
    for output, metrics in model.metrics.items():
        for metric, value in metrics.items():
            yield {**about, "output": output, "metric": metric, "value": value}


_OF_FLOW = {
    "flows": flow_rows,
    "inversion": inversion_rows,
    "basis": basis_rows,
    "cautions": caution_rows,
}
_OF_ENSEMBLE: dict[str, Callable[[FlowResults, EnsembleResults], Iterable[Row]]] = {
    "apriori": apriori_rows,
    "coverage": coverage_rows,
    "rmse": rmse_rows,
    "members": member_rows,
    "flow_features": bubble_rows,
    "answers": answer_rows,
    "trust": trust_rows,
    "regimes": regime_rows,
    "measure_next": measure_next_rows,
    "forces": force_rows,
    "monitors": monitor_rows,
    "separations": separation_rows,
    "walls": wall_rows,
    "probes": probe_rows,
    "quantities": quantity_rows,
    "lines": line_rows,
    "budget": budget_rows,
    "grids": grid_rows,
    "validation": validation_rows,
    "validation_sums": validation_sum_rows,
    "measured": measured_rows,
    "widths": width_rows,
    "novelty": novelty_rows,
    "novelty_error": novelty_error_rows,
}


def study_tables(
    plans: list[FlowPlan], left_out: Mapping[str, str] | None = None
) -> dict[str, pd.DataFrame]:
    """`left_out` gives the file in which each model's calibration recorded its errors."""
    rows: dict[str, list[Row]] = defaultdict(list)
    models = {}
    for flow in map(FlowResults.load, plans):
        about = {"flow": flow.plan.name, "hf_label": flow.hf_label}
        flow.measured.log_notes()
        for table, of_flow in _OF_FLOW.items():
            rows[table] += [about | row for row in of_flow(flow)]
        for ensemble in flow.ensembles():
            setting = ensemble.plan.setting
            models[ensemble.plan.model] = ensemble.model, ensemble.plan.trained_here
            if flow.inversion and not ensemble.best_possible and not ensemble.is_live:
                logging.getLogger(__name__).warning(
                    "The best-possible solve of %s with %s failed: nothing is scored against it.",
                    flow.plan.name,
                    setting,
                )
            own = {"setting": setting, "magnification": ensemble.magnification}
            for table, of_ensemble in _OF_ENSEMBLE.items():
                rows[table] += [about | own | row for row in of_ensemble(flow, ensemble)]
    rows["training"] = [row for name, of in models.items() for row in training_rows(name, *of)]
    for model, path in (left_out or {}).items():
        (errors,) = read_tables([path]).values()
        rows["left_out"] += [{"model": model, **row} for _, row in errors.iterrows()]
    tables = {table: as_frame(table, rows[table]) for table in TABLES}
    tables["stage_change"] = stage_change(plans, tables["rmse"], tables["coverage"])
    tables["screening"] = screening(tables["widths"])
    return tables
