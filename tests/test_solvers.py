"""The two solvers against each other and against stock OpenFOAM, on the demo's coarse hill."""

import logging
import shutil
from functools import partial

import numpy as np
import pytest
from foamlib import FoamFile

from eddyband.config.keys import Convergence
from eddyband.ensemble.samples import read_correction
from eddyband.errors import EddybandError
from eddyband.fields import Baseline, Correction, FlowState
from eddyband.foam.session import open_case
from eddyband.foam.settings import tune
from eddyband.foam.tools import run_tool
from eddyband.foam.workcase import scratch_case, write_controls
from eddyband.solve.member import Member
from eddyband.solve.newton.equations import Equations
from eddyband.solve.propagation import Propagation

STATE = ("U", "k")


def rms(values):
    return np.sqrt(np.mean(np.square(values, dtype=float)))


@pytest.fixture(scope="module")
def flow(demo):
    return demo / "results/flows/demo_hill"


@pytest.fixture(scope="module")
def ensemble(demo):
    return demo / "results/ensembles/demo_hill/twin_stage2"


@pytest.fixture(scope="module")
def members(ensemble):
    return [Member.load(path) for path in sorted(ensemble.glob("members/*.npz"))]


@pytest.fixture(scope="module")
def spread(members):
    return {n: rms(np.std([getattr(m.state, n) for m in members], axis=0)) for n in STATE}


@pytest.fixture
def solve(flow, ensemble, tmp_path):
    def around(indices, singly=False, **options):
        propagation = Propagation(flow / "baseline", tmp_path / "log", Convergence(), **options)
        centre, mean = Member.load(ensemble / "centre.npz"), read_correction(ensemble, None)
        correction_of = partial(read_correction, ensemble)
        return list(propagation.around(centre, mean, indices, correction_of, singly))

    return around


@pytest.fixture(scope="module")
def stock(flow, tmp_path_factory) -> FlowState:
    """Stock simpleFoam with stock kOmegaSST, from the uniform start. None of our C++ runs in it."""
    case = tmp_path_factory.mktemp("stock") / "case"
    shutil.copytree(flow / "case", case)
    tune(case)
    write_controls(case, 2500)
    assert FoamFile(case / "constant/turbulenceProperties")["RAS", "RASModel"] == "kOmegaSST"
    run_tool("simpleFoam", case=case, log=case / "log")
    with open_case(case) as session:
        return session.state(0.0)


@pytest.mark.parametrize("solver", ["newton", "simple"])
def test_without_corrections_our_model_is_stock_sst(flow, ensemble, stock, solver, tmp_path):
    elsewhere = Member.load(ensemble / "centre.npz").state
    tight = Convergence(tolerance=1e-8, simple_tolerance=1e-9)
    ours = Propagation(flow / "baseline", tmp_path / "log", tight, solver).one(
        elsewhere, Correction.zero(len(stock.k))
    )
    assert ours.solver == solver
    assert rms(elsewhere.U - stock.U) > 1e-2 * rms(stock.U)
    for name in STATE:
        expected = getattr(stock, name)
        assert rms(getattr(ours.state, name) - expected) < 1e-6 * rms(expected)


def test_the_baseline_is_stock_sst(flow, stock):
    assert rms(Baseline.load(flow / "baseline.npz").state.U - stock.U) < 1e-6


def test_newton_and_simple_agree_to_a_hundredth_of_the_spread(solve, members, spread):
    for by_simple in solve([0, 1], solver="simple"):
        by_newton = members[by_simple.index]
        assert (by_simple.solver, by_newton.solver) == ("simple", "newton")
        for name in STATE:
            difference = getattr(by_simple.state, name) - getattr(by_newton.state, name)
            assert rms(difference) < 0.01 * spread[name]


def test_a_member_does_not_depend_on_its_company(solve, members):
    for alone in solve([57, 3], singly=True):
        assert rms(alone.state.U - members[alone.index].state.U) < Convergence().tolerance


def test_auto_takes_simple_and_says_why_when_the_factors_would_not_fit(solve, caplog):
    with caplog.at_level(logging.WARNING):
        (member,) = solve([0], mem_mb=360)
    assert (member.solver, member.status) == ("simple", "converged")
    assert "mem_mb is 360" in caplog.text


def test_newton_refuses_what_would_not_fit(solve):
    with pytest.raises(EddybandError, match=r"needs at least \d+ MB"):
        solve([0], solver="newton", mem_mb=360)


def test_a_solve_that_misses_its_tolerance_has_no_state(flow, ensemble, tmp_path):
    short = Propagation(
        flow / "baseline", tmp_path / "log", Convergence(simple_iterations=20), "simple"
    )
    start, mean = Baseline.load(flow / "baseline.npz").state, read_correction(ensemble, None)
    member = short.one(start, mean)
    assert (member.status, member.state) == ("failed", None)
    assert str(tmp_path / "log") in member.cause
    with pytest.raises(EddybandError, match="The mean has no converged solution"):
        short.required(start, mean, "The mean")


@pytest.mark.parametrize(
    ("entry", "scheme", "operation"),
    [
        (("divSchemes", "div(phi,k)"), "bounded Gauss linearUpwind default", "fused_residuals"),
        (("divSchemes", "div(phi,omega)"), "Gauss linear", "fused_residuals"),
        (("gradSchemes", "grad(U)"), "cellLimited Gauss linear 1", "fused_residuals"),
        (("divSchemes", "div(phi,k)"), "bounded Gauss limitedLinear 1", "fused_residuals"),
        (("divSchemes", "div(phi,omega)"), "Gauss limitedLinear 0.2", "fused_residuals"),
        (("divSchemes", "div(phi,U)"), "bounded Gauss LUST grad(U)", "fused_residuals"),
        (("divSchemes", "div(phi,U)"), "Gauss linearUpwindV grad(U)", "fused_residuals"),
        (("divSchemes", "div(phi,U)"), "bounded Gauss limitedLinearV 1", "fused_residuals"),
        (("divSchemes", "div(phi,U)"), "bounded Gauss linear", "fused_residuals"),
        (("gradSchemes", "default"), "cellLimited Gauss linear 0.5", "fused_residuals"),
        (("laplacianSchemes", "default"), "Gauss linear limited corrected 0.33", "fused_residuals"),
        (("laplacianSchemes", "default"), "Gauss linear uncorrected", "fused_residuals"),
        (("divSchemes", "div(phi,k)"), "bounded Gauss vanLeer", "residuals"),
        (("gradSchemes", "grad(p)"), "leastSquares", "residuals"),
    ],
)
def test_the_fused_residual_is_used_exactly_where_it_equals_openfoams_operators(
    flow, ensemble, entry, scheme, operation
):
    with scratch_case(flow / "baseline", fields=True) as case:
        FoamFile(case / "system/fvSchemes")[entry] = FoamFile.loads(scheme)
        with open_case(case) as session:
            equations = Equations(session)
            equations.begin(
                Member.load(ensemble / "centre.npz").state, read_correction(ensemble, 0)
            )
            assert equations.operation == operation
