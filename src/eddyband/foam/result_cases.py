"""Cases to take away: fields for ParaView, and corrected cases for stock simpleFoam."""

import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from eddyband.arrays import Floats
from eddyband.atomic import whole
from eddyband.fields import Correction, FlowState
from eddyband.foam.build import CLOSURE, library_path
from eddyband.foam.reading import files
from eddyband.foam.reading.polymesh import read_patches
from eddyband.foam.reading.scanner import Scanner
from eddyband.foam.session import open_case
from eddyband.foam.workcase import copy_case, select_corrected_model, write_controls, write_start
from eddyband.foam.writer import is_large, write_dictionary
from eddyband.mesh import Walls

_CONSTRAINTS = {"cyclic", "cyclicAMI", "wedge", "empty", "symmetry", "symmetryPlane"}
_CLASSES = {1: "volScalarField", 3: "volVectorField", 6: "volSymmTensorField"}
EXPORT_ITERATIONS = 1000


def write_fields(
    baseline_case: Path,
    target: Path,
    fields: Mapping[str, tuple[Floats, Sequence[int]]],
    walls: Walls,
    on_walls: Mapping[str, Floats],
) -> None:
    """Write a case with the baseline, and with `fields` as the time after it.

    `on_walls` maps a name to a number for each face of `walls`. In the cells that field is zero.
    """
    with whole(target) as case:
        shutil.copytree(baseline_case, case)
        (case / "case.foam").touch()
        time = case / str(int(float(files.times(case)[0].name)) + 1)
        write_cell_fields(time, fields)
        for name, values in on_walls.items():
            own = {
                f'"{patch}"': {
                    "type": "calculated",
                    "value": ("nonuniform", values[walls.patch == index]),
                }
                for index, patch in enumerate(walls.names)
            }
            entries = {
                "dimensions": "[0 0 0 0 0 0 0]",
                "internalField": "uniform 0",
                "boundaryField": _conditions(case) | own,
            }
            write_dictionary(time / name, entries, _CLASSES[1], is_large(len(walls.cells)))


def write_cell_fields(time: Path, fields: Mapping[str, tuple[Floats, Sequence[int]]]) -> None:
    """`fields` maps a name to its cell values and OpenFOAM's seven exponents of its dimensions."""
    for name, (values, dimensions) in fields.items():
        entries = {
            "dimensions": f"[{' '.join(map(str, dimensions))}]",
            "internalField": ("nonuniform", np.asarray(values, float)),
            "boundaryField": _conditions(time.parent),
        }
        write_dictionary(time / name, entries, _CLASSES[values[0].size], is_large(len(values)))


def _conditions(case: Path) -> dict[str, dict[str, Any]]:
    patches = read_patches(Scanner(case / "constant/polyMesh/boundary"))
    return {
        f'"{p.name}"': {"type": p.kind if p.kind in _CONSTRAINTS else "zeroGradient"}
        for p in patches
    }


def export_case(
    baseline_case: Path, target: Path, correction: Correction, state: FlowState
) -> None:
    """Write a case that starts from `state`, and that stock simpleFoam runs with our library."""
    with whole(target) as case, open_case(baseline_case) as session:
        copy_case(baseline_case, case)
        session.set_state(state)
        session.set_correction(correction)
        write_start(case, session, state.forcing)
        write_controls(case, EXPORT_ITERATIONS, library_path(CLOSURE))
        select_corrected_model(case)
        (case / "case.foam").touch()
