"""Small cases in the files of the Foundation's OpenFOAM, and its installations on this machine."""

import os
import shlex
import shutil
from dataclasses import replace
from pathlib import Path

from hill_case import HEADER, add, edit, tool
from live_cases import heated_step, small_step
from own_cases import with_epsilon

from eddyband.foam.install import SETUP_VARIABLE
from eddyband.foam.line import FOUNDATION_VERSIONS
from eddyband.sources.templates import template


def installations():
    """Those of EDDYBAND_TEST_FOUNDATION, the sourced one, and any in the usual places."""
    named = os.environ.get("EDDYBAND_TEST_FOUNDATION", "").split(os.pathsep)
    usual = (f"/opt/openfoam{n}" for n in FOUNDATION_VERSIONS)
    built = (Path.home() / f"OpenFOAM/OpenFOAM-{n}" for n in FOUNDATION_VERSIONS)
    roots = map(Path, filter(None, [*named, os.environ.get("WM_PROJECT_DIR"), *usual, *built]))
    return list(dict.fromkeys(root for root in roots if any(root.glob("platforms/*/bin/foamRun"))))


def use(root, patch):
    patch.delenv("WM_PROJECT_DIR", raising=False)
    patch.setenv(SETUP_VARIABLE, f"source {shlex.quote(str(root))}/etc/bashrc")


def in_its_files(case, module="incompressibleFluid"):
    """One of our cases, as a user of the Foundation's OpenFOAM would have written it."""
    constant = case / "constant"
    edit(case / "system/controlDict", r"application +\w+", f"solver {module}")
    (constant / "turbulenceProperties").unlink()
    model = "simulationType RAS; RAS { model kOmegaSST; turbulence on; }"
    add(constant / "momentumTransport", model)
    (constant / "transportProperties").unlink()
    if module == "fluid":
        (constant / "thermophysicalProperties").rename(constant / "physicalProperties")
        edit(case / "system/fvSolution", "SIMPLE", "PIMPLE")
    else:
        add(constant / "physicalProperties", "viscosityModel constant; nu 2e-5;")
    return case


def step(case):
    return in_its_files(small_step(case))


def hot_step(case):
    """Air between hot walls."""
    in_its_files(heated_step(case), "fluid")
    edit(case / "constant/physicalProperties", "incompressiblePerfectGas", "perfectGas")
    return case


def k_epsilon(case):
    with_epsilon(case)
    edit(case / "constant/momentumTransport", "kOmegaSST", "kEpsilon")
    return case


def with_monitors(case, version, *calls):
    listed = "\n".join(f"#includeFunc {call}" for call in calls)
    if version == "11":
        add(case / "system/controlDict", f"functions\n{{\n{listed}\n}}")
    else:
        add(case / "system/functions", listed)
    return case


def coupled(case, kind="wall"):
    """The step with its last 15 heights as a block apart, of other rows, behind a couple."""
    blocks = case / "system/blockMeshDict"
    blocks.write_text(blocks.read_text().replace("(30 ", "(15 "))
    outline = ((15, 0), (30, 0), (30, 5), (15, 5))
    corners = " ".join(f"({x} {y} ${z})" for z in ("back", "front") for x, y in outline)
    edit(blocks, r"\n\);\n\nblocks\n\(", f"\n{corners}\n);\n\nblocks\n(")
    block = "hex (16 17 18 19 20 21 22 23) (8 21 1) simpleGrading (2 12 1)"
    edit(blocks, r"\n\);\n\nboundary", f"\n{block}\n);\n\nboundary")
    edit(blocks, r"\(0 1 9 8\)", "(0 1 9 8) (16 17 21 20)")
    edit(blocks, r"\(6 14 15 7\)", "(6 14 15 7) (19 23 22 18)")
    edit(blocks, r"\(8 9 12 11\)", "(8 9 12 11) (16 19 18 17) (20 21 22 23)")
    patches = (
        "outlet { type patch; faces ((17 18 22 21)); } "
        f"after {{ type {kind}; faces ((16 20 23 19)); }} before {{ type {kind};"
    )
    edit(blocks, r"outlet +\{ type patch;", patches)
    blocks.write_text(blocks.read_text().replace("simpleGrading (20 ", "simpleGrading (8 "))
    for field in (case / "0").iterdir():
        own = "slip" if field.name == "U" else "zeroGradient"
        sides = f"before {{ type {own}; }} after {{ type {own}; }}"
        edit(field, r"inlet +\{", f'#includeEtc "caseDicts/setConstraintTypes"\n{sides} inlet {{')
    tool(case, "blockMesh")
    tool(case, "createNonConformalCouples", "-overwrite", "before", "after")
    return case


def with_gravity(case):
    gravity = HEADER.replace("dictionary", "uniformDimensionedVectorField")
    (case / "constant/g").write_text(gravity + "dimensions [0 1 -2 0 0 0 0]; value (0 -1e-2 0);")
    shutil.copy(case / "0/p", case / "0/p_rgh")
    edit(case / "0/p_rgh", r"wall +\{.*?\}", "wall { type fixedFluxPressure; }")
    edit(case / "system/fvSolution", r"\n    p\n", "\n    p_rgh\n")
    edit(case / "system/fvSolution", r"\bp 0.3", "p_rgh 0.3")
    return case


def periodic(case):
    """A channel between cyclic patches, driven by a constraint."""
    replace(template("channel_wall_functions"), cells=(6, 12)).write(case)
    (case / "system/fvOptions").rename(case / "system/fvConstraints")
    return in_its_files(case)
