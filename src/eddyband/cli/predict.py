"""`eddyband predict` and `assimilate`: a one-flow study, run through the workflow's own rules."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from eddyband import paths
from eddyband.api.corrections import load_model
from eddyband.api.ensemble import Ensemble
from eddyband.cli.lines import answer_lines, case_lines, decision_lines, file_lines, scale_lines
from eddyband.cli.out_folder import OutFolder
from eddyband.cli.progress import Display
from eddyband.cli.request import FLOW, STUDY, Request, suits_newton
from eddyband.cli.runner import run_workflow
from eddyband.config.decisions import taught
from eddyband.config.keys import SolverName, StudyKind
from eddyband.dag.configure import needs_live
from eddyband.dag.machine import memory_for_jobs
from eddyband.dag.resources import check_memory
from eddyband.errors import EddybandError
from eddyband.fields import Reference
from eddyband.foam.install import find_openfoam
from eddyband.foam.live_library import build_for
from eddyband.geometry.quantities import Gauges
from eddyband.geometry.survey import Given, Survey
from eddyband.model.live.trained import LiveModel
from eddyband.observe.measured import Measured, read_measured
from eddyband.sources.importer import read_any_case
from eddyband.sources.origin import Origin
from eddyband.sources.reference.case_fields import reference_files
from eddyband.sources.reference.table import is_field, read_table
from eddyband.sources.route import imported_summary, own_summary

#: Rules that start only when the baseline is up to date.
_AFTER_BASELINE = (
    *("predict", "centre", "solve_members", "statistics"),
    *("live_centre", "live_design", "live_members", "live_statistics"),
)
_USUAL_SOLVES, _USUAL_SOLVES_3D = 10, 5  # of a design, beside its centre
_MOST_GRIDS = 2
_ONE_RANK = "--ranks does not apply: Newton's method solves this case, with a job on each core."


def predict(request: Request, kind: StudyKind = "predict") -> None:
    """Vet the request, solve its ensemble, and print what came out. A second call resumes."""
    out = OutFolder(request.out)
    case = vet(request, out, kind)
    print(case_lines(case))
    build_for(own="application" in case)  # the first use compiles it

    folder = paths.ENSEMBLE.format(flow=FLOW, setting=request.setting)
    ensemble, results = Ensemble(out.work / folder), out.work / paths.STUDY.format(study=STUDY)
    with out.claimed():
        study = request.study(request.flow["title"], [FLOW], kind=kind)
        out.configure(
            request.config(suits_newton(case), {FLOW: request.flow_of(case)}, {STUDY: study})
        )

        def before(rule: str) -> None:
            if rule in _AFTER_BASELINE:
                after_baseline()

        def after(rule: str) -> None:
            if rule == "tables" and kind == "predict":  # the figures are still being drawn
                answer()

        solves = _USUAL_SOLVES if case["planar"] else _USUAL_SOLVES_3D
        display = Display(ensemble.folder, request.size(case["planar"]), solves, before, after)

        # Notices are kept with the results, so that a resumed run shows them too.
        for notice in case["notices"]:
            display.note(notice)
        if (request.ranks or 1) > 1 and request.method(suits_newton(case)) == "newton":
            display.note(_ONE_RANK)

        @cache
        def after_baseline() -> None:
            imported = json.loads((out.work / paths.CASE_SUMMARY.format(flow=FLOW)).read_bytes())
            for notice in (*imported["notices"], *ensemble.baseline.notices):
                display.note(notice)
            survey, measured = _fitted(request, ensemble, case)
            for notice in measured.notes:
                display.note(notice)
            print(scale_lines(survey, measured.profiles))

        @cache
        def answer() -> None:
            after_baseline()
            reference = out.work / paths.REFERENCE.format(flow=FLOW)
            of_reference = Reference.load(reference).notices if request.reference else ()
            for notice in (*of_reference, *ensemble.prediction.notices):
                display.note(notice)
            if kind == "assimilate":
                print(f"\n{decision_lines(results)}")
            print(f"\n{answer_lines(results, request.out)}")

        with display.running():
            for targets in filter(None, (request.checks([FLOW]), [STUDY])):
                run_workflow(out.work, targets, request.cores, display)
        answer()
        setting = taught(request.setting, STUDY) if kind == "assimilate" else request.setting
        out.publish({"": results_of(out, STUDY, FLOW, setting)})
    print(file_lines(request.out))


def results_of(out: OutFolder, study: str, flow: str, setting: str) -> list[Path]:
    """The folders whose contents make up what `predict` leaves of one ensemble."""
    case = paths.ENSEMBLE_CASE.format(flow=flow, setting=setting)
    return [out.work / case, out.work / paths.STUDY.format(study=study)]


def _fitted(request: Request, ensemble: Ensemble, case: dict[str, Any]) -> tuple[Survey, Measured]:
    """Refuses a probe, a patch or a table that does not fit the flow, before members are solved."""
    given = Given(**request.given, force_coefficients=case["force_coefficients"])
    survey = Survey(ensemble.mesh, ensemble.baseline.state, given)
    Gauges(survey).read(survey.state)
    tables = request.tables
    if request.table and is_field(request.table, tables[0]):
        del tables[0]  # the rule `reference` lays it on the cells
    return survey, read_measured(survey, tables)


def vet(request: Request, out: OutFolder, kind: StudyKind) -> dict[str, Any]:
    """Refuse what cannot work, before anything is written. Returns the case's summary."""
    out.vet(request.case)
    if request.ranks and request.ranks > request.cores:
        raise EddybandError(f"--ranks {request.ranks} needs as many cores, not {request.cores}.")
    is_live = isinstance(load_model(request.model), LiveModel)
    only_live = {
        f"`{kind}`": kind != "predict",
        "`--solver own`": request.solver == "own",
        "`--uncertain`": request.sizes,
        "`--grids`": request.grids,
    }
    asked = [what for what, is_asked in only_live.items() if is_asked]
    if asked and not is_live:
        raise EddybandError(needs_live(asked[0], request.model))
    if len(request.grids or ()) > _MOST_GRIDS:
        raise EddybandError("--grids takes one or two other meshes. Give the nearest in size.")
    if request.reference and not request.table:
        reference_files(request.case)
    for table in request.tables:
        read_table(Path(table["file"]), table)
    find_openfoam()
    summary = _summary(request, request.case, is_live)
    for grid in request.grids or ():
        out.vet(grid)
        solver: SolverName = "own" if "application" in summary else "simple"  # the case's route
        _summary(replace(request, solver=solver), grid, is_live)
    return summary


def _summary(request: Request, folder: Path, is_live: bool) -> dict[str, Any]:
    """A rule has the solver try the copy."""
    case, allow_code = folder.resolve(), request.allow_code
    check_memory(Origin(str(case), None, None).stated_cells, memory_for_jobs())
    if request.solver in ("newton", "simple"):
        return read_any_case(case, allow_code, trial=False).summary
    imported = request.solver != "own" and imported_summary(case, allow_code, is_live)
    return imported or own_summary(case, allow_code)
