"""What an uncertain input does, against the friction law and against stock solves."""

import shutil
from functools import partial

import numpy as np
import pytest
from hill_case import edit
from live_cases import applied, run, small_step
from own_cases import MODEL, own
from shapes import round_far_field
from solved import solved

from eddyband.decide.inputs import require_input, solve_varied
from eddyband.ensemble.live.solvers import live_solver
from eddyband.errors import EddybandError
from eddyband.foam.mesh_arrays import read_mesh
from eddyband.geometry.quantities import Gauges
from eddyband.geometry.survey import Survey

SIZES = {"speed": 0.02, "viscosity": 0.05, "inlet_turbulence": 0.5, "angle": 0.3}
FORCES = 'type forces; libs ("libforces.so"); patches ({}); rho rhoInf; rhoInf 1; CofR (0 0 0);'


class Flow:
    """With its centre, on either route."""

    def __init__(self, on, survey):
        self.on, self.survey = on, survey
        with live_solver(on) as solver:
            self.centre = solver.centre(MODEL.centre, survey.state)

    @classmethod
    def imported(cls, name, folder, change=None):
        flow = solved(name, folder, change)
        return cls(flow.propagation(), Survey(read_mesh(flow.case), flow.baseline.state))

    def read(self, names, survey, state):
        return np.array([Gauges(survey).read(state)[name] for name in names])

    def slope(self, name, *quantities):
        varied = solve_varied(
            name, SIZES[name], self.on, self.survey.mesh, MODEL.centre, self.centre
        )
        return varied.slope(self.survey, self.centre.state, partial(self.read, quantities))


def instead(write):
    def change(case):
        shutil.rmtree(case)
        write(case)

    return change


def turbulent_step(case):
    edit(small_step(case) / "parameters", r"startK \S+", "startK 0.004;")
    return case


def wing(case):
    round_far_field(case, height=0.15, incidence=3)
    edit(case / "constant/transportProperties", r"\$viscosity", "1e-6")
    return case


def by_hand(case, name, change):
    """As a user would edit the files of a case that was never solved."""

    def scale(file, key, factor):
        text = (case / file).read_text()
        old = text.split(key)[1].split(";")[0].split()[-1]
        parameters = dict(
            line[:-1].split() for line in (case / "parameters").read_text().splitlines()
        )
        value = float(parameters.get(old[1:], old))
        (case / file).write_text(text.replace(f"{old};", f"{value * factor!r};", 1))

    factor = 1 + change
    if name == "viscosity":
        scale("constant/transportProperties", "\nnu", factor)
    elif name != "angle":
        scale("0/k", "\ninternalField", factor**2)
        scale("0/omega", "\ninternalField", factor)
    if name in ("speed", "angle"):
        text = (case / "0/U").read_text()
        old = text.split("uniform (")[1].split(")")[0]
        u, v, _ = map(float, old.split())
        U = (u + 1j * v) * (factor if name == "speed" else np.exp(1j * np.radians(change)))
        (case / "0/U").write_text(text.replace(f"({old})", f"({U.real} {U.imag} 0)"))


def stock_slope(write, folder, name, patch):
    """Of Fx and Fy, by simpleFoam and its own function object, with the closure applied."""
    forces = []
    for sign in (1, -1):
        by_hand(case := write(folder / f"{name}{sign}"), name, sign * SIZES[name])
        with (case / "system/controlDict").open("a") as controls:
            controls.write(f"functions {{ force {{ {FORCES.format(patch)} }} }}")
        done = run(applied(case, model=MODEL), 600)
        last = next(done.glob("postProcessing/force/*/force.dat")).read_text().splitlines()[-1]
        forces.append(np.array(last.replace("(", " ").replace(")", " ").split()[1:3], float))
    return (forces[0] - forces[1]) / 2


@pytest.fixture(scope="module")
def step(tmp_path_factory):
    return Flow.imported("step", tmp_path_factory.mktemp("step"), instead(turbulent_step))


@pytest.fixture(scope="module")
def own_step(tmp_path_factory):
    flow = own(turbulent_step(tmp_path_factory.mktemp("own") / "step"))
    return Flow(flow.propagation, flow.survey)


@pytest.fixture(scope="module")
def airfoil(tmp_path_factory):
    return Flow.imported("step", tmp_path_factory.mktemp("wing"), instead(wing))


def test_the_loss_of_a_channel_follows_the_friction_law(tmp_path):
    """By Blasius's law Cf goes as Re^-0.25, so the pressure gradient goes as U^1.75."""
    flow = Flow.imported("channel", tmp_path)
    (loss,) = flow.read(["dp@all"], flow.survey, flow.centre.state)
    assert flow.slope("speed", "dp@all") == pytest.approx(1.75 * 0.02 * loss, rel=0.03)
    assert flow.slope("viscosity", "dp@all") == pytest.approx(0.25 * 0.05 * loss, rel=0.1)
    for name in ("inlet_turbulence", "angle"):
        with pytest.raises(EddybandError, match=f"pipe has no input `{name}`"):
            require_input(flow.on.case, flow.survey.mesh, name, "pipe")


@pytest.mark.xdist_group("inputs-step")
@pytest.mark.parametrize("name", ["speed", "viscosity", "inlet_turbulence"])
def test_an_input_of_a_step_does_what_stock_solves_do(step, own_step, tmp_path, name):
    expected = stock_slope(turbulent_step, tmp_path, name, "lowerWall")[0]
    for flow in (step, own_step):
        assert flow.slope(name, "Fx@lowerWall")[0] == pytest.approx(expected, rel=0.1)


@pytest.mark.xdist_group("inputs-airfoil")
@pytest.mark.parametrize("name", SIZES)
def test_an_input_of_an_airfoil_does_what_stock_solves_do(airfoil, tmp_path, name):
    expected = stock_slope(wing, tmp_path, name, "body")
    assert airfoil.slope(name, "Fx@body", "Fy@body") == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize(
    "inlet",
    [
        "type surfaceNormalFixedValue; refValue uniform -1;",
        "type flowRateInletVelocity; volumetricFlowRate constant 0.8;",
        "type uniformFixedValue; uniformValue (1 0 0);",
    ],
)
def test_the_speed_scales_whatever_an_inlet_prescribes(tmp_path, inlet):
    def write(case):
        edit(small_step(case) / "0/U", "type fixedValue;", inlet)

    flow = Flow.imported("step", tmp_path, instead(write))
    (loss,) = flow.read(["dp@all"], flow.survey, flow.centre.state)
    assert flow.slope("speed", "dp@all") == pytest.approx(1.95 * 0.02 * loss, rel=0.02)
