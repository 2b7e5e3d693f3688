"""Make a case run the closure: its library and sources, the entries that select it, a README.

constant/eddyband/          where tools that clone or clean a case keep it
    OpenFOAM-<release>/     the library. A case may hold it for several releases.
    src/, line/, Allwmake
"""

import os
import shutil
from importlib.metadata import version
from pathlib import Path

from eddyband.atomic import remove
from eddyband.errors import EddybandError
from eddyband.fields import Coefficients
from eddyband.foam.applying.editing import DictionaryText
from eddyband.foam.applying.vetting import CONTROLS, FOLDER, MODELS, read
from eddyband.foam.install import find_openfoam, installed_line
from eddyband.foam.live_dictionary import live_dictionary
from eddyband.foam.live_library import LIVE, live_library
from eddyband.foam.reading.entries import Entries, has, lookup, section, text
from eddyband.foam.reading.files import required
from eddyband.foam.reading.lenient import UNKNOWN

README = "README.eddyband"
# OpenFOAM only warns of a library that it cannot load, and later calls the model unknown. A missing
# include stops it, and it prints the name. So an empty file beside each library is named as a cure.
_CURE = f"if_missing_build_the_library_as_{README}_says"
_COEFFICIENTS = "eddybandLiveCoeffs"
_TEMPLATES = Path(__file__).with_name("templates")


def install_closure(
    case: Path, properties: list[Path], coefficients: Coefficients, gain: float, origin: str
) -> None:
    """`properties` are the files that select a model. `origin` goes into the README."""
    _add_library(case)
    _load_library(case)
    # All are read before any is written, since one may be a link to another.
    for edited in [_selecting(case, name, coefficients, gain) for name in properties]:
        edited.write()
    for name in properties:
        ras = section(read(case, name), "RAS")
        if text(ras, "model", "RASModel") not in MODELS.values() or not has(ras, _COEFFICIENTS):
            raise _not_editable(name, "RASModel")
    readme = (_TEMPLATES / README).read_text(encoding="utf-8")
    remove(case / README)
    (case / README).write_text(
        readme.format(
            version=version("eddyband"),
            origin=origin,
            properties=", ".join(map(str, properties)),
            release=find_openfoam(),
        ),
        encoding="utf-8",
    )


def _built(version: str = "") -> Path:
    """The folder of one release's library, or as a solver finds that of its own."""
    return FOLDER / f"OpenFOAM-{version or '$' + installed_line().version_variable}"


def _add_library(case: Path) -> None:
    remove(case / FOLDER)  # that of an earlier `apply`
    built = case / _built(find_openfoam().version)
    built.mkdir(parents=True)
    shutil.copy(live_library(), built)
    (built / _CURE).touch()
    for name, sources in {"src": LIVE, "line": LIVE.with_name("line")}.items():
        shutil.copytree(sources, case / FOLDER / name, copy_function=shutil.copyfile)
    script = case / FOLDER / "Allwmake"
    script.write_text((_TEMPLATES / "Allwmake").read_text().replace("CURE", _CURE))
    script.chmod(0o755)


def _load_library(case: Path) -> None:
    ours = f'"{installed_line().case_tag}/{_built()}/libeddybandLive.so"'
    libraries = _libraries(read(case, CONTROLS))
    if ours in libraries:
        return
    edited = DictionaryText(required(case, CONTROLS))
    if not edited.extend_list("libs", ours):
        if UNKNOWN in libraries:
            raise _not_editable(Path(CONTROLS), "libs")
        edited.set("libs", f"({' '.join([*libraries, ours])})")
    edited.write()
    if _libraries(read(case, CONTROLS)) != [*libraries, ours]:
        raise _not_editable(Path(CONTROLS), "libs")


def _libraries(controls: Entries) -> list[str]:
    words = map(str, lookup(controls, "libs") or ())
    return [word for word in words if word not in ("(", ")") and not word.isdecimal()]


def _selecting(case: Path, name: Path, coefficients: Coefficients, gain: float) -> DictionaryText:
    ras = section(read(case, name), "RAS")
    edited = DictionaryText(required(case, str(name)))
    for key in ("model", "RASModel"):
        if has(ras, key):
            edited.set(key, MODELS.get(text(ras, key), text(ras, key)), within="RAS")
    edited.remove_include(_CURE)
    edited.remove(_COEFFICIENTS, within="RAS")
    include = f'#include "{os.path.relpath(_built() / _CURE, name.parent)}"'
    edited.append(f"{include}\n\n{live_dictionary(coefficients, gain)}", within="RAS")
    return edited


def _not_editable(name: Path, key: str) -> EddybandError:
    return EddybandError(
        f"The case's {name} cannot be changed safely, since an include, a condition or code "
        f"decides its `{key}`. Write that entry out, in the file itself."
    )
