"""Reading and rewriting the Foundation's files, which takes no OpenFOAM of that line."""

import shutil

import foundation_cases as cases
import numpy as np
import pytest
from hill_case import add, edit, snapshot
from import_cases import banner
from live_cases import small_step

from eddyband.config.top_level import Config
from eddyband.dag import start
from eddyband.dag.route_plan import own_flows
from eddyband.errors import EddybandError
from eddyband.foam.applying import vetting
from eddyband.foam.build import SOLVER, library_path
from eddyband.foam.cache import cache_folder
from eddyband.foam.converting.case import convert
from eddyband.foam.install import find_openfoam
from eddyband.foam.own.copying import case_files, copy_case
from eddyband.foam.own.restart import scale_prandtl
from eddyband.foam.own.series import Series
from eddyband.foam.own.setup import Setup
from eddyband.foam.reading.entries import number, section, text
from eddyband.foam.reading.polymesh import read_mesh
from eddyband.foam.reading.source import Source
from eddyband.foam.reading.volfield import stated_values
from eddyband.foam.varying import scale_input
from eddyband.sources.route import imported_summary, own_summary

_TEMPLATES = {
    "mean": 'patch <patch>; fields (<fields>);\n#includeEtc "caseDicts/mean.cfg"',
    "drawing": "type streamlines; nPoints <number>;",
}
_MEAN = 'type surfaceFieldValue; libs ("libfieldFunctionObjects.so"); name $patch;'
_COUPLE = "couple { type nonConformalCyclic; nFaces 0; startFace %d; originalPatch outlet; }"


@pytest.fixture(scope="module")
def meshed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("foundation_files")
    cases.step(folder / "step")
    cases.hot_step(folder / "hot")
    return folder


@pytest.fixture
def case(meshed, tmp_path):
    return shutil.copytree(meshed / "step", tmp_path / "case")


@pytest.fixture
def layout(meshed, tmp_path, monkeypatch):
    """Gives the folders of an installation, with templates of our own. Nothing in it can run."""

    def of(version="13", name="installed"):
        root = tmp_path / name
        folder = root / "etc/caseDicts" / ("postProcessing" if version == "11" else "functions")
        folder.mkdir(parents=True)
        for template, body in _TEMPLATES.items():
            (folder / template).write_text(body)
        (folder.parent / "mean.cfg").write_text(_MEAN)
        (root / "etc/controlDict").touch()
        (root / "foamRun").touch(0o755)
        monkeypatch.setenv("WM_PROJECT_DIR", str(root))
        monkeypatch.setenv("WM_PROJECT_VERSION", version)
        monkeypatch.setenv("PATH", str(root))
        start.openfoam_release.cache_clear()
        return root

    yield of
    start.openfoam_release.cache_clear()


def copied(case, allow_code=False):
    before, copy = snapshot(case), case.with_name("copy")
    copy_case(Source(case, allow_code), copy, case.with_name("log"))
    assert snapshot(case) == before
    return copy


def read(case, name):
    return Source(case).read(case / name)


def test_each_installation_has_its_own_builds_and_names_its_build(layout):
    folders = {cache_folder(find_openfoam())}
    for version, name in (("12", "a"), ("13", "b"), ("13", "c")):
        root = layout(version, name)
        folders.add(cache_folder(find_openfoam()))
    assert len(folders) == 4
    assert start.openfoam_release() == "13"
    (root / ".build").write_text("13-0a1b2c\n")
    assert (find_openfoam().release, find_openfoam().line.runner) == ("13-0a1b2c", "foamRun")


def test_the_installed_line_chooses_the_route(case, layout):
    study = {"flows": ["mine"], "settings": ["live"]}
    config = Config(
        flows={"mine": {"source": str(case)}},
        models={"live": {"file": "live"}},
        settings={"live": {"model": "live"}},
        studies={"one": study},
    )
    assert imported_summary(case, False, is_live=True)["nu"] == 2e-5
    assert own_flows(config) == []
    with pytest.raises(EddybandError, match="Source the OpenFOAM that you run it with"):
        own_summary(case, False)
    layout()
    assert own_flows(config) == ["mine"]
    assert own_summary(case, False)["application"] == "foamRun"
    for needs_com in (lambda: imported_summary(case, False, False), lambda: library_path(SOLVER)):
        with pytest.raises(EddybandError, match=r"from openfoam\.com.*apt-get install openfoam"):
            needs_com()


@pytest.mark.parametrize("version", ["11", "13"])
def test_templates_become_plain_function_objects_under_their_own_names(case, layout, version):
    layout(version)
    calls = "mean(patch=outlet, p, U)", "mean(name=feed, patch=inlet, k)", "drawing(nPoints=3)"
    controls = read(copied(cases.with_monitors(case, version, *calls)), "system/controlDict")
    assert (text(controls, "application"), text(controls, "solver")) == (
        "foamRun",
        "incompressibleFluid",
    )
    found = {
        name: (text(each, "type"), text(each, "name"), text(each, "fields"))
        for name, each in controls["functions"].items()
    }
    assert found == {
        "mean(p,U,patch=outlet)": ("surfaceFieldValue", "outlet", "( p U )"),
        "feed": ("surfaceFieldValue", "inlet", "( k )"),
    }
    assert not (case.with_name("copy") / "system/functions").exists()


def test_the_file_of_functions_counts_and_not_those_of_controldict(case, layout):
    layout()
    add(case / "system/controlDict", "functions { old { type yPlus; } }")
    cases.with_monitors(case, "13", "mean(name=new, patch=outlet, p)")
    assert list(read(copied(case), "system/controlDict")["functions"]) == ["new"]
    assert case / "system/functions" in case_files(case).values()


@pytest.mark.parametrize(
    ("name", "body", "cause"),
    [
        ("system/functions", "it { type systemCall; }", "functions: .*systemCall.*allow-code"),
        ("system/functions", "#includeFunc typo(p)", "typo is neither in the case nor in"),
        ("system/functions", "#includeFunc mean(p)", "functions, line 2: mean needs .* patch="),
        ("constant/fvModels", "it { type coded; }", "fvModels: .*runs code"),
        ("system/fvConstraints", 'it { libs ("libmine.so"); }', "loads the library libmine"),
        ("0/k", 'boundaryField { inlet { libs ("libmine.so"); } }', "loads the library libmine"),
        ("system/controlDict", "solver incompressibleVoF;", "incompressibleFluid, fluid"),
        ("system/controlDict", "#remove solver\napplication foamRun;", "Name its module"),
        ("system/controlDict", "regionSolvers { air fluid; }", "several regions"),
        ("system/fvSchemes", "ddtSchemes { default Euler; }", "transient"),
        ("system/fvSolution", "PIMPLE { flow no; }", "freezes the flow"),
        ("constant/dynamicMeshDict", "mover { type motionSolver; }", "moves or changes the mesh"),
    ],
)
def test_a_refusal_names_its_cause(case, layout, name, body, cause):
    layout()
    add(case / name, body)
    with pytest.raises(EddybandError, match=cause):
        own_summary(case, False)


def test_a_case_of_the_other_line_is_tried_and_named_as_such(layout, tmp_path):
    banner(small_step(case := tmp_path / "case") / "0/omega", "www.openfoam.com", "v2406")
    (case / "log").unlink()
    layout()
    (notice,) = own_summary(case, False)["notices"]
    assert "OpenFOAM 13 is in use, but the case is for OpenFOAM v2406" in notice
    add(case / "0/k", '#includeEtc "caseDicts/of/that/line"')
    with pytest.raises(EddybandError, match=r"(?s)is missing.*for OpenFOAM v2406.*Source the"):
        own_summary(case, False)


@pytest.mark.parametrize("name", ["constant/physicalProperties", "0/k"])
@pytest.mark.parametrize(
    "header", ["class volScalarFeld;", f"/*{' ' * 5000}*/"], ids=["typo", "none"]
)
def test_a_file_is_vetted_whatever_class_it_claims(case, layout, name, header):
    layout()
    edit(case / name, r"class +\w+;", header)
    add(case / name, 'libs ("libmine.so");')
    with pytest.raises(EddybandError, match="loads the library libmine"):
        own_summary(case, False)


def test_a_case_cannot_turn_code_back_on(case, layout):
    layout()
    add(case / "system/controlDict", "InfoSwitches { allowSystemOperations 1; }")
    assert "InfoSwitches" not in (copied(case) / "system/controlDict").read_text()


@pytest.mark.parametrize(("version", "scheme"), [("11", "limitedLinear 1"), ("13", "upwind")])
def test_k_epsilon_is_converted_in_that_lines_files(case, layout, version, scheme):
    layout(version)
    edit(cases.k_epsilon(case) / "system/fvSolution", "SIMPLE", "PIMPLE")
    add(case / "system/fvSchemes", "divSchemes { div(phi,epsilon) Gauss limitedLinear 1; }")
    add(case / "system/fvConstraints", "it { type fixedValue; fieldValues { k 2; epsilon 9; } }")
    by_length = "jet { type turbulentMixingLengthDissipationRate; mixingLength 0.1; }"
    add(case / "0/epsilon", f"sources {{ {by_length} leak {{ type uniformFixedValue; }} }}")
    (notice,) = convert(copy := copied(case))
    assert ("upwind" in notice, "omega of its cell" in notice) == (version == "13", True)

    assert text(read(copy, "constant/momentumTransport")["RAS"], "model") == "kOmegaSST"
    assert text(read(copy, "system/fvSchemes")["divSchemes"], "div(phi,omega)").endswith(scheme)
    solution = read(copy, "system/fvSolution")
    assert "SIMPLE" not in solution
    assert "omega" in solution["PIMPLE"]["residualControl"]
    fixed = read(copy, "system/fvConstraints")["it"]["fieldValues"]
    assert number(fixed, "omega", copy) == pytest.approx(50)
    omega = read(copy, "0/omega")
    assert text(omega["boundaryField"]["wall"], "blended") == "true"
    kinds = [text(each, "type") for each in omega["sources"].values()]
    assert kinds == ["turbulentMixingLengthFrequency", "internal"]


def test_an_atmospheric_inlet_gets_its_profile_of_omega(case, layout):
    layout()
    profile = "zDir (0 1 0); Uref 10; Zref 2; z0 uniform 0.1; zGround uniform 1;"
    inlet = f"inlet {{ type atmBoundaryLayerInletEpsilon; {profile} }}"
    edit(cases.k_epsilon(case) / "0/epsilon", r"inlet +\{.*?\}", inlet)
    convert(copy := copied(case))
    mesh = read_mesh(copy / "0")
    heights = mesh.face_centres(next(p for p in mesh.patches if p.name == "inlet"))[:, 1] - 1
    omega = stated_values(read(copy, "0/omega")["boundaryField"]["inlet"]["value"], "")
    np.testing.assert_allclose(omega, 10 / np.log(21) / 0.3 / (heights + 0.1))


def test_inputs_are_scaled_and_a_couple_and_sources_stay(case, layout):
    layout()
    edit(case / "constant/physicalProperties", "2e-5", "20 [cSt]")
    rate = "volumetricFlowRate { type constant; value 0.8; } value uniform (1 0 0);"
    edit(case / "0/U", r"inlet +\{.*?\}", f"inlet {{ type flowRateInletVelocity; {rate} }}")
    with_couple(case)
    on_couple = "couple { type nonConformalCyclic; value nonuniform List<scalar> 2(1 2); }"
    for name in ("U", "k", "omega"):
        add(
            case / "0" / name,
            f"boundaryField {{ {on_couple} }} sources {{ a {{ type internal; }} }}",
        )
    copy = copied(case)
    for name in ("speed", "viscosity"):
        scale_input(copy, name, 1.5)
    assert number(read(copy, "constant/physicalProperties"), "nu", copy) == pytest.approx(3e-5)
    U, k = read(copy, "0/U"), read(copy, "0/k")
    assert number(U["boundaryField"]["inlet"], "volumetricFlowRate", copy) == pytest.approx(1.2)
    assert list(stated_values(k["boundaryField"]["couple"]["value"], "")) == [1, 2]
    assert list(k["sources"]) == ["a"]


def with_couple(case):
    last, boundary = read_mesh(case / "0").patches[-1], case / "constant/polyMesh/boundary"
    edit(boundary, r"\n5\n\(", "\n6\n(")
    edit(boundary, r"\n\)", f"\n{_COUPLE % (last.start + last.size)}\n)")


def test_the_other_line_does_not_import_a_couple_as_if_it_were_absent(case):
    with_couple(case)
    with pytest.raises(EddybandError, match="only the Foundation's OpenFOAM can run"):
        imported_summary(case, False, is_live=True)


@pytest.mark.parametrize(("stated", "prandtl"), [("", 1), ("model eddyDiffusivity; Prt 0.7;", 0.7)])
def test_the_prandtl_number_is_that_of_the_heats_own_model(
    meshed, layout, tmp_path, stated, prandtl
):
    layout()
    case, name = (
        shutil.copytree(meshed / "hot", tmp_path / "case"),
        "constant/thermophysicalTransport",
    )
    if stated:
        add(case / name, f"RAS {{ {stated} }}")
    scale_prandtl(copy := copied(case), scaled := shutil.copytree(copy, tmp_path / "scaled"), 0.2)
    ras = section(read(scaled, name), "RAS")
    assert text(ras, "model") == ("eddyDiffusivity" if stated else "unityLewisEddyDiffusivity")
    assert number(ras, "Prt", scaled) == pytest.approx(prandtl * np.exp(0.2))


def test_a_copy_is_run_by_its_own_version_alone(case, layout, monkeypatch):
    layout()
    setup = Setup.read(copied(case))
    setup.require_its_openfoam()
    for change, other in ((lambda: layout("12", "older"), "12"), (monkeypatch.undo, "v")):
        change()
        with pytest.raises(EddybandError, match=f"org's OpenFOAM 13, but OpenFOAM {other}"):
            setup.require_its_openfoam()


def test_apply_takes_each_regions_file_and_no_solver_with_phases(case, layout):
    layout()
    (case / "constant/water").mkdir()
    shutil.copy(case / "constant/momentumTransport", case / "constant/water")
    chosen, _ = vetting.vet(case)
    assert list(map(str, chosen)) == [
        "constant/momentumTransport",
        "constant/water/momentumTransport",
    ]
    edit(case / "system/controlDict", "incompressibleFluid", "multiphaseEuler")
    with pytest.raises(EddybandError, match="its phases"):
        vetting.vet(case)


def test_groups_of_vectors_and_units_in_a_series(tmp_path):
    texts = {
        "load": "# Time\tforces(pressure viscous)\tmoments(pressure viscous)\n"
        "1\t((1 2 3) (4 5 6)) ((7 8 9) (10 11 12))\n",
        "heat": "# Time\tpatch\tQ [W]\tq [W/m^2]\n1\tfloor\t5\t6\n",
        "peak": "# Time\tmax(k)\tlocation\tcell\n1\t3\t(0 1 2)\t77\n",
    }
    for name, content in texts.items():
        (folder := tmp_path / "postProcessing" / name / "0").mkdir(parents=True)
        (folder / "series.dat").write_text(content)
    found = {key: rows[0, 1] for key, rows in Series.read(tmp_path).columns.items()}
    assert len(found) == 12 + 2 + 1
    assert (found["load", "forces_viscous_y"], found["load", "moments_pressure_z"]) == (5, 9)
    assert (found["heat", "floor q"], found["peak", "max(k)"]) == (6, 3)
