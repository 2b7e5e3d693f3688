"""fvOptions, and the Foundation's fvModels and fvConstraints."""

import math
import re
from pathlib import Path
from typing import Any

from eddyband.errors import EddybandError, UntreatedError
from eddyband.foam.dictionaries import SPEED_LIMITS
from eddyband.foam.importing.application import is_active
from eddyband.foam.reading import files
from eddyband.foam.reading.entries import Entries, has, number, numbers, section, settings, text
from eddyband.foam.reading.scanner import Scanner
from eddyband.foam.reading.source import Source

_SPLIT = 9  # the Foundation's first release with fvModels and fvConstraints
_OPTIONS = ("constant/fvOptions", "system/fvOptions")
_MODELS = ("constant/fvModels", *_OPTIONS)
_CONSTRAINTS = ("system/fvConstraints", "system/fvOptions", "constant/fvOptions")
_FILE_NAME = re.compile(r"[A-Za-z_][\w.-]*")  # an option keeps its state in a file of its name
_ON_TEMPERATURE = re.compile(r"limitTemperature|fixedTemperature(Constraint)?|heatSource")
_ON_NAMED_FIELDS = re.compile(r"\w*([sS]emiImplicitSource|[fF]ixedValue(Constraint)?|[cC]oded\w*)")
_BOUNDS = re.compile(r"limit(LowPressure|Pressure|TurbulenceViscosity|Mag)|bound")


def options(source: Source, end: float) -> dict[str, dict[str, Any]]:
    """The clean fvOptions: those that act at the iteration `end`."""
    found: dict[str, dict[str, Any]] = {}
    for path in _files_read(source):
        for name, option in _active(source, path).items():
            kind = text(option, "type")
            idle = "" if _acts_at(option, end, path) else f"it does not act at time {end:g}"
            if reason := idle or _why_left_out(kind, option):
                source.note(f"'{name}' of {path} is left out: {reason}.")
                continue
            if kind == "meanVelocityForce" and any("Ubar" in other for other in found.values()):
                raise UntreatedError(f"{path}: '{name}' repeats a {kind}. Keep one.")
            is_usable = _FILE_NAME.fullmatch(name) and name not in found
            found[name if is_usable else f"{kind}{len(found)}"] = _option(name, option, path)
    return found


def _files_read(source: Source) -> list[Path]:
    """Of each list, a solver reads the first file that has a header."""
    present = {name: path for name in files.OPTIONS if (path := source.optional(name))}
    usable = {name: path for name, path in present.items() if Scanner(path).header}
    release = source.release
    recent = release.number is None or release.number >= _SPLIT
    has_options = any(name in present for name in _OPTIONS)
    split = release.foundation and (recent or not has_options)
    choices = (_MODELS, _CONSTRAINTS) if split else (_OPTIONS,)
    firsts = (next((usable[name] for name in names if name in usable), None) for names in choices)
    read = [path for path in dict.fromkeys(firsts) if path]
    for name, path in present.items():
        if path not in read:
            why = f"reads {' and '.join(map(str, read))} instead" if read else "does not read it"
            why = why if name in usable else "reads no file without a FoamFile header"
            source.note(f"{path} is left out, because {release} {why}.")
    return read


def _active(source: Source, path: Path) -> dict[str, Entries]:
    entries = settings(source.read(path), "options")
    return {
        name.strip('"'): option | settings(option, f"{text(option, 'type')}Coeffs")
        for name, option in entries.items()
        if isinstance(option, dict) and is_active(source, option)
    }


def _acts_at(option: Entries, time: float, path: Path) -> bool:
    start = number(option, "timeStart", path, default=-1)
    if start < 0:  # OpenFOAM's sign for no limit
        return True
    return start <= time <= start + number(option, "duration", path, default=math.inf)


def _why_left_out(kind: str, option: Entries) -> str:
    """Nothing, for an option that may shape the flow."""
    named: Entries = dict.fromkeys(text(option, "field", "fields").split(), ())
    fields = named or settings(option, "injectionRateSuSp", "sources", "fieldValues")
    on_others = fields is not option and not any(has(fields, name) for name in files.FIELDS)
    if _ON_TEMPERATURE.fullmatch(kind) or (on_others and _ON_NAMED_FIELDS.fullmatch(kind)):
        return f"it acts on none of {', '.join(files.FIELDS)}"
    on_speed = kind in SPEED_LIMITS or (kind == "limitMag" and "U" in named)
    if (on_speed and not _on_all_cells(option)) or (not on_speed and _BOUNDS.fullmatch(kind)):
        return "it only bounds a field. If your solution reaches that bound, the copy's will differ"
    return ""


def _on_all_cells(option: Entries) -> bool:
    selection = text(option, "selectionMode", "select", "cellZone", "cellSet", default="all")
    return selection == "all" and not section(option, "cellZone")


def _option(name: str, option: Entries, path: Path) -> dict[str, Any]:
    kind = text(option, "type").replace("limitMag", "limitVelocity")  # the Foundation's name
    if kind not in ("meanVelocityForce", *SPEED_LIMITS):
        raise UntreatedError(
            f"{path}: '{name}' has the type {kind}, which the corrected solve would leave out. "
            f"Only meanVelocityForce, {' and '.join(SPEED_LIMITS)} can be treated: remove it."
        )
    if not _on_all_cells(option):
        raise UntreatedError(f"{path}: '{name}' acts on some cells only. Set 'selectionMode all'.")
    if "U" not in text(option, "U", "UNames", "fields", "fieldNames", default="U").split():
        raise UntreatedError(f"{path}: '{name}' acts on another field than U. Remove it.")
    clean: dict[str, Any] = {"type": kind, "selectionMode": "all"}
    clean |= {key: number(option, key, path) for key in ("relaxation", "C") if has(option, key)}
    if key := SPEED_LIMITS.get(kind):
        return clean | {key: number(option, key, path)}
    if not any(velocity := numbers(option, "Ubar", 3, path)):
        raise EddybandError(f"{path}: '{name}' has a Ubar of zero. Give the mean velocity.")
    return clean | {"fields": "(U)", "Ubar": "({} {} {})".format(*velocity)}
