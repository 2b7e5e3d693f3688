"""The verdict on a live model's ensemble. The flow and its solves are synthetic."""

from dataclasses import replace

import numpy as np
import pytest
from live_models import constant_model
from synthetic_study import box, converged, failed, revised, state, with_ensemble, write_flow

from eddyband.assess.results import FlowResults
from eddyband.assess.rows import read_tables, write_table
from eddyband.assess.tables import study_tables
from eddyband.ensemble.live.design import DesignedSolve
from eddyband.ensemble.live.designing import designed
from eddyband.ensemble.live.statistics import LiveStatistics
from eddyband.fields import Baseline, Mask
from eddyband.model.evidence import Evidence
from eddyband.model.prediction import Prediction
from eddyband.report.answer_text import Answer
from eddyband.report.summaries import study_summaries
from eddyband.report.summary import StudyTables

MESH = box()
SMOOTH = ("separation from a smooth wall",)
EVIDENCE = Evidence(SMOOTH, checked=SMOOTH, quantities=("Ux", "Cf", "reattachment"))


def linear(gain):
    return state(MESH, 0.05 * gain, 5 + 0.1 * gain)


def tables_of(folder, answer=linear, evidence=EVIDENCE, nu=1e-2, outside=False):
    """`answer` gives the solution at an amplitude of the gain. The default `nu` resolves walls."""
    plan = with_ensemble(write_flow(folder, MESH, "velocity"))
    plan.files.pop("reference")
    replace(Baseline.load(plan.files["baseline"]), nu=nu).save(plan.files["baseline"])
    flow, (ensemble,) = FlowResults.load(plan), plan.ensembles

    def solve(_, wanted, optional=()):
        states = [answer(each[0]) for each in wanted]
        members = [converged(0, each) if each else failed(0) for each in states]
        return list(map(DesignedSolve, wanted, members))

    model = constant_model(evidence=evidence)
    design = designed(model, flow.survey, converged(-1, answer(0)), solve)
    found = LiveStatistics(flow.survey, flow.baseline, Mask(flow.mask), design)
    prediction = Prediction.load(ensemble.files["prediction"])
    records = {
        "model": model,
        "statistics": found.statistics,
        "band": found.band,
        "prediction": replace(prediction, outside_training=np.full(MESH.cells, outside)),
    }
    for name, record in records.items():
        record.save(folder / f"{name}.npz")
    files = {name: str(folder / f"{name}.npz") for name in records}
    plan = revised(plan, ensembles=(revised(ensemble, files=files),))
    for name, frame in study_tables([plan]).items():
        write_table(frame, folder / f"{name}.csv")
    return StudyTables(read_tables(folder.glob("*.csv")))


def test_a_flow_like_the_evidence_is_trusted_and_each_band_says_if_it_was_checked(tmp_path):
    tables = tables_of(tmp_path)
    (trust,) = tables.rows("trust")
    assert trust["verdict"] == "yes"
    assert "data for Ux, Cf and reattachment, but never for k, Cp or sep" in trust["sentence"]
    assert Answer.of(tables.rows("answers")[0], trust).band == "calibrated"


@pytest.mark.parametrize(
    ("keys", "doubt"),
    [
        ({"nu": 1e-5}, "no training on wall functions"),
        ({"evidence": replace(EVIDENCE, checked=())}, "no check of its band on separation from"),
        ({"evidence": replace(EVIDENCE, quantities=())}, "never checked against data"),
        ({"evidence": replace(EVIDENCE, misses={SMOOTH[0]: "it erred"})}, "It erred."),
        ({"outside": True}, "100% of the corrected cells a feature is outside its range"),
        (
            {"answer": lambda gain: linear(gain) if gain > -1.7 else None},
            "1 of 9 designed solves failed, and 4% of the members are extrapolated",
        ),
    ],
)
def test_each_cause_for_doubt_is_named(tmp_path, keys, doubt):
    (trust,) = tables_of(tmp_path, **keys).rows("trust")
    assert trust["verdict"] == "doubtful"
    assert doubt in trust["sentence"]


def test_a_jump_of_the_flow_is_a_doubt_with_odds_and_a_lopsided_interval(tmp_path):
    tables = tables_of(tmp_path, lambda gain: linear(gain - 20 * (gain < -0.85)))
    (trust,) = tables.rows("trust")
    assert trust["verdict"] == "doubtful"
    assert "20% for reattachment x/H near 2.86 and 80% for reattachment" in trust["sentence"]
    assert "95% from 2.8" in Answer.of(tables.rows("answers")[0], trust).band
    (summary,) = [each for each in study_summaries(tables) if each.name == "regimes"]
    assert [row[-2].ours for row in summary.rows] == ["20%", "80%"]


def test_a_jump_of_a_bubbles_end_alone_is_told_but_is_no_doubt(tmp_path):
    def merging(gain):
        """Behind x = 3 the shear is next to nothing, so its zero moves at no cost to the flow."""
        weak = 1e-3 * state(MESH, 0, 7 if gain < -0.85 else 5).wall_shear
        shear = np.where(MESH.walls.centres[:, :1] > 3, weak, state(MESH).wall_shear)
        return replace(linear(gain), wall_shear=(1 + 0.1 * gain) * shear)

    (trust,) = tables_of(tmp_path, merging).rows("trust")
    assert trust["verdict"] == "yes"
    assert "A bubble's end jumps" in trust["sentence"]
