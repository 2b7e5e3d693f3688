"""The boundary conditions of k, omega and nut, from those of another turbulence model."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from eddyband.arrays import Floats
from eddyband.errors import EddybandError
from eddyband.foam.importing.functions import inlined
from eddyband.foam.install import find_openfoam, installed_line
from eddyband.foam.reading import files
from eddyband.foam.reading.entries import Entries, has, head, number, numbers, text
from eddyband.foam.reading.polymesh import Patch, read_mesh
from eddyband.foam.reading.scanner import Scanner
from eddyband.foam.reading.source import Source
from eddyband.foam.reading.volfield import as_entry, stated_values
from eddyband.foam.writer import listed

C_MU, TINY = 0.09, 1e-15
_VALUES = ("inletValue", "freestreamValue", "outletValue", "refValue", "value")
#: These mean the same for any field, once their values are converted.
_GENERAL = (
    *("fixedValue", "calculated", "zeroGradient", "slip", "inletOutlet", "outletInlet"),
    *("freestream", "empty", "wedge", "symmetry", "symmetryPlane", "mapped", "mappedField"),
    *("mappedValue", "mappedInternalValue", "internal"),
)
_COUPLED = re.compile(r"cyclic|processor|nonConformal|nonuniformTransformCyclic|overset")
_ATMOSPHERIC_OMEGA = 2006  # the first release that has it


@dataclass(frozen=True)
class Site:
    """One patch of the field that is converted."""

    source: Source
    patch: Patch
    path: Path
    condition: Entries
    of_k: Entries
    mean_k: float  #: in the cells, for a patch on which k has no value
    is_wall: bool

    @property
    def kind(self) -> str:
        return text(self.condition, "type")

    def k(self, key: str) -> Floats:
        """What goes with one of the condition's values."""
        if key == "value" and has(self.of_k, "value"):
            return stated_values(self.of_k["value"], str(self.path))
        values = on_patch(self.of_k, self.path)
        return values if values.any() else np.array([self.mean_k])

    def error(self, problem: str) -> EddybandError:
        return EddybandError(
            f"{self.path}: the patch '{self.patch.name}' {problem}, so it cannot be converted to "
            "k-omega SST. Use fixedValue there, or set the case up with kOmegaSST yourself."
        )


def on_patch(condition: Entries, path: Path) -> Floats:
    """The values that a condition prescribes, or a zero."""
    condition = _without_function(condition)
    key = next((key for key in _VALUES if key in condition), None)
    values = stated_values(condition[key], str(path)) if key else np.zeros(1)
    return values if len(values) else np.zeros(1)


def k_condition(site: Site, k_of: Callable[[Floats], Floats], of_nut: Entries) -> Entries:
    if site.is_wall:
        is_resolved = text(of_nut, "type") in ("nutLowReWallFunction", "fixedValue", "calculated")
        kind = "fixedValue" if is_resolved else "kqRWallFunction"
        return {"type": (kind,), "value": as_entry(np.array([TINY]))}
    return _general(site, lambda values, _: k_of(values))


def omega_condition(
    site: Site, scale: str, omega_of: Callable[[Floats, Floats], Floats]
) -> Entries:
    def converted(values: Floats, key: str) -> Floats:
        return omega_of(values, site.k(key)) if len(values) else values

    if site.is_wall:
        if site.kind == "omegaWallFunction":
            return site.condition
        wall: Entries = {"type": ("omegaWallFunction",), **installed_line().omega_on_walls}
        return wall | {"value": ("uniform", "1")}  # it sets its own
    if scale == "omega":
        return site.condition
    if site.kind == "turbulentMixingLengthDissipationRateInlet":
        value = as_entry(converted(on_patch(site.condition, site.path), "value"))
        kind = "turbulentMixingLengthFrequencyInlet"
        return site.condition | {"type": (kind,), "value": value}
    if site.kind == "atmBoundaryLayerInletEpsilon":
        return _atmospheric(site)
    if site.kind == "timeVaryingMappedFixedValue":
        _convert_profile(site, scale, omega_of)
        return {key: entry for key, entry in site.condition.items() if key != "value"}
    return _general(site, converted)


def nut_condition(site: Site) -> Entries:
    """Omega's wall function takes its constants from that of nut."""
    if site.is_wall and not site.kind.endswith("WallFunction"):
        return {"type": ("nutLowReWallFunction",), "value": ("uniform", "0")}
    if site.kind in ("freestream", "inletOutlet"):  # those of Spalart and Allmaras's tutorials
        return {"type": ("calculated",), "value": as_entry(on_patch(site.condition, site.path))}
    return site.condition


def sources_of(field: str, given: Entries) -> Entries:
    """The Foundation's: k or omega in the fluid that an fvModel adds, after another field."""

    def converted(source: Entries) -> Entries:
        if field == "omega" and text(source, "type").startswith("turbulentMixingLength"):
            return source | {"type": ("turbulentMixingLengthFrequency",)}
        return {"type": ("internal",)}

    return {name: converted(each) for name, each in given.items() if isinstance(each, dict)}


def _general(site: Site, convert: Callable[[Floats, str], Floats]) -> Entries:
    condition = _without_function(site.condition)
    kind = text(condition, "type")
    if kind not in _GENERAL and not _COUPLED.match(kind):
        raise site.error(f"has the condition {kind}")
    result = {key: entry for key, entry in condition.items() if key not in ("field", "fieldName")}
    for key in (key for key in _VALUES if key in condition):
        result[key] = as_entry(convert(stated_values(condition[key], str(site.path)), key))
    if has(condition, "average"):
        average = stated_values(("uniform", *condition["average"]), str(site.path))
        result["average"] = (repr(float(convert(average, "average").mean())),)
    return result


def _without_function(condition: Entries) -> Entries:
    """A constant function of time, as the plain condition that it is."""
    kinds = {"uniformFixedValue": "fixedValue", "uniformInletOutlet": "inletOutlet"}
    kind = kinds.get(text(condition, "type"))
    key = "uniformValue" if kind == "fixedValue" else "uniformInletValue"
    function = inlined(condition).get(key) if kind else None
    if not isinstance(function, tuple) or (
        head(function).isalpha() and head(function) != "constant"
    ):
        return condition
    value = ("uniform", *function[head(function) == "constant" :])
    inflow: Entries = {"inletValue": value} if kind == "inletOutlet" else {}
    return {"type": (str(kind),), "value": value} | inflow


def _atmospheric(site: Site) -> Entries:
    """omega = u* / (kappa sqrt(Cmu) (z + z0)), after Richards and Hoxey (1993)."""
    foam = find_openfoam()
    if not foam.line.is_foundation and int(foam.version) >= _ATMOSPHERIC_OMEGA:
        kind = "atmBoundaryLayerInletOmega"
        return site.condition | {"type": (kind,), "value": ("uniform", "1")}

    def constant(key: str, default: float | None = None) -> float:
        if head(site.condition.get(key, ())) == "nonuniform":
            raise site.error(f"has a {key} that varies along it")
        return number(site.condition, key, site.path, default)

    z0, up = constant("z0"), np.array(numbers(site.condition, "zDir", 3, site.path))
    scale = (
        constant("Uref") / math.log(1 + constant("Zref") / z0) / math.sqrt(constant("Cmu", C_MU))
    )
    up /= np.linalg.norm(up)
    if foam.line.is_foundation:  # which has no formulas either
        heights = read_mesh(site.path.parent).face_centres(site.patch) @ up - constant("zGround")
        return {"type": ("fixedValue",), "value": as_entry(scale / (np.maximum(heights, 0) + z0))}
    direction = ", ".join(map(repr, up.tolist()))
    height = f"max((pos() & vector({direction})) - ({constant('zGround')!r}), 0)"
    formula = f'"{scale!r}/({height} + {z0!r})"'
    return {"type": ("exprFixedValue",), "valueExpr": (formula,), "value": ("uniform", "1")}


def _convert_profile(site: Site, scale: str, omega_of: Callable[[Floats, Floats], Floats]) -> None:
    """Write omega beside each table of the patch."""
    if scale != "epsilon" or text(site.of_k, "type") != site.kind:
        raise site.error("takes a profile from files, but not one of k and epsilon")
    for time in files.times(site.source.folder / files.BOUNDARY_DATA / site.patch.name):
        tables = [Scanner(files.required(time, name)) for name in (scale, "k")]
        averages = [each.number() for each in tables if _has_average(each)]
        values = [each.array("scalar") for each in tables]
        average = f"{omega_of(*np.array(averages)[:, None])[0]}\n" if len(averages) == 2 else ""
        (time / "omega").unlink(missing_ok=True)
        (time / "omega").write_text(average + listed(omega_of(*values)))


def _has_average(table: Scanner) -> bool:
    """It stands before the list's length."""
    before = re.sub(rb"//.*", b"", table.rest()).partition(b"(")[0]
    return len(before.split()) > 1
