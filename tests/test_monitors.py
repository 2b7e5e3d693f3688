"""A case's own time series, where they meet its other results."""

from dataclasses import replace

import numpy as np
import pytest
from live_cases import applied, run, small_step
from live_models import constant_model
from own_cases import MODEL, mean_on, own, with_functions
from shapes import round_far_field

from eddyband.assess.budget_rows import with_monitors
from eddyband.cli.lines import first_monitors
from eddyband.closure.rita import rita_mask
from eddyband.config.keys import Rita
from eddyband.ensemble.live.in_process import solve_flow
from eddyband.foam import turning
from eddyband.foam.reading.entries import numbers
from eddyband.foam.reading.source import Source
from eddyband.geometry.survey import Given, Survey
from eddyband.sources.own_copy import copy_flow


@pytest.fixture(scope="module")
def step(tmp_path_factory):
    case = small_step(tmp_path_factory.mktemp("monitors") / "step")
    return own(with_functions(case, feed=mean_on("inlet", "p"), typo=mean_on("inlet", "P")))


def test_a_monitor_without_values_is_named(step):
    (notice,) = step.summary["notices"]
    assert notice.startswith("There are no values of typo.")


def test_a_grids_monitors_are_put_in_the_order_of_the_cases(step):
    state = replace(step.baseline.state, monitors=np.array([1.0, 2.0]))
    found = with_monitors(state, (("a", "p"), ("b", "p")), (("b", "p"), ("c", "p"), ("a", "p")))
    np.testing.assert_array_equal(found.monitors, [2, np.nan, 1])


def test_a_pressures_band_counts_from_the_outlet(step):
    probes = [(30 - 1e-6, 2, 0), (-19, 2, 0)]
    survey = Survey(step.survey.mesh, step.baseline.state, Given(probes=probes))
    model = constant_model(modes=MODEL.modes, misfit={"Cp": {"nearby_level": 0.1}})
    mask = rita_mask(step.baseline, Rita())
    found = solve_flow(model, step.propagation, survey, step.baseline, mask).statistics.quantities
    at_outlet, at_inlet, drop = (found[f"p@{at}"] for at in ("probe1", "probe2", "probe2-probe1"))
    assert at_outlet.std < 0.2 * drop.std
    assert at_inlet.std == pytest.approx(drop.std, rel=0.05)


def test_the_axes_of_force_coefficients_turn_with_the_stream(tmp_path):
    round_far_field(case := tmp_path / "case", height=0.15, incidence=3)
    axes = "dragDir (1 0 0); liftDir (0 1 0); pitchAxis (0 0 1); CofR (0 0 0);"
    scales = "rho rhoInf; rhoInf 1; magUInf 1; lRef 1; Aref 1;"
    with_functions(
        case, c=f'type forceCoeffs; libs ("libforces.so"); patches (".*"); {axes} {scales}'
    )
    _, mesh = copy_flow(case, False, copy := tmp_path / "copy", tmp_path / "log")
    turning.turn_stream(copy, mesh, turning.angle_of_the_stream(mesh) + 30, lambda U: U)
    entries = Source(copy).read(copy / "system/controlDict")["functions"]["c"]
    assert numbers(entries, "dragDir", 3, copy) == pytest.approx([0.75**0.5, 0.5, 0])
    assert numbers(entries, "liftDir", 3, copy) == pytest.approx([-0.5, 0.75**0.5, 0])


def test_an_applied_case_is_told_that_it_begins_from_sst(tmp_path):
    case = run(applied(small_step(tmp_path / "case")), 5)
    summary, _ = copy_flow(case, False, tmp_path / "copy", tmp_path / "log")
    assert "has the closure already" in " ".join(summary["notices"])


def test_the_terminal_shows_each_function_object_and_no_round_off():
    forces = [{"name": "load", "column": str(n), "mean": "1" if n else "1e-19"} for n in range(12)]
    shown = first_monitors([*forces, {"name": "pIn", "column": "p", "mean": "0"}])
    assert [row["column"] for row in shown] == [*"1234567", "p"]
