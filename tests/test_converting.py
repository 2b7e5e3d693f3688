"""Other turbulence models, converted to k-omega SST."""

import re
import shutil

import numpy as np
import pytest
from hill_case import add, edit, snapshot, tool
from live_cases import applied, latest, run, small_step
from own_cases import k_epsilon_step, renamed_everywhere, with_model
from solved import rms

from eddyband.errors import EddybandError
from eddyband.foam.converting.case import convert
from eddyband.foam.reading.source import Source
from eddyband.sources.importer import read_any_case


@pytest.fixture(scope="module")
def sst(tmp_path_factory):
    return latest(run(small_step(tmp_path_factory.mktemp("sst") / "case"), 2000), "U")


def stresses(case):
    k_epsilon_step(case)
    text = (case / "0/k").read_text().replace("volScalar", "volSymmTensor")
    text = text.replace("$startK", "(1e-4 0 0 1e-4 0 1e-4)")
    (case / "0/R").write_text(re.sub(r"uniform (0|1e-8);", "uniform (0 0 0 0 0 0);", text))
    (case / "0/k").unlink()
    renamed_everywhere(case, "k|", "R|")
    edit(case / "system/fvSchemes", r"div\(phi,k\)", "div(phi,R)")
    edit(case / "system/fvSchemes", r"div\(\(nuEff", "div(R) Gauss linear; div((nu")
    edit(case / "constant/turbulenceProperties", "kEpsilon", "LRR")
    return case


def k_omega(case):
    return with_model(small_step(case), "kOmega")


@pytest.mark.parametrize("make", [k_epsilon_step, stresses, k_omega])
def test_a_converted_case_has_the_solution_of_one_that_was_set_up_with_sst(make, sst, tmp_path):
    before = snapshot(case := make(tmp_path / "case"))
    corrected = applied(case, gain=0)
    assert snapshot(case) == before
    assert "is replaced by kOmegaSST" in (corrected / "README.eddyband").read_text()
    assert rms(latest(run(corrected, 2000), "U") - sst) < 2e-3 * rms(sst)


def test_spalart_allmaras_keeps_its_eddy_viscosity(tmp_path):
    case = with_model(small_step(tmp_path / "case"), "SpalartAllmaras")
    text = re.sub(r"\[.*?\]", "[0 2 -1 0 0 0 0]", (case / "0/k").read_text())
    text = text.replace("$startK", "2e-4").replace("$wallK", "fixedValue")
    (case / "0/nuTilda").write_text(text)
    for name in ("k", "omega"):
        (case / "0" / name).unlink()
    renamed_everywhere(case, "k|omega", "nuTilda")
    edit(case / "system/fvSchemes", r"k\)(.*?;).*?;", r"nuTilda)\1")
    imported = read_any_case(case, allow_code=False, trial=True)
    k, omega = (
        imported.fields[name].conditions["inlet"].values["value"] for name in ("k", "omega")
    )
    np.testing.assert_allclose(k, 1.5e-4)
    np.testing.assert_allclose(k / omega, 2e-4)
    assert imported.fields["omega"].conditions["lowerWall"].kind == "omegaWallFunction"


@pytest.mark.parametrize(
    ("condition", "kind"),
    [
        ("uniformFixedValue; uniformValue constant 2.7e-5", "fixedValue"),
        ("inletOutlet; inletValue uniform 2.7e-5; value uniform 2.7e-5", "inletOutlet"),
        (
            "turbulentMixingLengthDissipationRateInlet; mixingLength 0.01; value uniform 2.7e-5",
            "turbulentMixingLengthFrequencyInlet",
        ),
    ],
)
def test_an_inlet_keeps_its_meaning(condition, kind, tmp_path):
    case = k_epsilon_step(tmp_path / "case")
    edit(case / "0/epsilon", r"inlet +\{.*?\}", f"inlet {{ type {condition}; }}")
    inlet = read_any_case(case, allow_code=False, trial=True).fields["omega"].conditions["inlet"]
    assert inlet.kind == kind
    np.testing.assert_allclose(inlet.values["value"], 2.7e-5 / (0.09 * 1.5e-4))


def test_a_solved_case_in_parts_is_converted_cell_by_cell_and_left_as_it_was(tmp_path):
    case = run(k_epsilon_step(tmp_path / "case"), 20)
    expected = latest(case, "epsilon") / (0.09 * latest(case, "k"))
    add(
        case / "system/decomposeParDict", "numberOfSubdomains 2; method simple; coeffs {n (2 1 1);}"
    )
    tool(case, "decomposePar", "-latestTime")
    shutil.rmtree(case / "20")
    before, imported = snapshot(case), read_any_case(case, allow_code=False, trial=True)
    assert snapshot(case) == before
    np.testing.assert_allclose(imported.fields["omega"].values, expected, rtol=1e-9)
    assert "eddyband-" not in " ".join(imported.notices)


def test_a_fixed_epsilon_becomes_a_fixed_omega(tmp_path):
    case = k_epsilon_step(tmp_path / "case")
    fixed = "type scalarFixedValueConstraint; selectionMode all; fieldValues { k 2; epsilon 9; }"
    add(case / "constant/fvOptions", f"grid {{ {fixed} }}")
    assert "'grid' fixes omega" in convert(case)[0]
    values = Source(case).read(case / "constant/fvOptions")["grid"]["fieldValues"]
    assert {name: float(value) for name, (value,) in values.items()} == {"k": 2, "omega": 50}


def test_a_condition_without_a_counterpart_is_refused_in_the_users_own_file(tmp_path):
    case = k_epsilon_step(tmp_path / "case")
    edit(case / "0/epsilon", r"inlet +\{.*?\}", "inlet { type fixedGradient; gradient uniform 1; }")
    with pytest.raises(EddybandError, match=f"^{case}/0/epsilon: the patch 'inlet' has the cond"):
        read_any_case(case, allow_code=False, trial=False)


def test_the_constraint_types_of_openfoams_own_include_are_converted(tmp_path):
    case = k_epsilon_step(tmp_path / "case")
    edit(case / "0/epsilon", r"cyclic +\{.*?\}", '#includeEtc "caseDicts/setConstraintTypes"')
    convert(case)
    assert "nonuniformTransformCyclic" in Source(case).read(case / "0/omega")["boundaryField"]


def test_what_a_case_says_of_a_field_that_it_never_solved_is_replaced(tmp_path):
    case = k_epsilon_step(tmp_path / "case")
    stale = "div(phi,omega) Gauss nonsense; div(phi,epsilon) Gauss linearUpwind grad(epsilon);"
    add(case / "system/fvSchemes", f"divSchemes {{ {stale} }}")
    convert(case)
    terms = Source(case).read(case / "system/fvSchemes")["divSchemes"]
    assert terms["div(phi,omega)"] == ("Gauss", "linearUpwind", "grad(omega)")
