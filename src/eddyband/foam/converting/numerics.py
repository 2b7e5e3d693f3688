"""The schemes, solvers and constraints of k and omega, after those of the field that they replace.

Entries are only appended, so the user's own stay as they are written.
"""

import re
from collections.abc import Iterator
from typing import Any

from eddyband.foam.applying.editing import DictionaryText
from eddyband.foam.converting.conditions import C_MU
from eddyband.foam.install import installed_line
from eddyband.foam.reading import files
from eddyband.foam.reading.entries import Entries, has, lookup, number, section, settings, text
from eddyband.foam.reading.layout import algorithm
from eddyband.foam.reading.source import Source, rewrite
from eddyband.foam.writer import lines

_FIELDS = ("k", "omega")
#: By the replaced field. No solver has tried what a case may already say of these.
_NEW = {"epsilon": ("omega",), "nuTilda": _FIELDS, "omega": ()}
#: The rest of the viscous stress, which a model with Reynolds stresses has under other names.
_STRESSES = ("div((nuEff*dev2(T(grad(U)))))", "div(((rho*nuEff)*dev2(T(grad(U)))))")
_TERMS = {"gradSchemes": "grad({})", "divSchemes": "div(phi,{})"}


def takes_upwind_omega(scale: str) -> bool:
    return installed_line().clips_omega and "omega" in _NEW[scale]


def convert_schemes(source: Source, scale: str) -> Iterator[str]:
    path = files.required(source.folder, "system/fvSchemes")
    schemes, added = source.read(path), dict[str, dict[str, Any]]()

    def lacks(group: str, term: str) -> bool:
        return text(section(schemes, group), term, "default", default="none") == "none"

    for group, term in _TERMS.items():
        given = section(schemes, group)
        scheme = lookup(given, term.format(scale))
        for name in _FIELDS:
            if has(given, term.format(name)) and not (scheme and name in _NEW[scale]):
                continue
            if isinstance(scheme, tuple):
                own = (f"grad({name})" if word == f"grad({scale})" else word for word in scheme)
                added.setdefault(group, {})[term.format(name)] = tuple(own)
            elif group == "gradSchemes" and lacks(group, term.format(name)):
                added.setdefault(group, {})[term.format(name)] = "Gauss linear"
    if takes_upwind_omega(scale):
        added.setdefault("divSchemes", {})["div(phi,omega)"] = "bounded Gauss upwind"
    if all(lacks("divSchemes", term) for term in _STRESSES) and not source.optional(
        files.SINGLE_FRAME
    ):
        added.setdefault("divSchemes", {}).update(dict.fromkeys(_STRESSES, "Gauss linear"))
    laplacians = section(schemes, "laplacianSchemes")
    like = [entry for term, entry in laplacians.items() if term.endswith(f",{scale})")]
    if like and lacks("laplacianSchemes", "laplacian(DomegaEff,omega)"):
        added["laplacianSchemes"] = {r'"laplacian\(.*,(k|omega)\)"': like[0]}
    if not has(schemes, "wallDist"):
        added["wallDist"] = {"method": "meshWave"}
    if added:
        edited = DictionaryText(path)
        for group, entries in added.items():
            edited.append("".join(lines(entries)), within=group)
        edited.write()
        yield "schemes"


def convert_solution(source: Source, scale: str) -> Iterator[str]:
    path = files.required(source.folder, "system/fvSolution")
    solution, edited = source.read(path), DictionaryText(path)
    factors = section(solution, "relaxationFactors")
    is_split = has(factors, "equations") or has(factors, "fields")
    places = {
        "linear solvers": ("solvers",),
        "relaxation factors": ("relaxationFactors", "equations")[: 1 + is_split],
        "residual controls": (algorithm(solution), "residualControl"),
    }
    for what, (group, *inner) in places.items():
        given = section(section(solution, group), *inner) if inner else section(solution, group)
        models = (scale, "k", "U") if what == "relaxation factors" else (scale,)
        like = next(filter(None, (lookup(given, name) for name in models)), None)
        if entries := {name: like for name in _FIELDS if like and not has(given, name)}:
            edited.append("".join(lines({inner[0]: entries} if inner else entries)), within=group)
            yield what
    edited.write()


def convert_options(source: Source, scale: str) -> Iterator[str]:
    """A fixed k and epsilon give a fixed omega. A source of epsilon has no counterpart."""
    for path in filter(None, map(source.optional, files.OPTIONS)):
        entries = source.read(path)
        for name, option in settings(entries, "options").items():
            if scale == "omega" or not isinstance(option, dict) or not _names(option, scale):
                continue
            values = section(settings(option, f"{text(option, 'type')}Coeffs"), "fieldValues")
            if scale == "epsilon" and has(values, "k") and has(values, scale):
                omega = number(values, scale, path) / (C_MU * number(values, "k", path))
                values["omega"] = (repr(omega),)
                del values[scale]
                rewrite(path, entries, path.with_name(files.plain_name(path)))
                yield f"the option '{name}' fixes omega"
            else:
                yield f"what the option '{name}' does to {scale} is lost"


def _names(option: Entries, field: str) -> bool:
    return bool(re.search(rf"\b{field}\b", "".join(lines(option))))
