"""The weights by which a small mode is folded into the gain, from modes that were solved.

Each folder is one that `predict` has written for a plane flow.
"""

import argparse
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

from eddyband import paths
from eddyband.api.ensemble import open_ensemble
from eddyband.arrays import Floats
from eddyband.config.keys import Convergence
from eddyband.ensemble.live.folding import MIXING, output_sums
from eddyband.ensemble.live.solvers import live_solver
from eddyband.solve.propagation import Propagation


def sums_and_shifts(out: Path) -> tuple[Floats, Floats]:
    """The gain's and then the shapes' sums (4, 3), and the shifts (3,) that were solved."""
    ensemble, work = open_ensemble(out), out / "work"
    _, design = ensemble.as_solved("", None)
    centre, case = design.centre.member, work / paths.BASELINE_CASE.format(flow="case")
    with live_solver(Propagation(case, work / "folding.log", Convergence())) as solver:
        action = solver.action(centre, design.model.centre)
    shifts = {int(s.amplitudes.argmax()): s.shift for s in design.across if s.amplitudes.max() > 0}
    sums = output_sums(design.model, centre, action, ensemble.mesh.volumes)
    return sums[[0, 3, 4, 5]], np.array([shifts[mode] for mode in (3, 4, 5)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    flows = {out.name: sums_and_shifts(out) for out in parser.parse_args().folders}

    def folded(sums: Floats, weights: Floats) -> Floats:
        return np.asarray(sums[1:] @ weights / (sums[0] @ weights))

    def misses(two: Floats) -> Floats:
        weights = np.insert(two, 1, 1.0)
        return np.concatenate([folded(sums, weights) - shifts for sums, shifts in flows.values()])

    print("The best weights are", np.insert(least_squares(misses, [1, 1]).x, 1, 1.0).round(2))
    for name, (sums, shifts) in flows.items():
        print(name, "solved", shifts.round(2), "folded", folded(sums, MIXING).round(2))


if __name__ == "__main__":
    main()
