"""Small cases with what only their own solver can run, and that route in one process."""

import math
import re
import shutil
from dataclasses import dataclass
from functools import cached_property

from hill_case import HEADER, add, edit, tool
from live_cases import small_step
from live_models import CONSTANTS, constant_model

from eddyband.closure.rita import rita_mask
from eddyband.config.keys import Convergence, Rita
from eddyband.ensemble.live.in_process import solve_flow
from eddyband.ensemble.live.solvers import live_solver
from eddyband.fields import Baseline
from eddyband.geometry.quantities import Gauges
from eddyband.geometry.survey import Given, Survey
from eddyband.model.live.trained import Mode
from eddyband.solve.by_own_solver import converge_own_baseline
from eddyband.solve.propagation import Propagation
from eddyband.sources.own_copy import copy_flow

MODEL = constant_model(
    modes=(Mode("gain", 0.3 * CONSTANTS), Mode("friction", 0 * CONSTANTS, 0.015)),
    misfit={"force": {"change": 0.5}},
)
SPIN = 0.1  # rad/s


@dataclass
class Own:
    propagation: Propagation
    survey: Survey
    baseline: Baseline
    summary: dict

    @cached_property
    def band(self):
        mask = rita_mask(self.baseline, Rita())
        return solve_flow(MODEL, self.propagation, self.survey, self.baseline, mask)

    def centre(self, gain=1.0):
        with live_solver(self.propagation) as solver:
            return solver.centre(MODEL.centre.scaled(gain), self.baseline.state)

    def read(self, state=None):
        return Gauges(self.survey).read(state or self.baseline.state)

    def monitor(self, name, column):
        return self.baseline.state.monitors[self.baseline.monitors.index((name, column))]


def own(case, allow_code=False, **options):
    work = case.with_name(f"{case.name}-own")
    work.mkdir()
    summary, mesh = copy_flow(case, allow_code, work / "copy", work / "log")
    to = Propagation(work / "baseline", work / "log", Convergence(), **options)
    baseline = converge_own_baseline(work / "copy", to)
    given = Given(force_coefficients=summary["force_coefficients"])
    return Own(to, Survey(mesh, baseline.state, given), baseline, summary)


def with_functions(case, **functions):
    body = "\n".join(f"{name} {{ {entries} }}" for name, entries in functions.items())
    add(case / "system/controlDict", f"functions {{ {body} }}")
    return case


def mean_on(patch, field, operation="areaAverage"):
    return (
        'type surfaceFieldValue; libs ("libfieldFunctionObjects.so"); writeFields false; '
        f"regionType patch; name {patch}; operation {operation}; fields ({field});"
    )


def renamed_everywhere(case, old, new):
    for name in ("fvSchemes", "fvSolution"):
        path = case / "system" / name
        path.write_text(path.read_text().replace(old, new))


def with_model(case, model):
    edit(case / "constant/turbulenceProperties", "kOmegaSST", model)
    return case


def k_epsilon_step(case):
    return with_model(with_epsilon(small_step(case)), "kEpsilon")


def with_epsilon(case):
    omega = (case / "0/omega").read_text()
    (case / "0/omega").unlink()
    epsilon = omega.replace("0 0 -1 0", "0 2 -3 0").replace("$startOmega", "1.0125e-5")
    epsilon = epsilon.replace("omegaWallFunction; blended true", "epsilonWallFunction")
    (case / "0/epsilon").write_text(epsilon.replace("omega", "epsilon"))
    renamed_everywhere(case, "omega", "epsilon")
    edit(case / "system/fvSchemes", r"wallDist +\{.*?\}", "")
    return case


def transitional_step(case):
    small_step(case)
    for name, value in (("gammaInt", 1), ("ReThetat", 580)):
        text = re.sub(r"\[.*?\]", "[0 0 0 0 0 0 0]", (case / "0/k").read_text())
        text = text.replace("$startK", str(value)).replace("$wallK", "zeroGradient")
        (case / "0" / name).write_text(text)
    edit(case / "system/fvSchemes", "default +none", "default bounded Gauss upwind")
    renamed_everywhere(case, "k|omega", "k|omega|gammaInt|ReThetat")
    return with_model(case, "kOmegaSSTLM")


def porous_step(case):
    """With a filter from x = 20 to the outlet."""
    small_step(case)
    add(
        case / "system/topoSetDict",
        "actions ({ name all; type cellSet; action new; source boxToCell; "
        "box (20 -9 -9) (99 9 9); } { name filter; type cellZoneSet; action new; "
        "source setToCellZone; set all; });",
    )
    tool(case, "topoSet")
    add(
        case / "constant/porosityProperties",
        "filter { type DarcyForchheimer; cellZone filter; d (0 0 0); f (0.5 0.5 0.5); "
        "coordinateSystem { origin (0 0 0); e1 (1 0 0); e2 (0 1 0); } }",
    )
    edit(case / "system/controlDict", "simpleFoam", "porousSimpleFoam")
    return _plain_simple(case)


def _plain_simple(case):
    edit(case / "system/fvSolution", "consistent yes", "consistent no")
    add(case / "system/relaxation", "relaxationFactors { fields { p 0.3; } equations { U 0.7; } }")
    return case


def boussinesq_step(case):
    """Its floor is 10 K warmer than the inflow."""
    small_step(case)
    start = case / "0"
    for name in ("p_rgh", "T"):
        shutil.copy(start / "p", start / name)
    shutil.copy(start / "nut", start / "alphat")
    edit(start / "p_rgh", r"wall +\{.*?\}", "wall { type fixedFluxPressure; }")
    edit(start / "T", r"\[.*?uniform 0;", "[0 0 0 1 0 0 0]; internalField uniform 300;")
    edit(start / "T", r"wall +\{.*?\}", "wall { type fixedValue; value uniform 310; }")
    edit(start / "T", r"inlet +\{.*?\}", "inlet { type fixedValue; value uniform 300; }")
    edit(start / "T", r"outlet +\{.*?\}", "outlet { type zeroGradient; }")
    edit(start / "alphat", r"\$wallNut", "alphatJayatillekeWallFunction; Prt 0.85")
    add(case / "constant/transportProperties", "beta 1e-5; TRef 300; Pr 0.7; Prt 0.85;")
    gravity = HEADER.replace("dictionary", "uniformDimensionedVectorField")
    (case / "constant/g").write_text(gravity + "dimensions [0 1 -2 0 0 0 0]; value (0 -9.81 0);")
    edit(case / "system/controlDict", "simpleFoam", "buoyantBoussinesqSimpleFoam")
    edit(case / "system/fvSchemes", "default +none", "default bounded Gauss upwind")
    _plain_simple(case)
    add(case / "system/relaxation", "relaxationFactors { fields { p_rgh 0.3; } }")
    edit(case / "system/fvSolution", r"\n    p\n", "\n    p_rgh\n")
    renamed_everywhere(case, "k|omega", "k|omega|T")
    return case


def rotor(case, frame):
    """The step as a shaft that turns in a pipe: by its wall, in a zone (MRF) or a frame (SRF)."""

    def on_a_wedge(vertex):
        radius, side = 4 + float(vertex[2]), -1 if vertex[3] == "back" else 1
        return f"({vertex[1]} {radius} {0.02 * side * radius})"

    blocks = _plain_simple(small_step(case)) / "system/blockMeshDict"
    blocks.write_text(re.sub(r"\((-?\d+) (\d) \$(back|front)\)", on_a_wedge, blocks.read_text()))
    blocks.write_text(re.sub(r"(hex \(.*?\))", r"\1 all", blocks.read_text()))
    edit(blocks, "symmetryPlane", "wall")
    edit(blocks, r"sides\s+\{.*?faces \(", "back { type wedge; faces (")
    edit(blocks, r"\(10 11 14 13\)", "); } front { type wedge; faces ((10 11 14 13)")
    tool(case, "blockMesh")
    axis = f"origin (0 0 0); axis (1 0 0); omega {SPIN};"
    if frame == "wall":
        edit(case / "0/U", "wall ", f"lowerWall {{ type rotatingWallVelocity; {axis} }} wall ")
    elif frame == "MRF":
        at_rest = "nonRotatingPatches (top inlet outlet back front);"
        zone = f"zone {{ cellZone all; active yes; {at_rest} {axis} }}"
        add(case / "constant/MRFProperties", zone)
    else:
        rpm = f"SRFModel rpm; {axis} rpmCoeffs {{ rpm {SPIN * 30 / math.pi}; }}"
        add(case / "constant/SRFProperties", rpm)
        absolute = "{{ type SRFVelocity; relative no; inletValue uniform {0}; value uniform {0}; }}"
        patches = f"top {absolute.format('(0 0 0)')} inlet {absolute.format('(1 0 0)')}"
        edit(case / "0/U", r"inlet +\{.*?\}", patches)
        (case / "0/U").rename(case / "0/Urel")
        edit(case / "system/controlDict", "simpleFoam", "SRFSimpleFoam")
        for old in ("phi,U", "grad(U", "(U|"):
            renamed_everywhere(case, old, old.replace("U", "Urel"))
        edit(case / "system/relaxation", "U ", "Urel ")
    return case


def with_tracer(case, name):
    shutil.copy(case / "0/p", field := case / "0" / name)
    edit(field, r"\[.*?\]", "[0 0 0 0 0 0 0]")
    edit(field, r"wall +\{.*?\}", "wall { type fixedValue; value uniform 1; }")
    edit(field, r"inlet +\{.*?\}", "inlet { type fixedValue; value uniform 0; }")
    edit(field, r"outlet +\{.*?\}", "outlet { type zeroGradient; }")
    return case
