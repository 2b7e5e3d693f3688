"""What measurements teach a live model that is blind to their family.

Run it in the working folder of `./run ship_live`. Some of a flow's data stand for the measurements,
and the rest for the truth. Members are interpolated from the left-out solves, and the misfit is
fitted without the family. It writes results/assimilation.csv.
"""

import argparse
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from eddyband import paths
from eddyband.arrays import Floats, Ints
from eddyband.assess.left_out import scores
from eddyband.dag import live_plan
from eddyband.dag.configure import workflow_config
from eddyband.dag.study_plan import flow_inputs
from eddyband.decide.inference import Inference
from eddyband.decide.measure_next import best_among
from eddyband.decide.readings import DEFAULT_ERRORS, read, read_sigmas, readings_of
from eddyband.decide.suggestions import VELOCITY_FIELD
from eddyband.decide.updating import misfit_after
from eddyband.ensemble.live.statistics import LiveStatistics
from eddyband.fields import Mask
from eddyband.learn.live.blind import BlindSolves
from eddyband.learn.live.calibration import read_left_out
from eddyband.learn.live.left_out import at_points
from eddyband.learn.live.misfit_weights import fit_misfit
from eddyband.observe.flow_data import FlowData
from eddyband.observe.measured import read_measured
from eddyband.observe.observations import spread_over
from eddyband.observe.observed_flow import scored_points
from eddyband.observe.readings import Readings
from eddyband.sources.validation.buice import ROOF, buice_floor

CONFIG = workflow_config(paths.workflow_root(), {})
FLOWS = read_left_out(live_plan.left_out(CONFIG, "live"), live_plan.calibrating(CONFIG, "live"))
_FEW, _RANDOM_TRIES, _MOST = 3, 8, 1200
_SEPARATED = ("separation from a smooth wall", "a sharp step", "a body")
_NEIGHBOURS = (("bump_h31", "bump_h42"), ("bump_h31", "bump_h20"), ("bump_h42", "bump_h31"))
_WRONG_DATUM, _WRONG_SPEED = 0.15, 1.02

Row = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Blind:
    name: str
    family: str
    flow: FlowData
    before: LiveStatistics

    def learned(self, data: list[Readings]) -> Floats:
        """(members, modes) the amplitudes after these measurements."""
        survey, design = self.flow.survey, self.before.design
        mean, covariance = Inference(survey, design, self.before.misfit, [], data).moments
        return np.asarray(mean + design.drawn @ np.linalg.cholesky(covariance).T)

    def with_members(self, amplitudes: Floats, teacher: "Blind | None" = None) -> LiveStatistics:
        taught, design = teacher or self, self.before.design
        misfit = misfit_after(taught.flow.survey, taught.before.design, amplitudes)
        design = replace(design, model=replace(design.model, misfit=misfit))
        members = (design.member(*each) for each in enumerate(amplitudes))
        return replace(self.before, design=design, solved=members)

    def at_its_data(self, trial: str, results: LiveStatistics) -> Iterator[Row]:
        modes = results.modes
        for errors in at_points(self.flow, modes.mean, results.statistics.sigmas, {}):
            row = scores(errors, errors.spread)
            yield {"flow": self.name, "family": self.family, "trial": trial} | row


@cache
def blind(name: str) -> Blind:
    (family,) = (each.family for each in FLOWS if each.name == name)
    misfit = fit_misfit([s for other in FLOWS if other.family != family for s in other.scored])
    flow = FlowData.load(flow_inputs(CONFIG, name))
    design = BlindSolves.load(paths.BLIND_SOLVES.format(model="live", flow=name)).design
    assert design
    design = replace(design, model=replace(design.model, misfit=misfit))
    return Blind(
        name, family, flow, LiveStatistics(flow.survey, flow.baseline, Mask(flow.mask), design)
    )


def measured_velocities(flow: FlowData) -> Readings:
    (data,) = (each for each in scored_points(flow) if each.quantity == "Ux")
    data = data.only(spread_over(np.ones(len(data.truth)), _MOST))
    dense = data.weights.toarray()
    cells = np.argsort(-np.abs(dense), axis=1)[:, : np.diff(data.weights.indptr).max()]
    errors = np.full(len(cells), np.hypot(DEFAULT_ERRORS["Ux"], data.error))
    stencil = cells, np.take_along_axis(dense, cells, axis=1)
    marks = np.arange(len(cells))
    return Readings("Ux", "", dense @ flow.mesh.centres, *stencil, data.truth, errors, marks)


def from_velocities(of: Blind) -> list[Row]:
    """The errors of Ux at the points that were kept out."""
    data, design, survey = measured_velocities(of.flow), of.before.design, of.flow.survey

    def trial(name: str, given: Ints, with_band: bool = True) -> Row:
        rest = np.setdiff1d(np.arange(len(data)), given)
        amplitudes = of.learned([data.only(given)]) if len(given) else design.drawn
        members = design.interpolated(partial(read, survey, [data]), amplitudes)
        errors = (members.mean(axis=0) - data.values)[rest]
        row: Row = {"flow": of.name, "family": of.family, "trial": name}
        if with_band:
            results = of.with_members(amplitudes) if len(given) else of.before
            sigmas = read_sigmas(survey, [data], results.statistics.sigmas)[rest]
            is_inside = np.abs(errors) < 2 * np.hypot(sigmas, data.errors[rest])
            row |= {"width": sigmas.mean(), "cover2": 100 * is_inside.mean()}
        return row | {"rmse": np.sqrt(np.mean(errors**2))}

    def choose(count: int) -> Ints:
        return rng.choice(len(data), count, replace=False)

    rng = np.random.default_rng(0)
    suggested = [index for index, _ in best_among(of.before, [data])[VELOCITY_FIELD][:_FEW]]
    return [
        trial("none", np.zeros(0, int)),
        trial("three suggested", np.array(suggested, int)),
        *(trial("three random", choose(_FEW), with_band=False) for _ in range(_RANDOM_TRIES)),
        trial("half of all", choose(len(data) // 2)),
    ]


def on_neighbours() -> Iterator[Row]:
    """All bumps have one blind model, so the amplitudes of one serve on another."""
    for teacher, pupil in ((blind(first), blind(second)) for first, second in _NEIGHBOURS):
        after = pupil.with_members(teacher.learned([measured_velocities(teacher.flow)]), teacher)
        yield from pupil.at_its_data("before", pupil.before)
        yield from pupil.at_its_data(f"after {teacher.name}", after)


def from_taps(folder: Path) -> Iterator[Row]:
    """Buice's wall pressures, as if their datum and their reference speed were wrong."""
    of = blind("diffuser_buice")
    survey = of.flow.survey
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as table:
        table.write("x,y,cp\n")
        for wall in ("y00", "y10"):
            x, cp = np.loadtxt(folder / f"g_cp%.{wall}.csv", delimiter=",").T
            y = buice_floor(x) if wall == "y00" else np.full_like(x, ROOF)
            np.savetxt(table, np.column_stack([x, y, cp]), delimiter=",")
        table.flush()
        measured = read_measured(survey, [{"file": table.name, "error": "default"}])
    taps = [each for each in readings_of(survey, measured, "taps") if each.quantity == "Cp"]
    wrong = [replace(each, values=_WRONG_SPEED**2 * each.values + _WRONG_DATUM) for each in taps]
    after = of.with_members(of.learned(wrong))
    states = {"SST": survey.state, "before": of.before.modes.mean, "after": after.modes.mean}
    for trial, state in states.items():
        errors = read(survey, taps, state) - np.concatenate([each.values for each in taps])
        yield {"flow": of.name, "trial": trial, "quantity": "Cp", "rmse": errors.std()}
    yield from of.at_its_data("before", of.before)
    yield from of.at_its_data("after", after)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--taps", type=Path, help="the folder with Buice's files g_cp*")
    options, found = parser.parse_args(), []
    for flow in FLOWS:
        has_velocities = any(each.quantity == "Ux" for each in flow.result.errors)
        if has_velocities and flow.result.traits[0] in _SEPARATED:
            found += from_velocities(blind(flow.name))
            blind.cache_clear()
    table = pd.DataFrame(found).groupby(["trial", "family", "flow"], sort=False).mean()
    table["ratio"] = table["rmse"] / table["rmse"].xs("none")
    table.to_csv("results/assimilation.csv", float_format="%.4g")
    families = table.groupby(["trial", "family"], sort=False).mean()
    print(families[["ratio", "cover2"]].unstack("trial").to_string(float_format="%.3g"))
    print(families.groupby("trial", sort=False).mean().to_string(float_format="%.3g"))
    others = pd.DataFrame([*on_neighbours(), *(from_taps(options.taps) if options.taps else ())])
    columns = ["flow", "quantity", "trial", "rmse", "baseline_rmse", "width", "cover2"]
    others = others[columns].drop_duplicates().sort_values(columns[:2], kind="stable")
    print(others.to_string(index=False, float_format="%.3g"))


if __name__ == "__main__":
    main()
