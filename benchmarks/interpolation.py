"""A live model's sigma from its designed solves, against that of real members.

Both are of the modes alone, since the misfit that they share would hide a difference. With
fewer than 100 members, the interpolated ones have the same amplitudes, so that chance cancels.
"""

import argparse
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from speed import case_folder

from eddyband.closure.rita import rita_mask
from eddyband.config.keys import Convergence, Rita
from eddyband.ensemble.live.amplitudes import amplitudes
from eddyband.ensemble.live.in_process import solve_flow
from eddyband.ensemble.live.solving import member_correction, solve_members
from eddyband.foam.importing.case import read_case
from eddyband.foam.mesh_arrays import read_mesh
from eddyband.geometry.survey import Survey
from eddyband.model.live.opening import open_live_model
from eddyband.model.live.trained import LiveModel
from eddyband.model.shipped import model_path
from eddyband.solve.baseline import converge_baseline
from eddyband.solve.propagation import Propagation

_COMPARED = ("U", "k", "Cf", "Cp", "Cl@all", "Cd@all", "dp@all", "separation", "reattachment")
_OTHER_SEED = 1


def compare(source: str, model: LiveModel, count: int, scratch: Path) -> str:
    """Ratios of sigma, designed over real. That of a field is the ratio of its norms."""
    imported, case, log = scratch / "imported", scratch / "baseline", scratch / "log"
    read_case(case_folder(source, scratch)).write(imported)
    baseline = converge_baseline(imported, case, Convergence(), log)
    propagation, survey = (
        Propagation(case, log, Convergence()),
        Survey(read_mesh(case), baseline.state),
    )
    designed = solve_flow(model, propagation, survey, baseline, rita_mask(baseline, Rita()))
    correction_of = partial(member_correction, designed.design, _OTHER_SEED)
    members = solve_members(propagation, designed.design, _OTHER_SEED, range(count), correction_of)
    real = replace(designed, solved=members).modes
    drawn = amplitudes(_OTHER_SEED, range(count), len(model.modes))
    same = replace(designed, solved=(designed.design.member(*each) for each in enumerate(drawn)))
    ours, found = (same if count < 100 else designed).modes.sigmas, designed.modes.interpolation
    assert found
    ratios = [
        f"{name} {np.linalg.norm(ours[name]) / np.linalg.norm(real.sigmas[name]):.2f}"
        for name in _COMPARED
        if name in ours and np.any(real.sigmas.get(name))
    ]
    return (
        f"{source}: {survey.mesh.cells} cells, {found.solves} designed solves ({found.failed} "
        f"failed), {len(found.regimes) or 1} regimes, {real.converged} of {count} members "
        f"converged. {', '.join(ratios)}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", help="folders, flows of the config or template:<name>")
    parser.add_argument("--model", default="live")
    parser.add_argument("--members", type=int, default=100)
    options = parser.parse_args()
    model = open_live_model(model_path(options.model))
    for source in options.cases:
        with tempfile.TemporaryDirectory() as scratch:
            # OpenFOAM's library writes to the standard output.
            print(compare(source, model, options.members, Path(scratch)), file=sys.stderr)


if __name__ == "__main__":
    main()
