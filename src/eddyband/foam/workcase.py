"""Copies of a clean case, set up for one kind of run."""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from foamlib import FoamFieldFile, FoamFile

from eddyband.fields import Coefficients
from eddyband.foam.dictionaries import driving_force
from eddyband.foam.reading.dictionary import Reader
from eddyband.foam.reading.scanner import Scanner
from eddyband.foam.session import Session, open_case
from eddyband.foam.writer import amend, controls, listed, write_dictionary

MODEL_FILE = "constant/turbulenceProperties"
CORRECTION_FIELDS = ("kDeficit", "fade", "bDelta")
_COLLAPSED = 1e-6


def copy_case(source: Path, target: Path, *, link_mesh: bool = False) -> None:
    """Copy a case without its time folders."""
    shutil.copytree(source / "system", target / "system")
    ignore = shutil.ignore_patterns("polyMesh") if link_mesh else None
    shutil.copytree(source / "constant", target / "constant", ignore=ignore)
    if link_mesh:
        (target / "constant/polyMesh").symlink_to((source / "constant/polyMesh").resolve())


@contextmanager
def scratch_case(
    source: Path, *, fields: bool = False, within: Path | None = None
) -> Iterator[Path]:
    """A temporary copy of a case, with or without its time 0."""
    with tempfile.TemporaryDirectory(prefix="eddyband-", dir=within) as folder:
        case = Path(folder, "case")
        copy_case(source, case, link_mesh=True)
        if fields:
            shutil.copytree(source / "0", case / "0")
        yield case


def write_start(case: Path, session: Session, forcing: float) -> None:
    """Make the session's present fields the case's time 0."""
    _refill_omega(session)
    session.settle_flux()
    session.write(case / "0")
    if force := driving_force(case):
        force.write(case / "0", forcing)


def _refill_omega(session: Session) -> None:
    """Where a scheme undershoots, Newton's method leaves omega near zero, which wrecks the linear
    solvers. OpenFOAM puts the neighbours' mean into such a cell, and so does this."""
    omega = session["omega"]
    if omega.min() > _COLLAPSED * np.median(omega):
        return
    pairs = session.rows("neighbours", 2).astype(int)
    cells, others = pairs.ravel(), pairs[:, ::-1].ravel()
    sums = np.bincount(cells, omega[others], len(omega))
    means = sums / np.maximum(np.bincount(cells, minlength=len(omega)), 1)
    session["omega"] = np.where(omega < _COLLAPSED * means, means, omega)


def write_controls(
    case: Path, iterations: int, library: Path | None = None, stride: int = 0
) -> None:
    """Write the last iteration alone, or every `stride`. A trusted case keeps its libraries."""
    path = case / "system/controlDict"
    own = Reader(case).read(Scanner(path)).get("libs", ()) if path.exists() else ()
    libraries = [str(word) for word in own if word not in ("(", ")") and not str(word).isdecimal()]
    libraries += [f'"{library}"'] if library else []
    entries = controls(iterations) | {"writeFormat": "binary"}
    entries["writeInterval"] = min(stride or iterations, iterations)
    write_dictionary(path, entries | {"libs": ("(", *dict.fromkeys(libraries), ")")})


def select_corrected_model(case: Path, ramp: int = 0, live: Coefficients | None = None) -> None:
    """With `live`, the model is one that only the solver's library has."""
    properties: Any = FoamFile(case / MODEL_FILE)
    with properties:
        properties["RAS", "RASModel"] = "solverSST" if live else "eddybandSST"
        properties["RAS", "rampIterations"] = ramp
    if live:
        amend(case / MODEL_FILE, {"RAS": {"closure": listed(live.numbers())}})


def tighten_wall_functions(case: Path) -> None:
    """Solve Spalding's law fully at each call. By default it takes one step from its last value,
    which leads SIMPLE to the same root, but leaves a residual that depends on its history."""
    nut = case / "0/nut"
    text = re.sub(rb"\b(maxIter|tolerance)\s+[-+.\w]+;", b"", nut.read_bytes())
    law = rb"(type\s+nutUSpaldingWallFunction;)"
    nut.write_bytes(re.sub(law, rb"\1 maxIter 50; tolerance 1e-13;", text))


def flatten_velocity(case: Path) -> None:
    """Drop the spanwise noise that an inflow profile from LES brings to a 2D case."""
    with open_case(case) as session:
        solved = session["solved"] > 0
    file: Any = FoamFieldFile(case / "0/U")
    for name, patch in file.boundary_field.as_dict().items():
        if (values := np.asarray(patch.get("value", np.zeros(3))))[..., ~solved].any():
            file.boundary_field[name]["value"] = values * solved
