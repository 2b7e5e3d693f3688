"""The band of the designed members against that of 100 random ones, of another seed."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from speed import case_folder

from eddyband.api.ensemble import open_ensemble
from eddyband.ensemble.statistics import Statistics

_FORCES = ("Fx@all", "Fy@all")  # in a cyclic flow, Fy is zero but for the error of the solves


def statistics(case: Path, out: Path, *options: str) -> Statistics:
    program = Path(sys.executable).with_name("eddyband")
    command = [str(program), "predict", str(case), "--out", str(out), "--figures=main", *options]
    command += ["--model=general"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return open_ensemble(out).statistics


def sigma(ensemble: Statistics, name: str) -> float:
    return ensemble.quantities[name].std or np.nan


def compare(source: str, scratch: Path) -> dict[str, object]:
    """Ratios of sigma, designed over random. `U_map` is the RMS difference, cell by cell."""
    case, norm = case_folder(source, scratch), np.linalg.norm
    random = statistics(case, scratch / "out", "--members=100", "--seed=1")
    designed = statistics(case, scratch / "out", "--solver=simple")
    return {
        "case": source,
        "cells": len(random.mean.k),
        "U": norm(designed.std.U) / norm(random.std.U),
        "U_map": norm(designed.std.U - random.std.U) / norm(random.std.U),
        **{name: sigma(designed, name) / sigma(random, name) for name in _FORCES},
        "iterations": np.mean([member.iterations for member in designed.outcomes]),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", help="folders, flows of the config or template:<name>")
    rows = []
    for source in parser.parse_args().cases:
        with tempfile.TemporaryDirectory() as scratch:
            rows.append(compare(source, Path(scratch)))
    print(pd.DataFrame(rows).to_string(index=False, float_format="%.2f"))


if __name__ == "__main__":
    main()
