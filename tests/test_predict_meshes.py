"""`eddyband predict`, from an unsolved case to its report, on meshes unlike the demo's."""

import itertools
import shutil

import numpy as np
import pandas as pd
import pytest
from foamlib import FoamFile
from hill_case import add, extrude, iterate, tool
from scipy.spatial import KDTree
from shapes import step_between_walls

import eddyband
from eddyband.cli.main import main
from eddyband.foam import writer
from eddyband.foam.importing.case import read_case
from eddyband.foam.reading.thickness import stated_cells
from eddyband.foam.session import open_case
from eddyband.sources.hill import Hill
from eddyband.sources.templates import template

HILL = Hill(cells=(32, 24), wall_grading=20, mean_velocity=0.72)
LAYERS = 7  # of quadrilaterals along each wall


def predict(case, members):
    out = case.with_name(f"{case.name}-band")
    assert (
        main(["predict", str(case), f"--out={out}", "--model=general", f"--members={members}"]) == 0
    )
    assert "<img" in (out / "report.html").read_text()
    ensemble = eddyband.open_ensemble(out)
    assert ensemble.statistics.converged == members
    return ensemble


def split_into_prisms(case):
    """Mesh again with a block for each cell, and two collapsed ones between the wall layers."""
    columns, rows = HILL.cells
    points = np.asarray(FoamFile(case / "constant/polyMesh/points")[None])
    number = np.arange(len(points)).reshape(2, rows + 1, columns + 1)

    def listed(values):
        return f"({' '.join(map(str, values))})"

    def patch(name, entries, strip):
        faces = [listed([*a, *b[::-1]]) for a, b in itertools.pairwise(strip.T)]
        return f"{name} {{ {entries} faces {listed(faces)}; }}"

    blocks = []
    for j, i in itertools.product(range(rows), range(columns)):
        corners = number[:, [j, j, j + 1, j + 1], [i, i + 1, i + 1, i]]
        parts = [[0, 1, 2, 2], [2, 3, 0, 0]] if LAYERS <= j < rows - LAYERS else [[0, 1, 2, 3]]
        blocks += [f"hex {listed(corners[:, p].flat)} (1 1 1) simpleGrading (1 1 1)" for p in parts]
    patches = [
        patch("bottomWall", "type wall;", number[:, 0]),
        patch("topWall", "type wall;", number[:, -1]),
        patch("inlet", "type cyclic; neighbourPatch outlet;", number[:, :, 0]),
        patch("outlet", "type cyclic; neighbourPatch inlet;", number[:, :, -1]),
    ]
    (case / "system/blockMeshDict").unlink()
    add(
        case / "system/blockMeshDict",
        f"vertices {listed(map(listed, points))}; blocks {listed(blocks)};\n"
        f"boundary {listed(patches)}; defaultPatch {{ name sides; type empty; }}",
    )
    tool(case, "blockMesh")


@pytest.fixture
def case(tmp_path):
    HILL.write(tmp_path / "case")
    return tmp_path / "case"


def test_triangular_prisms_take_the_fast_path(case):
    split_into_prisms(case)
    ensemble = predict(case, members=4)
    corners = np.array([len(set(outline)) for outline in ensemble.mesh.outlines])
    assert np.count_nonzero(corners == 3) > ensemble.mesh.cells / 2
    assert {ensemble.member(index).solver for index in range(4)} == {"newton"}
    assert 3 < ensemble.statistics.reattachment.mean < 7


def test_a_ducts_section_is_no_3d_case_and_its_members_share_a_job(tmp_path, capsys):
    template("duct").write(tmp_path / "duct")
    ensemble = predict(tmp_path / "duct", members=3)
    printed = capsys.readouterr()
    assert "3D" not in printed.out + printed.err
    assert len(list((ensemble.folder / "groups").glob("[0-9]*"))) == 1
    assert {ensemble.member(index).solver for index in range(3)} == {"newton"}


def test_a_step_between_walls_gets_designed_members_and_figures_of_its_walls(tmp_path, capsys):
    step_between_walls(tmp_path / "step")
    out = tmp_path / "out"
    assert main(["predict", str(tmp_path / "step"), f"--out={out}", "--model=general"]) == 0
    assert "A designed set" in capsys.readouterr().out
    ensemble = eddyband.open_ensemble(out)
    assert (ensemble.statistics.designed, ensemble.statistics.converged) == (True, 16)
    drags = [ensemble.member(index).state.wall_shear[:, 0].sum() for index in range(16)]
    assert len(set(drags)) == 16
    assert pd.read_csv(out / "tables/trust.csv").design.item() == "designed"
    assert "Separation x/H" not in set(pd.read_csv(out / "tables/answers.csv").label)
    assert "a 3D mesh" in (out / "report.html").read_text()
    figures = {file.stem for file in (out / "figures").rglob("*.png")}
    assert {"surface_Cp", "surface_Cf", "cross_cuts"} <= figures


def test_a_large_mesh_is_kept_in_binary_and_reads_as_the_text_does(case, monkeypatch):
    iterate(case)
    source = read_case(case)
    source.write(text := case.with_name("text"))
    monkeypatch.setattr(writer, "_LARGE", 1)
    source.write(binary := case.with_name("binary"))
    for name in ("constant/polyMesh/faces", "constant/polyMesh/points", "0/U"):
        assert FoamFile(binary / name).format == "binary" != FoamFile(text / name).format
    assert stated_cells(binary) == stated_cells(case) == 32 * 24  # without a note, and with one
    with open_case(text) as ours, open_case(binary) as theirs:
        for name in ("centres", "U", "omega", "boundaries"):
            np.testing.assert_array_equal(ours[name], theirs[name])


def test_an_extruded_case_runs_on_simple_with_a_warning_and_gives_the_2d_answer(case, capsys):
    flat = predict(shutil.copytree(case, case.with_name("flat")), members=2)
    extrude(case)
    ensemble = predict(case, members=2)
    printed = capsys.readouterr()
    assert "a 3D mesh" in " ".join((printed.out + printed.err).split())
    assert {ensemble.member(index).solver for index in range(2)} == {"simple"}
    _, same = KDTree(flat.mesh.centres[:, :2]).query(ensemble.mesh.centres[:, :2])
    expected = flat.member().state.U[same]
    correction = np.linalg.norm(expected - flat.baseline.state.U[same])
    assert np.linalg.norm(ensemble.member().state.U - expected) < 0.001 * correction
