"""The case's own schemes, in words that every release reads."""

from pathlib import Path

from eddyband.errors import EddybandError, UntreatedError
from eddyband.foam.importing.numerics import read_numerics
from eddyband.foam.install import installed_line
from eddyband.foam.reading.entries import Entries, has, lookup, section, text
from eddyband.foam.reading.files import required
from eddyband.foam.reading.release import installed
from eddyband.foam.reading.source import Source

_CONVECTION = ("div(phi,U)", "div(phi,k)", "div(phi,omega)")
_STRESS = "div((nuEff*dev2(T(grad(U)))))"
_OLD_STRESS = "div((nuEff*dev(T(grad(U)))))"  # before release 3.0
#: Faster or steadier ways to the same solution, in later releases. In another group, such a word
#: may be the user's own name for a gradient.
_SAME_AS = {
    "gradSchemes": {"fusedGauss": "Gauss"},
    "divSchemes": {"fusedGauss": "Gauss"},
    "laplacianSchemes": {
        "fusedGauss": "Gauss",
        "relaxedNonOrthoGauss": "Gauss",
        "relaxed": "corrected",
    },
    "snGradSchemes": {"relaxed": "corrected"},
    "wallDist": {"meshWaveAddressing": "meshWave"},
}
#: Schemes that blend two others by something that the copy lacks.
_BLENDED_BY = {
    "localBlended": "a field or a function object",
    "zoneBlended": "face zones",
}
_BY_COURANT_NUMBER = ("CoBlended", "cellCoBlended")
_GEOMETRY_SCHEMES = 2012


def schemes(source: Source, time_step: float) -> Entries:
    """The clean fvSchemes. `time_step` is the case's deltaT."""
    path = required(source.folder, "system/fvSchemes")
    entries = read_numerics(source, path)
    check_steady(section(entries, "ddtSchemes"), path)
    for group in ("ddtSchemes", "gradSchemes", "divSchemes", "laplacianSchemes"):
        if not section(entries, group):
            raise EddybandError(f"{path} has no {group}. Add them.")
    for group, names in _SAME_AS.items():
        _rename(section(entries, group), names)

    div = section(entries, "divSchemes")
    for term in _CONVECTION:
        _check_convection(div, term, time_step, path)
    if text(div, _STRESS, "default", default="none") == "none":
        div[_STRESS] = lookup(div, _OLD_STRESS) or ("Gauss", "linear")
    if not has(entries, "wallDist"):
        entries["wallDist"] = {"method": ("meshWave",)}
    geometry = text(section(entries, "geometry"), "type", "method", default="basic")
    if geometry != "basic" and installed() < _GEOMETRY_SCHEMES:
        source.note(f"OpenFOAM v{installed()} lacks the geometry '{geometry}' of {path}.")
    return entries


def check_steady(ddt: Entries, path: Path) -> None:
    stated = {text(ddt, f"ddt({name})", "default") for name in ("U", "k", "omega")}
    transient = {name.removeprefix("bounded ") for name in stated} - {"steadyState", "none", ""}
    if transient:
        relaxes = " If simpleFoam or its kin does run it, with a deltaT of 1, give `--solver own`."
        raise EddybandError(
            f"{path}: the case is transient (ddtSchemes has {', '.join(sorted(transient))}). "
            "Only a steady case can be treated: set it up with steadyState."
            + ("" if installed_line().runner else relaxes)
        )


def _check_convection(div: Entries, term: str, time_step: float, path: Path) -> None:
    scheme = text(div, term, "default", default="none")
    if scheme == "none":
        raise EddybandError(
            f"{path} has no scheme for {term}. Add '{term} bounded Gauss upwind;' or another."
        )
    for word in scheme.split():
        if word in _BLENDED_BY:
            raise UntreatedError(
                f"{path}: the scheme of {term} is {word}, which needs {_BLENDED_BY[word]} that "
                "the copy lacks. Choose one of its schemes."
            )
        if word in _BY_COURANT_NUMBER and time_step != 1:
            raise UntreatedError(
                f"{path}: the scheme of {term} is {word}, which depends on deltaT. "
                f"Set 'deltaT 1', and divide its two Courant numbers by {time_step:g}."
            )


def _rename(group: Entries, names: dict[str, str]) -> None:
    for term, scheme in group.items():
        if isinstance(scheme, tuple):
            group[term] = tuple(names.get(t, t) if isinstance(t, str) else t for t in scheme)
