"""The lean design in 3D, against real members, and a design that two processes share."""

import os
import signal
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from solved import rms, unchanged  # noqa: F401

from eddyband import load_model
from eddyband.closure.rita import rita_mask
from eddyband.config.keys import Convergence, Rita
from eddyband.ensemble.live.amplitudes import amplitudes
from eddyband.ensemble.live.in_process import solve_flow
from eddyband.ensemble.live.solvers import live_solver
from eddyband.ensemble.live.solving import (
    for_designs,
    member_correction,
    solve_centre,
    solve_design,
    solve_members,
)
from eddyband.errors import EddybandError
from eddyband.foam.importing.case import read_case
from eddyband.foam.mesh_arrays import read_mesh
from eddyband.foam.mpi import Ranks
from eddyband.foam.tools import run_tool
from eddyband.geometry.survey import Survey
from eddyband.processes import forked
from eddyband.solve.baseline import converge_baseline
from eddyband.solve.propagation import Propagation
from eddyband.sources.templates import template

MEMBERS = range(8)


@pytest.fixture(scope="module")
def step(tmp_path_factory):
    """Of 2,600 cells, as its own solver left it."""
    folder = tmp_path_factory.mktemp("lean")
    small = replace(template("step_between_walls_steady"), cells=(21, 8), layers=7)
    small.write(source := folder / "source")
    run_tool("simpleFoam", case=source, log=folder / "log")
    read_case(source).write(folder / "imported")
    on = Propagation(folder / "case", folder / "log", Convergence())
    baseline = converge_baseline(folder / "imported", on.case, on.convergence, on.log)
    flow = Survey(read_mesh(on.case), baseline.state), baseline, rita_mask(baseline, Rita())
    return on, flow, solve_flow(load_model("live"), on, *flow)


@pytest.mark.xdist_group("lean")
def test_six_solves_give_the_sigma_of_real_members(step):
    on, (survey, baseline, _), lean = step
    assert baseline.route == "as given"
    assert lean.modes.interpolation.solves == 6
    assert set(lean.design.folded) == {"shape 1", "shape 2", "shape 3"}
    assert not lean.modes.interpolation.left_out
    real = solve_members(on, lean.design, 0, MEMBERS, partial(member_correction, lean.design, 0))
    real = sorted(real, key=lambda member: member.index)
    ours = [lean.design.member(*each) for each in enumerate(amplitudes(0, MEMBERS, 6))]
    for read in (lambda state: state.U, survey.friction, survey.pressure):
        sigmas = [rms(np.std([read(each.state) for each in of], axis=0)) for of in (ours, real)]
        assert sigmas[0] == pytest.approx(sigmas[1], rel=0.15)


@pytest.mark.mpi
def test_a_design_on_two_ranks_is_that_on_one(step):
    on, flow, serial = step
    parallel = solve_flow(load_model("live"), replace(on, ranks=Ranks(2)), *flow).modes
    assert "nProcs : 2" in on.log.read_text()
    sigma = rms(serial.modes.std.U)
    assert rms(parallel.mean.U - serial.modes.mean.U) < 0.05 * sigma
    assert rms(parallel.std.U - serial.modes.std.U) < 0.05 * sigma


def test_a_second_process_changes_no_solve(unchanged, tmp_path):  # noqa: F811
    flow, model = unchanged("hill_coarse"), load_model("live")
    survey, on = Survey(read_mesh(flow.case), flow.baseline.state), for_designs(flow.propagation())
    with live_solver(replace(on, log=tmp_path / "log")) as solver:
        centre = solve_centre(solver, model, flow.baseline.state)
    designs = []
    for side_by_side in (False, True):
        with live_solver(replace(on, log=tmp_path / "log")) as solver:
            designs.append(solve_design(solver, model, survey, centre, None, side_by_side).solves)
    for alone, shared in zip(*designs, strict=True):
        np.testing.assert_array_equal(alone.state.U, shared.state.U)


def test_a_fork_that_is_killed_or_fails_says_so():
    def refuse():
        raise EddybandError("A refusal.")

    for task, message in {
        refuse: "A refusal",
        lambda: os.kill(os.getpid(), signal.SIGKILL): "was killed",
    }.items():
        with forked(task) as result, pytest.raises(EddybandError, match=message):
            result()
