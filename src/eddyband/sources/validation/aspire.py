"""Pressures on airfoils, from the ASPIRE collection (Lee et al. 2024): one angle a data set."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from eddyband.arrays import Floats
from eddyband.sources.validation.files import Columns, DataSet

_CONDITIONS = re.compile(r"_A(m?[\d.]+)_M([\d.]+)_Re([\de.]+)_")
_PRESSURES = "*_Re*.csv"
#: Nearer to the nose, Cp changes too fast for places that were read off a graph. Nearer to the
#: tail, our edge is sharper than some of the real ones.
_CHORD = (0.02, 0.98)


@dataclass(frozen=True)
class Conditions:
    incidence: float  #: degrees
    mach: float
    reynolds: float

    @classmethod
    def of(cls, data: DataSet) -> Self:
        """As the name of the file gives them, in which m is a minus sign."""
        (words,) = _CONDITIONS.findall(data.path(_PRESSURES).name)
        return cls(*(float(word.replace("m", "-")) for word in words))


def aspire_outline(data: DataSet) -> Floats:
    """(n, 2) from the upper trailing edge round the nose."""
    return np.loadtxt(data.path("*_coordinates.csv"), delimiter=",", encoding="utf-8-sig")


def aspire_zones(data: DataSet) -> dict[str, Columns]:
    return pressure_zones(data.path(_PRESSURES), Conditions.of(data).mach)


def pressure_zones(table: Path, mach: float) -> dict[str, Columns]:
    """Cp is brought to Mach 0 by the rule of Prandtl and Glauert."""
    x, cp = np.genfromtxt(table, delimiter=",", skip_header=1).T
    cp *= np.sqrt(1 - mach**2)
    is_upper = np.arange(len(x)) <= np.nanargmin(x)
    kept = np.isfinite(cp) & (x >= _CHORD[0]) & (x <= _CHORD[1])
    sides = {"upper side": kept & is_upper, "lower side": kept & ~is_upper}
    return {title: {"x": x[taps], "cp": cp[taps]} for title, taps in sides.items()}
