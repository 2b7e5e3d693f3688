"""`eddyband polar`: one case at several angles of its free stream."""

from collections.abc import Sequence

from eddyband import paths
from eddyband.cli.lines import case_lines, decision_lines, folder_lines
from eddyband.cli.out_folder import OutFolder
from eddyband.cli.predict import results_of, vet
from eddyband.cli.progress import Lines
from eddyband.cli.request import FLOW, STUDY, Request, suits_newton
from eddyband.cli.runner import run_workflow
from eddyband.config.decisions import flow_at
from eddyband.decide.steps import is_a_gap
from eddyband.errors import EddybandError
from eddyband.foam.live_library import build_for
from eddyband.observe.measured_polar import read_polar


def polar(request: Request, angles: Sequence[float]) -> None:
    if request.drag_direction or request.lift_direction:
        raise EddybandError("Drag and lift turn with the stream. Leave out their directions.")
    if request.reference:
        raise EddybandError("A polar has no one reference. Give a measured one by --measurements.")
    if request.grids:
        raise EddybandError("A polar takes no --grids. Give them to `predict` at one angle.")
    out = OutFolder(request.out)
    case = vet(request, out, "polar")
    read_polar(request.tables)
    print(case_lines(case))
    build_for(own="application" in case)

    angles = sorted({float(f"{angle + 0.0:g}") for angle in angles})
    folders = {flow_at(FLOW, STUDY, angle): f"{angle:g}" for angle in angles}
    lines = Lines({flow: f"{folder} degrees" for flow, folder in folders.items()})
    study = request.study(request.flow["title"], [FLOW], kind="polar", angles=angles)
    flows = {FLOW: request.flow_of(case)}
    with out.claimed():
        out.configure(request.config(suits_newton(case), flows, {STUDY: study}))
        for targets in filter(None, (request.checks([FLOW]), [STUDY])):
            run_workflow(out.work, targets, request.cores, lines)
        steps = {flow: out.work / paths.POLAR_STEP.format(flow=flow) for flow in folders}
        solved = [flow for flow, step in steps.items() if not is_a_gap(step)]
        reports = [paths.REPORT.format(study=flow) for flow in solved]
        run_workflow(out.work, reports, request.cores, lines)
        places = {folders[flow]: results_of(out, flow, flow, request.setting) for flow in solved}
        out.publish(places | {"": [out.work / paths.STUDY.format(study=STUDY)]})
    print(f"\n{decision_lines(out.path)}\n\n{folder_lines(out.path, list(places))}")
