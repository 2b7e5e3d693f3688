"""The physics that we can treat: steady, incompressible, Newtonian k-omega SST."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from eddyband.errors import EddybandError, UntreatedError
from eddyband.foam.reading import files
from eddyband.foam.reading.entries import (
    Entries,
    has,
    lookup,
    number,
    section,
    settings,
    switch,
    text,
)
from eddyband.foam.reading.source import Source
from eddyband.foam.reading.units import stated_unit, unit

T = TypeVar("T")

#: Menter, Kuntz and Langtry (2003), as OpenFOAM has them. The features and the models assume them.
_SST = {
    "alphaK1": 0.85,
    "alphaK2": 1.0,
    "alphaOmega1": 0.5,
    "alphaOmega2": 0.856,
    "gamma1": 5 / 9,
    "gamma2": 0.44,
    "beta1": 0.075,
    "beta2": 0.0828,
    "betaStar": 0.09,
    "a1": 0.31,
    "b1": 1.0,
    "c1": 10.0,
}
_ROUNDING = 1e-3  # people write 0.5556 for 5/9
# The first of the Foundation's releases that read these files.
_MOMENTUM_TRANSPORT = 8
_PHYSICAL_PROPERTIES = 10
_SELECT = "simulationType RAS; RAS { RASModel kOmegaSST; turbulence on; }"
_COMPRESSIBLE = "A compressible case cannot be treated: solve it with simpleFoam."


def viscosity(source: Source) -> float:
    if path := files.existing(source.folder, files.THERMOPHYSICAL):
        raise UntreatedError(
            f"{path} makes this case compressible. {_COMPRESSIBLE} If you did, remove that file."
        )
    for path in filter(None, map(source.optional, files.TRANSPORT)):
        if has(source.read(path), "thermoType"):
            raise EddybandError(f"{path} has a thermoType. {_COMPRESSIBLE}")
    files.required(source.folder, *files.TRANSPORT, cure="It must give the viscosity nu.")
    return _first(source, files.TRANSPORT, _PHYSICAL_PROPERTIES, _viscosity)


def turbulence(source: Source) -> dict[str, Any]:
    """The clean turbulenceProperties."""
    old = files.existing(source.folder, files.OLD_TURBULENCE)
    current = source.optional(*files.TURBULENCE)
    simulation = text(source.read(current), "simulationType") if current else ""
    if simulation == "RASModel" or (old and not current):
        raise EddybandError(
            f"{old or current} is of OpenFOAM 2 or older, whose kOmegaSST was another. Write "
            f"'{_SELECT}' in constant/turbulenceProperties, and see that simpleFoam runs it."
        )
    files.required(source.folder, *files.TURBULENCE, cure="It must select kOmegaSST.")
    return _first(source, files.TURBULENCE, _MOMENTUM_TRANSPORT, _turbulence)


def _first(source: Source, names: Sequence[str], since: int, read: Callable[..., T]) -> T:
    """Read the Foundation's file or the common one, as the release does. Name both if at odds."""
    if not source.release.foundation or (source.release.number or since) < since:
        names = names[::-1]
    paths = [path for name in names if (path := files.existing(source.folder, name, orig=True))]
    if len(paths) == 1:
        return read(source, paths[0])
    both = (
        f"{paths[0]} and {paths[1]} disagree. The first counts, as for {source.release}: "
        f"{source.release.evidence}. Remove the one that you do not use."
    )
    other = None
    with suppress(EddybandError):
        other = read(replace(source, notices=[]), paths[1])
    try:
        result = read(source, paths[0])
    except EddybandError as error:
        raise EddybandError(str(error) if other is None else f"{error} {both}") from None
    if result != other:
        source.note(both)
    return result


def _viscosity(source: Source, path: Path) -> float:
    entries = source.read(path)
    if has(entries, "phases"):
        raise EddybandError(f"{path} has several phases. Only a single fluid can be treated.")
    _check_newtonian(entries, path)
    stated = stated_unit(lookup(entries, "nu") or ())
    if stated and unit(stated, f"{path}: nu")[1] != (0, 2, -1):
        raise EddybandError(f"{path}: nu is in {stated}. Give it in m^2/s.")
    if (nu := number(entries, "nu", path)) <= 0:
        raise EddybandError(f"{path}: nu is {nu:g}. Give a positive viscosity.")
    return nu


def _check_newtonian(entries: Entries, path: Path) -> None:
    for key in ("transportModel", "viscosityModel"):
        if (model := text(entries, key, default="Newtonian")) not in ("Newtonian", "constant"):
            raise UntreatedError(
                f"{path}: the fluid is {model} ({key}). Only a Newtonian one can be treated."
            )


def _turbulence(source: Source, path: Path) -> dict[str, Any]:
    entries = source.read(path)
    ras, simulation = section(entries, "RAS"), text(entries, "simulationType")
    model = text(ras, "RASModel", "model") if simulation == "RAS" else simulation
    if simulation == "RAS" and (other := text(ras, "model", default=model)) != model:
        raise EddybandError(f"{path}: RASModel is {model}, but model is {other}. Keep one.")
    # The benchmark's authors ran their own model with its corrections turned off.
    if model == "AugmentedkOmegaSST" and switch(ras, "baseline", False):
        model = "kOmegaSST"
    if model != "kOmegaSST" or not switch(ras, "turbulence", True):
        found = "turned off" if model == "kOmegaSST" else model or "not stated"
        raise (UntreatedError if found == "kOmegaSSTLM" else EddybandError)(
            f"{path}: the turbulence model is {found}, but the correction is one of kOmegaSST. "
            f"Set '{_SELECT}' and supply omega."
        )
    coefficients = settings(ras, "kOmegaSSTCoeffs", "kOmegaSST")
    _check_coefficients(coefficients, path)
    _check_newtonian(ras | coefficients, path)
    if has(ras, "nutMaxCoeff"):
        source.note(f"nutMaxCoeff of {path} is left out, as openfoam.com's SST lacks it.")
    floors = {key: number(ras, key, path) for key in ("kMin", "omegaMin") if has(ras, key)}
    return {"simulationType": "RAS", "RAS": {"RASModel": model, "turbulence": "on", **floors}}


def changed_coefficients(given: Entries, path: Path) -> list[str]:
    """The entries that make it another model than the standard kOmegaSST."""
    return [key for key in ("F3", "decayControl") if switch(given, key, False)] + [
        key
        for key, standard in _SST.items()
        if has(given, key)
        and not math.isclose(number(given, key, path), standard, rel_tol=_ROUNDING)
    ]


def _check_coefficients(given: Entries, path: Path) -> None:
    if changed := changed_coefficients(given, path):
        raise UntreatedError(
            f"{path} changes {', '.join(changed)}, but the correction is one of the standard "
            "kOmegaSST. Remove those entries."
        )
