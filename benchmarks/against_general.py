"""Score `general` as `live` is scored on its left-out flows, and compare the two.

Run it in the working folder of `./run ship ship_live`. It adds to results/against_general.csv.
Where `general` trained on a flow's family, its fold without that family is solved, and elsewhere
the shipped file. Its folds of hills keep the hills of other slopes, which flatters it there.
"""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import pandas as pd
from left_out_ensembles import calibrated_folds

from eddyband import paths
from eddyband.assess.left_out import scores
from eddyband.assess.left_out_summary import by_family
from eddyband.config.keys import Setting
from eddyband.dag import live_plan, refining_plan, training_plan
from eddyband.dag.configure import workflow_config
from eddyband.dag.study_plan import flow_inputs
from eddyband.ensemble.band import band_of
from eddyband.ensemble.draw import Members, member_rng
from eddyband.ensemble.live.in_process import solve_flow
from eddyband.ensemble.statistics import ensemble_statistics
from eddyband.fields import Mask
from eddyband.learn.frozen.member_sizes import sized
from eddyband.learn.live.left_out import at_points
from eddyband.model.frozen.trained import Model
from eddyband.model.kinds import on_flow
from eddyband.model.live.trained import LiveModel
from eddyband.model.shipped import model_path
from eddyband.observe.flow_data import FlowData
from eddyband.solve.propagation import Propagation

CONFIG = workflow_config(paths.workflow_root(), {})
TABLE = Path("results/against_general.csv")


def blind_to(name: str) -> tuple[Model, bool]:
    """`general` without the flow's family, and whether that is a fold."""
    family = training_plan.family(CONFIG, name)
    for other in CONFIG.models["general"].calibrate:
        if training_plan.family(CONFIG, other) == family:
            fold = Model.load(refining_plan.left_out_model(CONFIG, "general", other))
            _, calibration = calibrated_folds()
            return sized(fold, calibration, family), True
    return Model.load(model_path("general")), False


def scores_of_general(name: str, count: int) -> pd.DataFrame:
    flow, (model, is_a_fold) = FlowData.load(flow_inputs(CONFIG, name)), blind_to(name)
    mask = Mask(flow.mask)
    applied = on_flow(model, flow.baseline, mask)
    prediction = applied.predict()
    rng_of = partial(member_rng, CONFIG.seed, name, "general")
    samples = Members(applied, flow.mesh, flow.length, Setting(model="general"), rng_of).random(0)
    with tempfile.TemporaryDirectory() as scratch:
        case = Path(paths.BASELINE_CASE.format(flow=name))
        propagation = Propagation(case, Path(scratch, "log"), CONFIG.convergence)
        centre = propagation.one(flow.baseline.state, prediction.mean)
        members = propagation.around(centre, prediction.mean, range(count), samples.correction)
        statistics = ensemble_statistics(flow.survey, members, 1.0, centre)
    assert model.calibration
    parts = flow.mesh, flow.baseline, mask
    band = band_of(statistics, model.calibration, None, parts, prediction.novelty)
    errors = at_points(flow, statistics.mean, {"k": band.k, **band.others}, {})
    return pd.DataFrame([scores(each, each.spread) for each in errors]).assign(
        flow=name,
        family=live_plan.family(CONFIG, "live", name),
        fold=is_a_fold,
    )


def scores_of_live(name: str) -> pd.DataFrame:
    """Left out, or by the shipped file if the flow is a new one of a family that it has seen."""
    table = pd.read_csv(paths.LEFT_OUT_TABLE.format(model="live"))
    if name in set(table["flow"]):
        return table[table["flow"] == name]
    flow, model = FlowData.load(flow_inputs(CONFIG, name)), LiveModel.load(model_path("live"))
    with tempfile.TemporaryDirectory() as scratch:
        case = Path(paths.BASELINE_CASE.format(flow=name))
        propagation = Propagation(case, Path(scratch, "log"), CONFIG.convergence)
        found = solve_flow(model, propagation, flow.survey, flow.baseline, Mask(flow.mask))
    errors = at_points(flow, found.modes.mean, found.statistics.sigmas, {})
    rows = pd.DataFrame([scores(each, each.spread) for each in errors])
    return rows.assign(flow=name, family=live_plan.family(CONFIG, "live", name))


def comparison(live: pd.DataFrame, general: pd.DataFrame) -> pd.DataFrame:
    """By quantity and family, on the flows that both have."""
    both = set(general["flow"]) & set(live.dropna(subset="quantity")["flow"])
    tables = {"live": live, "general": general}
    columns = ["crps", "ratio", "width", "cover2"]
    families = {name: by_family(t[t["flow"].isin(both)])[columns] for name, t in tables.items()}
    return pd.concat(families, axis=1, join="inner").swaplevel(axis=1)[columns].sort_index()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("flows", nargs="*", default=CONFIG.models["live"].calibrate)
    parser.add_argument("--members", type=int, default=16, choices=range(2, 51), metavar="2..50")
    options = parser.parse_args()
    table = pd.read_csv(TABLE) if TABLE.exists() else pd.DataFrame({"flow": []})
    for name in [name for name in options.flows if name not in set(table["flow"])]:
        table = pd.concat([table, scores_of_general(name, options.members)])
        table.to_csv(TABLE, index=False, float_format="%.4g")
    families = comparison(pd.concat(map(scores_of_live, options.flows)), table)
    print(families.to_string(float_format="%.3g"))
    print(families.groupby(level="quantity").mean().to_string(float_format="%.3g"))


if __name__ == "__main__":
    main()
