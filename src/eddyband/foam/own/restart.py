"""A time folder as bytes, from which a case's own solver goes on. It holds all of its fields."""

import math
import shutil
from pathlib import Path

import numpy as np

from eddyband.arrays import Ints
from eddyband.fields import FlowState
from eddyband.foam.install import installed_line
from eddyband.foam.reading import files
from eddyband.foam.reading.entries import Entries, has, number, section, settings, text
from eddyband.foam.reading.layout import properties_file, turbulence_file
from eddyband.foam.reading.source import Source, rewrite
from eddyband.foam.reading.volfield import as_entry

Restart = dict[str, Ints]  #: as `Member.restart`

_FINDINGS = "uniform/eddybandSettling"
_ON_WALLS = 0.85  # the default Prt of a wall function, which later releases do not write


def latest_time(case: Path) -> Path:
    return files.times(case)[0]


def read_restart(case: Path) -> Restart:
    paths = sorted(path for path in latest_time(case).rglob("*") if path.is_file())
    return {str(path.relative_to(case)): np.fromfile(path, np.uint8) for path in paths}


def write_restart(case: Path, restart: Restart) -> None:
    """In the place of all times that the case had."""
    for time in files.times(case):
        shutil.rmtree(time)
    for name, data in restart.items():
        (case / name).parent.mkdir(parents=True, exist_ok=True)
        data.tofile(case / name)


def with_unwritten(restart: Restart, start: Restart) -> Restart:
    """With the files that a solver reads and never writes, such as a baffle's heat source."""
    time = next(iter(restart)).partition("/")[0]
    return {f"{time}/{name.partition('/')[2]}": data for name, data in start.items()} | restart


def with_findings(restart: Restart, other: Restart) -> Restart:
    """With what cpp/recorder/settling.H found in the run that ended with the `other`."""
    found = [data for name, data in other.items() if name.endswith(_FINDINGS)]
    return restart | {name: data for name in restart if name.endswith(_FINDINGS) for data in found}


def without_findings(restart: Restart) -> Restart:
    return {name: data for name, data in restart.items() if not name.endswith(_FINDINGS)}


def put_state(case: Path, state: FlowState) -> None:
    """Into the cells of the latest time. The solver works the flux out anew."""
    time = latest_time(case)
    values = {"U": state.U, "p": state.p * (state.density or 1), "T": state.T}
    for name, cells in (values | {"k": state.k, "omega": state.omega, "nut": state.nut}).items():
        if cells is not None:
            entries = Source(case).read(time / name)
            rewrite(
                time / name, entries | {"internalField": as_entry(cells.astype(float))}, time / name
            )
    (time / "phi").unlink(missing_ok=True)


def scale_prandtl(baseline: Path, case: Path, logarithm: float) -> None:
    """Give `case` the turbulent Prandtl numbers of `baseline` times a factor, on the walls too."""
    source, factor, alphat = Source(baseline), math.exp(logarithm), latest_time(case) / "alphat"
    if not alphat.exists():
        return
    entries, given = (source.read(each / "alphat") for each in map(latest_time, (case, baseline)))
    for patch, condition in section(entries, "boundaryField").items():
        if isinstance(condition, dict) and text(condition, "type").endswith("WallFunction"):
            stated = section(section(given, "boundaryField"), patch)
            condition["Prt"] = (repr(factor * number(stated, "Prt", alphat, _ON_WALLS)),)
    rewrite(alphat, entries, alphat)

    name, entries, holder = _home_of_prandtl(source)
    holder["Prt"] = (repr(factor * number(holder, "Prt", baseline / name, default=1)),)
    rewrite(baseline / name, entries, case / name)


def _home_of_prandtl(source: Source) -> tuple[str, Entries, Entries]:
    """The file with the cells' turbulent Prandtl number, its entries, and that section."""
    case, own_file = source.folder, installed_line().heat_transport
    properties = source.read(case / (name := properties_file(case)))
    if not has(properties, "thermoType"):
        return name, properties, properties
    name = own_file or turbulence_file(case)
    default: Entries = {"RAS": {"model": ("unityLewisEddyDiffusivity",)}}
    entries = source.read(case / name) if (case / name).exists() else default
    ras = section(entries, "RAS")
    return name, entries, settings(ras, f"{text(ras, 'RASModel', 'model')}Coeffs")
