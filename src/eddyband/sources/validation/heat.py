"""The data of the test flows with heat. No score reads them: benchmarks/heat.py does."""

import numpy as np

from eddyband.sources.validation.files import Columns, DataSet


def kim_moin_profiles(data: DataSet) -> dict[float, Columns]:
    """By the Prandtl number. The columns of the file have different lengths."""
    table = np.genfromtxt(data.path("*.csv"), delimiter=",", names=True)
    table = table[np.isfinite(table["yp_Tp_mean"])]
    return {
        prandtl: {"y+": table["yp_Tp_mean"], "T+": table[f"Tp_mean_Pr{name}"]}
        for prandtl, name in {0.1: "0p1", 0.71: "0p71", 2.0: "2p0"}.items()
    }


def patel_profile(data: DataSet) -> Columns:
    lines = data.path("*.txt").read_text(encoding="utf-8").splitlines()
    header, *rows = (line for line in lines if line.strip() and not line.startswith("#"))
    columns = dict(zip(header.split(","), np.loadtxt(rows, delimiter=",").T, strict=True))
    return {"y+": columns["y+"], "T+": columns["<T+>"]}


def jet_nusselt(data: DataSet) -> Columns:
    lines = data.path("*.dat").read_text(encoding="utf-8").partition("Part 3")[2].splitlines()
    return dict(zip(("r/D", "Nu"), np.loadtxt(lines[1:], comments="%").T, strict=True))
