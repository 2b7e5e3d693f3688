"""The templates of the test flows in three dimensions, and their data."""

import numpy as np
import pytest

from eddyband.config.held_out import held_out_case
from eddyband.config.keys import Flow
from eddyband.foam.importing.case import read_case
from eddyband.foam.mesh_arrays import read_mesh
from eddyband.foam.tools import run_tool
from eddyband.geometry.points import locate
from eddyband.sources.templates import template
from eddyband.sources.validation.files import DataSet
from eddyband.sources.validation.measurements import measured_zones

#: The area of a patch, as the stream sees it.
FRONTS = {
    "ahmed_25": ("body", 0.1945 * 0.288),
    "ahmed_35": ("body", 0.1945 * 0.288),
    "diffuser_ohlsson": ("roof", 3 * (3.33 + 4) / 2),
    "building_aij_a": ("body", 0.04 * 0.16),
}


@pytest.mark.parametrize("name", FRONTS)
def test_a_mesh_is_sound_and_holds_its_measured_points(name, data, tmp_path):
    template(f"{name},fineness=0.4", data).write(case := tmp_path / "case")
    run_tool("checkMesh", case=case, log=tmp_path / "log")
    faults = [line for line in (tmp_path / "log").read_text().splitlines() if "***" in line]
    assert all("aspect ratio" in line for line in faults)
    read_case(case, trial=False).write(tmp_path / "clean")
    mesh, (patch, front) = read_mesh(tmp_path / "clean"), FRONTS[name]
    walls = mesh.walls
    along = (walls.areas * walls.normals[:, 0])[walls.patch == walls.names.index(patch)]
    assert max(along[along > 0].sum(), -along[along < 0].sum()) == pytest.approx(front, rel=0.01)
    zones = [zone for zone in measured_zones(DataSet(name, data)).values() if "x" in zone]
    points = np.vstack([np.column_stack([zone[axis] for axis in "xyz"]) for zone in zones])
    assert locate(mesh, points).inside.mean() > 0.98


def test_the_buildings_upper_plane_is_where_its_sheets_title_says(data):
    assert set(measured_zones(DataSet("building_aij_a", data))["z/b = 1.25"]["z"]) == {0.1}


@pytest.mark.parametrize("name", FRONTS)
def test_no_model_may_learn_from_them(name):
    assert held_out_case(Flow(source=f"template:{name}"), "live") == name
