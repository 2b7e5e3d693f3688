"""Solve real ensembles of the left-out models, to check the band that the linear maps gave.

Run it in the working folder of `./run ship`. It writes results/left_out_ensembles.csv.
"""

import argparse
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from eddyband import paths
from eddyband.config.keys import Setting
from eddyband.dag import refining_plan, training_plan
from eddyband.dag.configure import workflow_config
from eddyband.dag.study_plan import flow_inputs
from eddyband.ensemble.draw import Members, member_rng
from eddyband.fields import FlowState
from eddyband.geometry.bubble import main_bubble
from eddyband.learn.flows import MappedFlow, read_maps
from eddyband.learn.frozen.linear_map import LinearMap
from eddyband.learn.frozen.member_sizes import calibrate_members, sized
from eddyband.model.calibration import Calibration
from eddyband.model.frozen.trained import Model
from eddyband.model.kinds import on_flow, open_model
from eddyband.observe.flow_data import FlowData
from eddyband.observe.observed_flow import ObservedFlow, observed_flow
from eddyband.solve.member import Member
from eddyband.solve.propagation import Propagation

CONFIG = workflow_config(paths.workflow_root(), {})
MODEL = "general"
TABLE = Path("results/left_out_ensembles.csv")


@cache
def calibrated_folds() -> tuple[list[MappedFlow[LinearMap]], Calibration]:
    """The left-out flows' maps, and the sizes of the members that those give."""
    described = training_plan.described(CONFIG, CONFIG.models[MODEL].calibrate)
    maps = read_maps(LinearMap, refining_plan.left_out_maps(CONFIG, MODEL), described)
    basis = Model.load(refining_plan.last_round(CONFIG, MODEL)).basis
    return maps, calibrate_members(maps, basis)


def solve(
    mapped: MappedFlow[LinearMap], flow: ObservedFlow, calibration: Calibration, count: int
) -> list[FlowState]:
    """The members that count. Neither their model nor their size has seen the flow's family."""
    blind = Model.load(refining_plan.left_out_model(CONFIG, MODEL, mapped.name))
    with tempfile.TemporaryDirectory() as scratch:
        sized(blind, calibration, mapped.family).save(file := Path(scratch, "model.npz"))
        sampler, survey = on_flow(open_model(file), flow.baseline, flow.mask), flow.survey
        rng_of = partial(member_rng, CONFIG.seed, mapped.name, MODEL)
        samples = Members(sampler, survey.mesh, survey.length, Setting(model=MODEL), rng_of).random(
            0
        )
        case = Path(paths.BASELINE_CASE.format(flow=mapped.name))
        propagation = Propagation(case, Path(scratch, "log"), CONFIG.convergence)
        centre = Member(-1, "converged", "newton", 0, 0, 0, mapped.map.state)
        solved = propagation.around(centre, mapped.map.correction, range(count), samples.correction)
        return [member.state for member in solved if member.state]


def rows(
    mapped: MappedFlow[LinearMap], calibration: Calibration, count: int
) -> Iterator[dict[str, Any]]:
    plan = flow_inputs(CONFIG, mapped.name)
    flow, linear = observed_flow(FlowData.load(plan)), mapped.map
    states, magnification = solve(mapped, flow, calibration, count), calibration.magnification
    heading = {
        "flow": mapped.name,
        "family": mapped.family,
        "magnification": magnification,
        "members": len(states),
    }
    values = np.array([flow.read(state) for state in states])
    errors, sigma = values.mean(axis=0) - linear.truth, magnification * values.std(axis=0, ddof=1)
    for quantity in dict.fromkeys(linear.quantities):
        own = linear.rows(quantity)
        yield heading | {
            "quantity": quantity,
            "rmse": np.sqrt(np.mean(errors[own] ** 2)),
            "baseline_rmse": np.sqrt(np.mean((linear.baseline - linear.truth)[own] ** 2)),
            "cover2": 100 * np.mean(abs(errors[own]) <= 2 * sigma[own]),
            "width": sigma[own].mean(),
        }

    ends = [main_bubble(flow.survey.mesh, state).reattachment for state in states]
    if None not in ends and (baseline := flow.survey.bubble.reattachment) is not None:
        places = np.array(ends) / flow.survey.length
        yield heading | {
            "quantity": "reattachment",
            "mean": places.mean(),
            "baseline": baseline / flow.survey.length,
            "width": magnification * places.std(ddof=1),
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("flows", nargs="*", default=CONFIG.models[MODEL].calibrate)
    parser.add_argument("--members", type=int, default=30, choices=range(2, 51), metavar="2..50")
    parser.add_argument("--magnification", type=float, help="1 solves members of full size")
    options = parser.parse_args()
    maps, calibration = calibrated_folds()
    if options.magnification:
        calibration = replace(calibration, magnification=options.magnification)
    by_name = {mapped.name: mapped for mapped in maps}
    for name in options.flows:
        table = pd.DataFrame(rows(by_name[name], calibration, options.members))
        if TABLE.exists():
            table = pd.concat([pd.read_csv(TABLE), table])
        table = table.drop_duplicates(["flow", "magnification", "quantity"], keep="last")
        table.to_csv(TABLE, index=False, float_format="%.4g")
    print(table.to_string(index=False))


if __name__ == "__main__":
    main()
