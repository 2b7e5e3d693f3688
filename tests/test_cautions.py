"""The cautions on a case's mesh and schemes, against checkMesh."""

import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hill_case import edit, tool
from live_cases import small_step
from solved import unchanged  # noqa: F401

from eddyband.assess.cautions import caution_rows
from eddyband.foam.inspecting import inspect
from eddyband.foam.mesh_arrays import read_mesh
from eddyband.foam.reading.polymesh import read_mesh as read_polymesh
from eddyband.geometry.inspection import Inspection


def inspected(case):
    return inspect(case, read_mesh(case).centres)


def test_a_sound_mesh_has_no_poor_cell_and_upwind_is_found_by_its_field(tmp_path):
    case = small_step(tmp_path / "step")
    edit(
        case / "system/fvSchemes", r"div\(phi,U\) +bounded Gauss upwind", "div(phi,U) Gauss linear"
    )
    found = inspected(case)
    assert (found.non_orthogonal, found.skewed, found.first_order) == (0, 0, ("k", "omega"))


def test_the_poor_cells_are_those_that_checkmesh_finds(tmp_path):
    case = small_step(tmp_path / "step")
    blocks = case / "system/blockMeshDict"
    blocks.write_text(re.sub(r"\(30 5 ", "(60 5 ", blocks.read_text()))
    tool(case, "blockMesh")
    tool(case, "checkMesh")
    text = (case / "constant/polyMesh/sets/nonOrthoFaces").read_text()
    faces = np.array(text[text.rindex("(") + 1 : text.rindex(")")].split(), int)
    mesh = read_polymesh(case / "0")
    cells = np.union1d(mesh.owner[faces], mesh.neighbour[faces])
    assert 0 < len(cells) < mesh.cells
    assert inspected(case).non_orthogonal == pytest.approx(len(cells) / mesh.cells)


def test_the_buffer_layer_is_named_with_its_share_of_the_wall(unchanged):  # noqa: F811
    flow = unchanged("channel")
    mesh = read_mesh(flow.case)

    def cautions(nu):
        baseline = replace(flow.baseline, nu=nu)
        return list(
            caution_rows(SimpleNamespace(mesh=mesh, baseline=baseline, inspection=Inspection()))
        )

    assert cautions(flow.baseline.nu) == cautions(flow.baseline.nu / 500) == []
    (row,) = cautions(flow.baseline.nu / 30)
    assert "on 100% of the wall" in row["sentence"]
