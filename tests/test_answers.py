"""What the report and the terminal say of each kind of flow.

The baselines are real. The members are synthetic: the baseline, a few per cent faster.
"""

# ruff: noqa: F811 (the imported fixture is an argument of the tests)

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from shapes import solved  # noqa: F401
from synthetic_study import converged

from eddyband.assess.results import FlowResults
from eddyband.assess.rows import write_table
from eddyband.assess.study import EnsemblePlan, FlowPlan
from eddyband.assess.tables import study_tables
from eddyband.cli.lines import answer_lines, scale_lines
from eddyband.cli.request import Request
from eddyband.config.keys import Flow
from eddyband.ensemble.statistics import ensemble_statistics
from eddyband.fields import Baseline, Correction, Mask
from eddyband.geometry.survey import Given
from eddyband.model.prediction import Prediction
from eddyband.model.shipped import model_path
from eddyband.report.answer_summaries import forces
from eddyband.report.answer_text import Answer, members_text
from eddyband.report.flow_figures import flow_figures
from eddyband.report.gallery import gallery
from eddyband.report.style import save_figures
from eddyband.report.summary import StudyTables
from eddyband.report.view import View

MAPS = {"profiles", "wall", "contours_Ux", "contours_k"}
#: The first answer, the harm that `general_v1` is known to do, and the figures.
EXPECTED = {
    "pipe_wall_functions": ("Driving pressure", "fully attached", {"wall_law", "profiles"}),
    "duct": ("Driving pressure", "secondary flow", {"section", "wall_law", *MAPS}),
    "slip roof": ("Mean skin friction", "fully attached", {"wall_law", *MAPS}),
    "tilted roof": ("Reattachment x/H", "sharp step", MAPS),
    "wing": ("Lift coefficient", "a body", {"wake", *MAPS}),
}


def plan_of(survey, folder, model="general_v1", **keys):
    mesh, state = survey.mesh, survey.state
    zero, vectors, none = (
        np.zeros(mesh.cells),
        np.zeros((mesh.cells, 3)),
        Correction.zero(mesh.cells),
    )

    def faster(factor):
        loads = (
            "wall_shear",
            "wall_traction",
            "wall_pressure",
            "opening_total_pressure",
            "forcing",
        )
        scaled = {name: factor**2 * getattr(state, name) for name in loads}
        return replace(state, U=factor * state.U, **scaled)

    members = [converged(i, faster(factor)) for i, factor in enumerate((1.01, 1.02, 1.03))]
    records = {
        "mesh": mesh,
        "baseline": Baseline(state, 1e-5, zero + 1, np.zeros((mesh.cells, 3, 3)), *[vectors] * 3),
        "mask": Mask(zero > 0),
        "statistics": ensemble_statistics(survey, members, 0),
        "prediction": Prediction(
            none, zero, zero, none.b_delta, none.b_delta, zero, zero, zero > 0
        ),
    }
    files = {name: str(folder / f"{name}.npz") for name in records}
    for name, record in records.items():
        record.save(files[name])
    own = {name: files.pop(name) for name in ("statistics", "prediction")}
    own["model"] = str(model_path(model))
    ensemble = EnsemblePlan(
        setting="s", model="m", corrections=["k_deficit"], noise="none", files=own
    )
    return FlowPlan(name="f", source="f", files=files, ensembles=[ensemble], **keys)


@pytest.mark.parametrize("name", EXPECTED)
def test_each_kind_of_flow_gets_its_answers_its_warning_and_its_figures(solved, name, tmp_path):
    plan, (first, harm, figures) = plan_of(solved(name), tmp_path), EXPECTED[name]
    for table, frame in study_tables([plan]).items():
        write_table(frame, tmp_path / f"tables/{table}.csv")
    printed = answer_lines(tmp_path, tmp_path)
    assert printed.splitlines()[1].startswith(first)
    assert "members' spread, not calibrated" in printed.splitlines()[1]
    assert "Rely on the SST values" in printed
    assert harm in " ".join(printed.split())
    drawn = flow_figures(FlowResults.load(plan), everything=False)
    assert {each.name.rpartition("/")[2] for each in drawn} == figures


@pytest.mark.parametrize(
    ("name", "doubt"),
    [
        ("pipe_wall_functions", "an axisymmetric mesh"),
        ("duct", "moves the velocity by only"),
        ("tilted roof", "a sharp step worse"),
        ("wing", "a body"),
    ],
)
def test_the_default_model_says_why_its_correction_is_in_doubt(solved, name, doubt, tmp_path):
    (trust,) = study_tables([plan_of(solved(name), tmp_path, "general")])["trust"].itertuples()
    assert trust.verdict == "doubtful"
    assert doubt in trust.sentence


@pytest.mark.parametrize("form", ["free", "standing", "plane", "round"])
def test_a_blocks_answers_begin_with_its_forces_and_its_figures_can_be_drawn(
    solved, form, tmp_path
):
    plan = plan_of(solved(f"{form} block"), tmp_path)
    labels = list(study_tables([plan])["answers"]["label"])
    assert labels[0] == ("Lift coefficient Cl" if form == "free" else "Drag coefficient Cd")
    assert ("Reattachment x/H on floor (below 1)" in labels) == (form == "standing")
    drawn = flow_figures(FlowResults.load(plan), everything=False)
    of_3d = {"surface_Cp", "surface_Cf", "cross_cuts"} if form in ("free", "standing") else set()
    assert {each.name.rpartition("/")[2] for each in drawn} == {"wake", *MAPS, *of_3d}


def test_a_patchs_name_stays_text_in_the_figures(solved, tmp_path):
    survey, name = solved("plane block"), r"$\nope^$<b>"
    mesh = replace(survey.mesh, walls=replace(survey.mesh.walls, names=(name,)))
    flow = FlowResults.load(plan_of(replace(survey, mesh=mesh), tmp_path))
    wall = next(each for each in flow_figures(flow) if each.name.endswith("wall")).figure
    wall.draw_without_rendering()
    assert wall.axes[0].get_title("center").endswith(r"\$\nope^\$<b>")


def test_a_wedge_says_that_its_forces_are_those_of_the_slice(solved):
    assert "5.72 degrees: forces and areas are" in scale_lines(solved("round block"))


def test_a_wedge_shows_the_force_on_its_full_turn_and_no_lift(solved, tmp_path):
    keys = {"forces": {"lift_direction": [0, 1, 0]}}
    survey = replace(solved("round block"), given=Given(**keys))
    tables = study_tables([plan_of(survey, tmp_path, **keys)])
    assert "Cl" in set(tables["forces"]["quantity"])
    assert tables["answers"]["label"][0] == "Drag coefficient Cd"
    shown = forces(StudyTables(tables))
    column = shown.header.index("Quantity")
    assert [row[column].ours for row in shown.rows] == ["Faxial", "Cd"]


def test_the_pressure_on_a_straight_pipe_is_shown_to_pull_with_no_force(solved, tmp_path):
    shown = forces(StudyTables(study_tables([plan_of(solved("pipe_wall_functions"), tmp_path)])))
    assert shown.rows[0][shown.header.index("Pressure part")].ours == "0"


def test_a_pipes_maps_are_written_but_stay_off_the_page(solved, tmp_path):
    flow = FlowResults.load(plan_of(solved("pipe_wall_functions"), tmp_path))
    save_figures(flow_figures(flow), tmp_path / "figures", pdf=False)
    written = {file.stem for file in (tmp_path / "figures").rglob("*.png")}
    assert written >= {*MAPS, "mask", "novelty", "apriori_k_deficit"}
    (pictures,) = gallery(tmp_path / "figures").values()
    assert {each.name.rpartition("/")[2] for each in pictures} == {"wall_law", "profiles"}


def test_the_view_keeps_to_the_body_or_the_layer(solved, tmp_path):
    wing = View(FlowResults.load(plan_of(solved("wing"), tmp_path)))
    assert wing.extent == pytest.approx((-0.2, 2.1, -0.4, 0.4 + 1.1 * np.tan(np.radians(12))))
    assert np.isnan(wing.cuts[0].y).sum() == 1  # where it passes through the wing
    plate = View(FlowResults.load(plan_of(solved("slip roof"), tmp_path)))
    assert (plate.extent[0], *plate.extent[2:]) == pytest.approx((0, 0, 1.6))


def test_a_polar_and_pressures_round_the_nose_find_their_angle_and_their_side(solved, tmp_path):
    survey = solved("wing")
    upper, lower = survey.lines
    pressure = survey.pressure(survey.state)
    rows = [*zip(lower.x, pressure[lower.faces], strict=True)][:0:-1]
    rows += zip(upper.x, pressure[upper.faces], strict=True)
    taps = "".join(f"{x + 0.5} {cp}\n" for x, cp in rows)
    zones = f'zone t="alpha=0"\n0.5 9\nzone t="Re=1, alpha=12.1"\n{taps}'
    (tmp_path / "cp.dat").write_text(f'variables="x/c","cp"\n{zones}')
    (tmp_path / "polar.dat").write_text('variables="alpha, deg","cl"\n10 0.5\n14 0.7\n')
    files = tuple({"file": str(tmp_path / name)} for name in ("cp.dat", "polar.dat"))
    tables = study_tables([plan_of(survey, tmp_path, measurements=files)])
    (score,) = tables["rmse"].itertuples()
    assert (score.quantity, score.cells) == ("Cp", len(rows))
    assert score.baseline_rmse < 0.01
    assert tables["answers"].iloc[0]["hf"] == pytest.approx(0.6)


def test_the_terminal_says_where_each_scale_comes_from(solved):
    entry = {"patches": ["body"], "Aref": 0.3, "magUInf": 2, "dragDir": [1, 0, 0]}
    given = Given(forces={"area": 0.5}, force_coefficients=[entry])
    printed = scale_lines(replace(solved("wing"), given=given))
    assert "U = 2 (from the case's forceCoeffs; --velocity overrides)" in printed
    assert "Area          0.5\n" in printed
    assert "(0 1 0) (estimated; --lift-direction overrides)" in printed


def test_the_options_reach_the_config():
    options = dict.fromkeys(Request.__dataclass_fields__) | {"case": Path(), "model": "general"}
    options |= {"members": 2, "cores": 1, "figures": "all", "probe": [[1, 2, 0]], "area": 3}
    options |= {"measurements": ["/cf.dat"], "measured_in": [0.1, 40]}
    flow = Flow(**Request(**options).flow)
    assert (flow.probes, flow.forces.area, flow.reference_label) == (((1, 2, 0),), 3, "reference")
    assert (flow.measurements[0].length, flow.measurements[0].velocity) == (0.1, 40)


@pytest.mark.parametrize(
    ("numbers", "texts"),
    [
        ((7.7234, 5.391, 0.384), ("7.72", "5.39", "0.38")),
        ((0.008093, 0.0093141, 3.24e-4), ("0.00809", "0.00931", "0.00032")),
        ((13344.2, 14892.6, 210.0), ("13344", "14893", "210")),
        ((50000006.118, 50000005.391, 0.384), ("50000006.12", "50000005.39", "0.38")),
        ((2e-6, -1e-12, 3e-7), ("2.00e-06", "-1.00e-12", "3.00e-07")),
    ],
)
def test_numbers_keep_the_digits_that_their_band_leaves(numbers, texts):
    row = dict(zip(("baseline", "mean", "sigma"), numbers, strict=True))
    trust = {"verdict": "yes", "converged": 8, "averaged": 1}
    answer = Answer.of(row | {"label": "", "band": "ensemble", "members": 7}, trust)
    assert (answer.baseline, answer.mean, answer.sigma) == texts
    assert answer.band.endswith("in 7 of 9 members")


def test_a_calibrated_band_on_an_unlike_flow_says_so():
    row = {"label": "", "band": "calibrated", "checked": True, "mean": 1, "sigma": 0.1}
    answer = Answer.of(row, {"verdict": "no", "converged": 8, "averaged": 0})
    assert answer.band == "calibrated, but on other flows"


@pytest.mark.parametrize(
    ("averaged", "start"),
    [(3, "6 of 9 converged, and 3 were"), (1, "8 of 9 converged, and 1 was"), (9, "9 of 9 were")],
)
def test_averaged_members_are_named_with_their_error(averaged, start):
    counts = {"members": 9, "converged": 9 - averaged, "averaged": averaged}
    text = members_text(counts | {"averaging_error": 0.00123, "spread": 0.02})
    assert text.startswith(f"{start} averaged")
    assert "0.0012 U of its 0.02 U" in text
