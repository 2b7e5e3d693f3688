"""The validation flows: their inlets, meshes, data and checks."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from conftest import ROOT

from eddyband.assess.baseline_checks import check_rows
from eddyband.config.held_out import WITH_HEAT
from eddyband.config.keys import Convergence
from eddyband.config.load import load_config
from eddyband.errors import EddybandError
from eddyband.fields import Mask
from eddyband.foam.dictionaries import driving_force
from eddyband.foam.importing.case import read_case
from eddyband.foam.mesh_arrays import read_mesh
from eddyband.foam.tools import run_tool
from eddyband.observe.flow_inputs import FlowInputs
from eddyband.solve.baseline import converge_baseline
from eddyband.sources.download import download
from eddyband.sources.importer import import_flow
from eddyband.sources.origin import Origin
from eddyband.sources.replicas.bumps import arc_bump
from eddyband.sources.replicas.grid import spaced
from eddyband.sources.replicas.inflow import boundary_layer, developed_channel
from eddyband.sources.templates import template
from eddyband.sources.validation.bump_field import ColumnField
from eddyband.sources.validation.files import DataSet, data_sets
from eddyband.sources.validation.heat import jet_nusselt, kim_moin_profiles, patel_profile
from eddyband.sources.validation.measurements import measured_zones
from eddyband.sources.validation.reference import from_validation

CONFIG = ROOT / "config/config.yaml"


def friction(inflow, nu):
    return 2 * nu * inflow.u[1] / inflow.y[1]


def test_a_marched_layer_has_the_friction_of_karman_and_schoenherr():
    layer = boundary_layer(1e-5, 1.0, 5000e-5)
    decades = np.log10(5000)
    assert layer.momentum_thickness == pytest.approx(0.05, rel=0.01)
    assert friction(layer, 1e-5) == pytest.approx(
        1 / (17.08 * decades**2 + 25.11 * decades + 6.012), rel=0.03
    )


def test_a_marched_channel_keeps_its_flow_rate_and_has_deans_friction():
    flow = developed_channel(1e-4, 1.0, 1.0)
    assert np.trapezoid(flow.u, flow.y) == pytest.approx(1, rel=1e-3)
    assert friction(flow, 1e-4) == pytest.approx(0.073 * 20_000**-0.25, rel=0.03)


def test_cells_have_the_given_sizes_and_grow_evenly():
    nodes = spaced({0: 1e-3, 1: 0.1, 2: 0.1})
    sizes = np.diff(nodes)
    assert nodes[[0, -1]].tolist() == [0, 2]
    assert sizes[[0, -1]] == pytest.approx([1e-3, 0.1], rel=0.07)
    assert sizes[1:40] / sizes[:39] == pytest.approx(np.exp(0.099), rel=0.01)
    assert len(spaced({0: 0.1, 1: 0.1}, fineness=2)) == 21


@pytest.mark.parametrize(
    "flow",
    ["naca0012_0", "naca0012_10", "naca4412", "driver_cylinder", "step_kim", "cone_swirl_clausen"],
)
@pytest.mark.parametrize("key", ["train", "calibrate"])
def test_no_model_may_learn_from_a_test_flow(flow, key):
    with pytest.raises(EddybandError, match="held-out"):
        load_config(CONFIG, {"models": {"general_ph": {key: [flow]}}})


def test_each_flow_asks_for_the_downloads_that_it_reads(tmp_path):
    bump = Origin("template:bump_h20", "validation:bump_h20", None)
    step = Origin("template:step_kasagi", "validation:step_kasagi", None)
    assert bump.downloads == bump.reference_downloads == ["cases/downloads/bump_h20.done"]
    assert (step.downloads, len(step.reference_downloads)) == ([], 1)
    assert not step.can_invert
    assert "psvolpiani/2024-IJHFF-bump at commit" in replace(bump, data=tmp_path).absence("source")
    assert "Choose from" in replace(step, reference="validation:step").absence("reference")


def test_all_data_sets_download_with_their_checksums_and_are_read(data, tmp_path):
    for name in data_sets():
        download(name, tmp_path, data.absolute().as_uri(), pause=0)
        if name in WITH_HEAT:
            continue
        zones = measured_zones(DataSet(name, tmp_path))
        assert zones or name == "hill_re19000"
        for columns in zones.values():
            # Stresses that were measured on their own have an empty column for the velocity.
            table = np.column_stack([each for each in columns.values() if not np.isnan(each).all()])
            assert table.shape[1] > 1 or "cd" in columns
            assert len(table)
            assert np.isfinite(table).all()


def test_the_data_with_heat_are_read_and_are_no_reference(data):
    for prandtl, profile in kim_moin_profiles(DataSet("channel_heated", data)).items():
        assert profile["T+"][0] == pytest.approx(prandtl * profile["y+"][0], rel=0.1)
    patel = patel_profile(DataSet("channel_heated_395", data))
    assert patel["T+"][1] == pytest.approx(patel["y+"][1], rel=0.02)
    jet = DataSet("impinging_jet", data)
    assert jet_nusselt(jet)["Nu"][0] == pytest.approx(140, abs=1)
    with pytest.raises(EddybandError, match="only temperatures"):
        measured_zones(jet)


def test_a_failed_download_names_its_own_repository(tmp_path):
    with pytest.raises(EddybandError, match=r"copy of github\.com/dylanrandle/denn"):
        download("channel_550", tmp_path, (tmp_path / "nothing").as_uri(), pause=0)


def test_our_bump_is_that_of_the_les(data):
    les = ColumnField.of_bump(DataSet("bump_h42", data))
    wall = [line[0, 0] for line in les.lines]
    assert arc_bump(les.x, 0.042) == pytest.approx(wall, abs=1e-5)
    assert les.at(les.x[[5]], les.lines[5][[9], 0]) == pytest.approx(les.lines[5][[9], 1:])


@pytest.mark.parametrize(
    ("name", "wall", "length"),
    [("naca0012_10", "airfoil", 2.04), ("driver_cylinder", "cylinder", 0)],
)
def test_nasas_grids_become_sound_meshes(name, wall, length, data, tmp_path):
    template(name, data).write(tmp_path / "case")
    run_tool("checkMesh", case=tmp_path / "case", log=tmp_path / "log")
    log = (tmp_path / "log").read_text()
    for check in ("Upper triangular ordering OK", "Face pyramids OK", "Number of regions: 1"):
        assert check in log
    read_case(tmp_path / "case", trial=False).write(tmp_path / "imported")
    mesh = read_mesh(tmp_path / "imported")
    assert mesh.walls.names == (wall,)
    if length:  # the wake's cut is no wall
        assert mesh.walls.areas.sum() == pytest.approx(length, rel=0.01)
    else:
        assert mesh.walls.centres[:, 1] == pytest.approx(0.07, rel=1e-3)


def test_a_coarse_step_has_the_inflow_of_kasagi_and_matsunaga(data, tmp_path):
    replace(template("step_kasagi"), fineness=0.4).write(tmp_path / "source")
    read_case(tmp_path / "source", trial=False).write(tmp_path / "case")
    files = {kind: str(tmp_path / f"{kind}.npz") for kind in ("mesh", "baseline", "reference")}
    mesh = read_mesh(tmp_path / "case")
    reference = from_validation(DataSet("step_kasagi", data), mesh, "PTV")
    baseline = converge_baseline(
        tmp_path / "case", tmp_path / "sst", Convergence(), tmp_path / "log"
    )
    for record, path in zip((mesh, baseline, reference), files.values(), strict=True):
        record.save(path)
    Mask(np.zeros(mesh.cells, bool)).save(tmp_path / "mask.npz")
    files["mask"] = str(tmp_path / "mask.npz")
    keys = {"source": "", "reference": "validation:step_kasagi", "length": 1, "velocity": 1}
    plan = FlowInputs(name="step", files=files, **keys)
    rows = {row["quantity"]: row for row in check_rows(plan, data)}
    assert rows["Ux"]["rms"] < 0.02
    assert rows["Cf"]["baseline"] == pytest.approx(rows["Cf"]["expected"], rel=0.07)
    assert 6 < reference.reattachment < 7


def test_a_duct_is_imported_from_the_pinned_commit_which_lacks_two_files(data, tmp_path):
    folder = "data/DUCT/AR_1_Ret_180"
    lacking = shutil.ignore_patterns("caseDef", "transportProperties")
    shutil.copytree(data / folder, tmp_path / folder, ignore=lacking)
    import_flow("benchmark:AR_1_Ret_180", tmp_path, False, tmp_path / "case", tmp_path / "json")
    assert driving_force(tmp_path / "case").velocity == pytest.approx([37.5, 0, 0])
    assert Origin("benchmark:AR_1_Ret_180", "fields", tmp_path).case_checksums()
    assert not (tmp_path / folder / "caseDef").exists()
