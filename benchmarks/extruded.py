"""Write the step with wall functions as a 3D case of any size, started from its 2D solution.

Its cells keep their size and its span grows, so that a larger case is no harder to converge.
"""

import argparse
import re
import tempfile
from dataclasses import replace
from pathlib import Path

from foamlib import FoamFieldFile
from scipy.spatial import KDTree

from eddyband.config.keys import Convergence
from eddyband.foam.importing.case import read_case
from eddyband.foam.mesh_arrays import read_mesh
from eddyband.foam.tools import run_tool
from eddyband.solve.baseline import converge_baseline
from eddyband.sources.templates import template

_CELL_WIDTH, _TEMPLATES_SPAN = 0.25, 4.0


def write(case: Path, layers: int, scratch: Path) -> None:
    step = template("step_wall_functions")
    step.write(scratch / "flat")
    read_case(scratch / "flat").write(scratch / "imported")
    solved = converge_baseline(scratch / "imported", scratch / "2d", Convergence(), scratch / "log")

    replace(step, layers=layers).write(source := scratch / "solid")
    boundary = source / "constant/polyMesh/boundary"
    boundary.write_text(
        re.sub(
            r"sides\s*\{\s*type\s+wall;(\s*inGroups[^;]*;)?",
            "sides { type symmetry;",
            boundary.read_text(),
        )
    )
    for field in (source / "0").iterdir():
        FoamFieldFile(field).boundary_field["sides"] = {"type": "symmetry"}
    stretch = f"(1 1 {layers * _CELL_WIDTH / _TEMPLATES_SPAN})"
    run_tool("transformPoints", "-scale", stretch, case=source, log=scratch / "log")
    read_case(source, trial=False).write(case)

    flat, solid = (read_mesh(each).centres[:, :2] for each in (scratch / "2d", case))
    same = KDTree(flat).query(solid)[1]
    for name in ("U", "p", "k", "omega", "nut"):
        FoamFieldFile(case / "0" / name).internal_field = getattr(solved.state, name)[same]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("layers", type=int, help="of 2,960 cells each")
    parser.add_argument("case", type=Path)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        write(options.case.resolve(), options.layers, Path(folder))
