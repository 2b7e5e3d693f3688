"""Run `predict` on one of our cases with openfoam.com's OpenFOAM and with the Foundation's.

Start it in a shell without any OpenFOAM sourced. SETUP is the line that sources the Foundation's.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
from foamlib import FoamFieldFile

import eddyband
from eddyband.arrays import Floats
from eddyband.foam.install import SETUP_VARIABLE, find_openfoam
from eddyband.foam.own.restart import latest_time
from eddyband.foam.tools import run_tool
from eddyband.sources.templates import template

_ANSWERS = ("reattachment", "dp@all", "Cf@all")


def rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


def predicted(case: Path, name: str, ranks: int = 1) -> eddyband.Ensemble:
    out = case.with_name(f"{case.name}-{name}")
    command = [str(Path(sys.executable).with_name("eddyband")), "predict", str(case)]
    options = ["--solver", "own", "--figures", "main", "--cores", "2", "--ranks", str(ranks)]
    subprocess.run([*command, "--out", str(out), *options], check=True, stdout=subprocess.DEVNULL)
    return eddyband.open_ensemble(out)


def distances(ours: eddyband.Ensemble, theirs: eddyband.Ensemble) -> None:
    """In sigma. For U, as RMS over the cells."""
    sigma = theirs.statistics.std.U
    sst = ours.baseline.state.U - theirs.baseline.state.U
    correction = ours.statistics.mean.U - theirs.statistics.mean.U - sst
    rows = {"SST": sst, "correction": correction, "sigma": ours.statistics.std.U - sigma}
    print("  U:", *(f"{name} {rms(each) / rms(sigma):.3f};" for name, each in rows.items()))
    for name in (name for name in _ANSWERS if name in ours.quantities):
        estimates = (each.quantities[name] for each in (ours, theirs))
        one, other = (np.array([e.baseline, e.mean, e.std], float) for e in estimates)
        of_sst, of_mean, of_sigma = (one - other) / other[2]
        print(
            f"  {name}: SST {one[0]:.4g} against {other[0]:.4g}, or {of_sst:+.3f}; "
            f"correction {of_mean - of_sst:+.3f}; sigma {of_sigma:+.3f}"
        )


def applied(case: Path, ensemble: eddyband.Ensemble) -> float:
    """The distance of a stock run from the centre, over the correction."""
    eddyband.apply(case, copy := case.with_name(f"{case.name}-applied"))
    run_tool(*find_openfoam().line.plain_solver, case=copy, log=copy / "log")
    U = np.asarray(FoamFieldFile(latest_time(copy) / "U").internal_field)
    centre = ensemble.member().state
    assert centre
    return rms(U - centre.U) / rms(centre.U - ensemble.baseline.state.U)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("setup")
    parser.add_argument("--template", default="step_wall_functions")
    options = parser.parse_args()
    made, folder = template(options.template), options.folder.resolve()
    made.write(case := folder / "com" / options.template)
    com = predicted(case, "one")
    os.environ[SETUP_VARIABLE] = options.setup
    made.write(case := folder / "foundation" / options.template)  # each line writes cyclics its way
    foundation = predicted(case, "one")
    print(f"{find_openfoam()} against openfoam.com's")
    distances(foundation, com)
    print("Two ranks against one")
    distances(predicted(case, "two", 2), foundation)
    print(
        f"A case from `apply` is {applied(case, foundation):.1%} of the correction off the centre"
    )


if __name__ == "__main__":
    main()
