"""Time a polar of the S825, and score its normal force, with a model that has seen no airfoil.

Run it in the working folder of `./run ship_live`. TAPS is ASPIRE's folder of the S825. The normal
force is a sum over the taps, in the measurement as in the solution.
"""

import argparse
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from eddyband import open_ensemble, paths
from eddyband.api.ensemble import Ensemble
from eddyband.dag import live_plan
from eddyband.dag.configure import workflow_config
from eddyband.fields import Reference
from eddyband.learn.live.calibration import calibrated, read_left_out
from eddyband.learn.live.left_out import of_integrals
from eddyband.learn.live.misfit_weights import Scored
from eddyband.model.live.trained import LiveModel
from eddyband.observe.flow_data import FlowData
from eddyband.observe.flow_inputs import FlowInputs
from eddyband.sources.benchmark import data_folder
from eddyband.sources.templates import template
from eddyband.sources.validation.aspire import pressure_zones

CONFIG = workflow_config(paths.workflow_root(), {})
#: Every second one of those that were measured.
ANGLES = (-2.02, 0, 2.01, 4.04, 6.04, 8.06, 10.09, 12.08, 14.07, 16.06, 18.05, 20.03)
_FLOW, _FAMILY, _MACH = "airfoil_s825_4", "airfoils", 0.19


def blind_model() -> LiveModel:
    flows = read_left_out(live_plan.left_out(CONFIG, "live"), live_plan.calibrating(CONFIG, "live"))
    fold = LiveModel.load(live_plan.blind_model(CONFIG, "live", _FLOW))
    return calibrated(fold, [flow for flow in flows if flow.family != _FAMILY])


def row(ensemble: Ensemble, taps: Path) -> dict[str, float]:
    plan = FlowInputs(name=_FLOW, source="", reference="validation:taps", velocity=1, files={})
    mesh, baseline = ensemble.mesh, ensemble.baseline
    nowhere = float("nan") * baseline.state.U
    reference = Reference("experiment", nowhere, zones=pressure_zones(taps, _MACH))
    flow = FlowData(plan, mesh, baseline, baseline.state.k > 0, reference, None)
    _, design = ensemble.as_solved(_FLOW)
    (errors,) = of_integrals(flow, design)
    sigma = Scored(_FLOW, _FAMILY, errors).sigma(design.model.misfit)
    return {
        "measured": errors.truth,
        "SST's error": errors.baseline_error.item(),
        "error": errors.error.item(),
        "sigma": sigma.item(),
    }


def rows(out: Path, taps: Path) -> Iterator[dict[str, float]]:
    for angle in ANGLES:
        table = taps / f"S825_A{angle:g}_M{_MACH}_Re2e6_A.csv".replace("-", "m")
        is_solved = (folder := out / f"{angle:g}").exists()
        yield {"angle": angle} | (row(open_ensemble(folder), table) if is_solved else {})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("taps", metavar="TAPS", type=Path)
    parser.add_argument("folder", type=Path, help="for the case, the model and the polar")
    options = parser.parse_args()
    case, model, out = (options.folder / name for name in ("wing", "model.npz", "polar"))
    if not case.exists():
        template(_FLOW, data_folder(CONFIG.data)).write(case)
        blind_model().save(model)
    command = [str(Path(sys.executable).with_name("eddyband")), "polar", str(case), f"--out={out}"]
    began = time.perf_counter()
    subprocess.run([*command, f"--model={model}", "--angles", *map(str, ANGLES)], check=True)
    print(f"{time.perf_counter() - began:.0f} s")
    table = pd.DataFrame(rows(out, options.taps))
    print(table.to_string(index=False, float_format="%.3f"))
    print(f"{(table['error'].abs() < 2 * table['sigma']).mean():.0%} lie within two sigma.")


if __name__ == "__main__":
    main()
