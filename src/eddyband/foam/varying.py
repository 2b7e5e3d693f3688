"""Our copy of a case, with one of its inputs changed. It serves both routes."""

import shutil
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from eddyband.errors import EddybandError
from eddyband.foam.importing.functions import inlined
from eddyband.foam.own.restart import latest_time
from eddyband.foam.reading import files
from eddyband.foam.reading.entries import Entries, has, number, numbers, section, settings, text
from eddyband.foam.reading.layout import properties_file
from eddyband.foam.reading.polymesh import read_mesh
from eddyband.foam.reading.source import Source, rewrite
from eddyband.foam.reading.volfield import Condition, VolField, read_field

#: Conditions that leave a value to the flow, or take it from another field.
_FREE = (
    *("zeroGradient", "fixedGradient", "slip", "noSlip", "calculated", "inletOutlet"),
    *("pressure", "fluxCorrected", "outlet", "matched", "turbulentMixingLength", "fan"),
)
#: Those that hold their value only where the flow enters.
_MIXED = ("freestream", "inletOutlet", "SRFVelocity")
_VALUES = ("value", "freestreamValue", "inletValue", "refValue")
_RATES = ("volumetricFlowRate", "massFlowRate", "flowRate", "meanVelocity")
_INTENSITY = "turbulentIntensityKineticEnergyInlet"
_LACKS = {
    "speed": "It prescribes no velocity, flow rate or mean velocity",
    "viscosity": "It has no constant viscosity, nor one by Sutherland's law",
    "inlet_turbulence": "It has no inlet with a prescribed velocity and turbulence",
}


def copy_but_its_mesh(case: Path, target: Path) -> None:
    shutil.copytree(case, target, ignore=shutil.ignore_patterns("polyMesh"))
    for mesh in case.glob("*/polyMesh"):
        (target / mesh.relative_to(case)).symlink_to(mesh.resolve())


def require_input(case: Path, name: str, source: str) -> None:
    """`source` names the user's case."""
    if not any(_edits(case, name, 1.0)):
        raise EddybandError(f"{source} has no input `{name}`. {_LACKS[name]}. Leave that out.")


def scale_input(case: Path, name: str, factor: float) -> None:
    """In place. With the speed, an inlet's turbulence keeps its intensity and its length scale."""
    for edit in list(_edits(case, name, factor)):
        edit()


def _edits(case: Path, name: str, factor: float) -> Iterator[Callable[[], None]]:
    if name == "viscosity":
        yield from _of_viscosity(case, factor)
        return
    time, mesh = latest_time(case), read_mesh(latest_time(case))

    def field(name: str, kind: str = "scalar") -> VolField:
        return read_field(Source(case), time / name, mesh, kind)

    U = field("Urel" if (time / "Urel").exists() else "U", "vector")
    inlets = [p.name for p in mesh.patches if _is_an_inlet(p.kind, U.conditions[p.name])]
    if name == "speed":
        sliding = [
            p.name for p in mesh.patches if p.kind == "wall" and _slides(U.conditions[p.name])
        ]
        yield from _of_field(U, [*inlets, *sliding], factor, factor)
        yield from _of_driving_force(case, factor)
    k = field("k")
    own = [patch for patch in inlets if _sets_turbulence(k.conditions[patch], name)]
    yield from _of_field(k, own, factor**2, factor)
    if own:
        omega = field("omega")
        own = [patch for patch in own if _sets_turbulence(omega.conditions[patch], name)]
        yield from _of_field(omega, own, factor, factor)


def _is_an_inlet(patch_kind: str, U: Condition) -> bool:
    return patch_kind in ("patch", "mappedPatch") and not U.kind.startswith(_FREE)


def _slides(U: Condition) -> bool:
    is_given = U.kind in ("fixedValue", "translatingWallVelocity")
    return is_given and bool(np.any(U.values.get("value", 1.0)))


def _sets_turbulence(condition: Condition, name: str) -> bool:
    if condition.kind == _INTENSITY:
        return name != "speed"
    is_free = condition.kind.startswith((*_FREE, "mapped"))
    return condition.kind.startswith(_MIXED) or not is_free


def _of_field(
    field: VolField, patches: list[str], factor: float, of_input: float
) -> Iterator[Callable[[], None]]:
    def edit() -> None:
        scaled = {patch: _scaled(field.conditions[patch], factor, of_input) for patch in patches}
        replace(field, conditions=field.conditions | scaled).write(field.path)

    if patches:
        yield edit


def _scaled(condition: Condition, factor: float, of_input: float) -> Condition:
    """Where we know no number to scale, the condition becomes the values that it had."""
    entries = dict(condition.entries)
    values = {key: factor * of if key in _VALUES else of for key, of in condition.values.items()}
    for key in entries.keys() & {*_RATES, "intensity", "average"}:
        words = [str(word) for word in inlined(entries)[key] if str(word) != "constant"]
        if all(word in "()" or _is_a_number(word) for word in words):
            entries[key] = tuple(w if w in "()" else repr(of_input * float(w)) for w in words)
            return Condition(entries, values)
    if condition.kind.startswith(_MIXED) or values.keys() == {"refValue"}:
        return Condition(entries, values)
    if "value" not in values:
        raise EddybandError(
            f"An inlet of the type {condition.kind} writes no value, so it cannot be scaled. Give "
            "it as fixedValue, or leave that input out."
        )
    return Condition.of("fixedValue", value=values["value"])


def _is_a_number(word: str) -> bool:
    return word.lstrip("+-.")[:1].isdigit()


def _of_driving_force(case: Path, factor: float) -> Iterator[Callable[[], None]]:
    for path in filter(Path.exists, (case / name for name in files.OPTIONS)):
        options = Source(case).read(path)
        for option in (each for each in options.values() if isinstance(each, dict)):
            if (kind := text(option, "type")).endswith("eanVelocityForce"):
                holder = settings(option, f"{kind}Coeffs")
                velocity = (repr(factor * each) for each in numbers(holder, "Ubar", 3, path))
                holder["Ubar"] = ("(", *velocity, ")")
                yield _rewriting(path, options)


def _of_viscosity(case: Path, factor: float) -> Iterator[Callable[[], None]]:
    path = case / properties_file(case)
    entries = Source(case).read(path)
    transport = section(section(entries, "mixture"), "transport") or entries
    is_newtonian = text(entries, "viscosityModel", "transportModel") in (
        "",
        "Newtonian",
        "constant",
    )
    for key in ("nu", "mu", "As"):
        if is_newtonian and has(transport, key):
            transport[key] = (repr(factor * number(transport, key, path)),)
            yield _rewriting(path, entries)


def _rewriting(path: Path, entries: Entries) -> Callable[[], None]:
    return lambda: rewrite(path, entries, path)
