"""The cost of a band on the route `own`, and how far that band is from the one by Newton's method.

The cost is that of the centre and the designed solves, from SST's solution. It is given in cold
solves: stock SST from the case's start fields, to the error in U that the designed solves may have.
"""

import argparse
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from eddyband.closure.rita import rita_mask
from eddyband.config.keys import Convergence, Rita
from eddyband.ensemble.live.in_process import solve_flow
from eddyband.ensemble.live.statistics import LiveStatistics
from eddyband.foam.mesh_arrays import read_mesh
from eddyband.foam.own.restart import read_restart
from eddyband.foam.own.running import Stop, runner
from eddyband.geometry.survey import Survey
from eddyband.model.live.trained import LiveModel
from eddyband.model.shipped import model_path
from eddyband.solve.baseline import converge_baseline
from eddyband.solve.by_own_solver import converge_own_baseline
from eddyband.solve.propagation import Propagation
from eddyband.sources.importer import folder_of, read_any_case
from eddyband.sources.own_copy import copy_flow

MODEL, LIMITS = LiveModel.load(model_path("live")), Convergence()


def by_own_solver(case: Path, work: Path) -> LiveStatistics:
    to = Propagation(work / "own", work / "log", LIMITS)
    _, mesh = copy_flow(case, False, work / "copy", to.log)
    baseline = converge_own_baseline(work / "copy", to)
    survey = Survey(mesh, baseline.state)
    return solve_flow(MODEL, to, survey, baseline, rita_mask(baseline, Rita()))


def by_newton(case: Path, work: Path) -> LiveStatistics:
    to = Propagation(work / "newton", work / "log", LIMITS)
    read_any_case(case, False, trial=False).write(work / "imported")
    baseline = converge_baseline(work / "imported", to.case, LIMITS, to.log)
    survey = Survey(read_mesh(to.case), baseline.state)
    return solve_flow(MODEL, to, survey, baseline, rita_mask(baseline, Rita()))


def cost(own: LiveStatistics, work: Path) -> dict[str, float]:
    centre, solves = own.design.centre.state, [each.member for each in own.design.solves]
    change = np.abs(own.design.along[-1].state.U - centre.U).sum() / np.abs(centre.U).sum()
    tolerance = max(LIMITS.settling, LIMITS.settling_share * float(change))
    with runner(work / "copy", work / "log") as on:
        began = time.time()
        cold, _ = on.run(read_restart(on.case), None, Stop(LIMITS.simple_iterations, tolerance))
        seconds = time.time() - began
    return {
        "solves": len(solves),
        "cold iterations": cold.iterations,
        "cost in iterations": sum(each.iterations for each in solves) / cold.iterations,
        "cost in time": sum(each.seconds for each in solves) / seconds,
    }


def differences(own: LiveStatistics, newton: LiveStatistics) -> Iterator[tuple[str, float]]:
    """In percent of the band's sigma."""
    ours, theirs = own.statistics, newton.statistics
    sigma = np.linalg.norm(theirs.std.U)
    yield "U, mean", float(100 * np.linalg.norm(ours.mean.U - theirs.mean.U) / sigma)
    yield "U, sigma", float(100 * np.linalg.norm(ours.std.U - theirs.std.U) / sigma)
    for name in ("reattachment", "dp@all"):
        one, other = ours.quantities.get(name), theirs.quantities.get(name)
        if one and other and one.mean and other.mean and one.std and other.std:
            yield f"{name}, mean", 100 * (one.mean - other.mean) / other.std
            yield f"{name}, sigma", 100 * (one.std / other.std - 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="+", help="unsolved cases, or template:<name>")
    parser.add_argument("--newton", action="store_true", help="compare with that too")
    options, rows = parser.parse_args(), {}
    for source in options.sources:
        with folder_of(source, None) as case, tempfile.TemporaryDirectory() as scratch:
            own = by_own_solver(case, Path(scratch))
            rows[case.name] = cost(own, Path(scratch))
            if options.newton:
                rows[case.name] |= differences(own, by_newton(case, Path(scratch)))
    print(pd.DataFrame(rows).to_string(float_format="%.3g"))


if __name__ == "__main__":
    main()
