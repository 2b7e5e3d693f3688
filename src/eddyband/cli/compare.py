"""`eddyband compare`: several designs in one working folder, and the differences between them."""

import hashlib
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from eddyband import paths
from eddyband.cli.lines import decision_lines, folder_lines
from eddyband.cli.out_folder import OWN_NAMES, OutFolder
from eddyband.cli.predict import results_of, vet
from eddyband.cli.progress import Lines
from eddyband.cli.request import STUDY, Request, suits_newton
from eddyband.cli.runner import WorkflowError, run_workflow
from eddyband.errors import EddybandError
from eddyband.foam.live_library import build_for


def compare(requests: Sequence[Request], goal: Mapping[str, str | None]) -> None:
    """A design that fails is left out, and named in the error that follows the others' results."""
    if len(requests) < 2:
        raise EddybandError("A comparison needs two cases or more. For one, use `predict`.")
    (first, *others), out = requests, OutFolder(requests[0].out)
    names = list(_names([request.case for request in requests]))
    # The flow's name in the config depends on its folder's alone, so a rerun finds its results.
    titles = {_flow_name(name): name for name in names}
    designs = dict(zip(titles, [first, *map(_but_the_first, others)], strict=True))
    cases = {flow: vet(request, out, "compare") for flow, request in designs.items()}
    lines, planar = Lines(titles), all(map(suits_newton, cases.values()))
    for what in ["tables"] * bool(first.tables) + ["grids"] * bool(first.grids):
        lines.note(f"The {what} are taken to be of {names[0]}, the first design.")
    for is_own in {"application" in case for case in cases.values()}:
        build_for(is_own)

    def run(flows: Sequence[str]) -> None:
        studies = {flow: first.study(titles[flow], [flow]) for flow in flows}
        if len(flows) > 1:
            title = f"Designs against {titles[flows[0]]}"
            studies[STUDY] = first.study(title, flows, kind="compare", figures="none", **goal)
        entries = {
            flow: designs[flow].flow_of(cases[flow]) | {"title": titles[flow]} for flow in flows
        }
        out.configure(first.config(planar, entries, studies))
        if checks := first.checks(flows):
            run_workflow(out.work, checks, first.cores, lines, keep_going=True)
        run_workflow(out.work, studies, first.cores, lines, keep_going=True)

    with out.claimed():
        failures: dict[str, str] = {}
        try:
            run(solved := list(designs))
        except WorkflowError as error:
            failures = error.of_flows(designs)
            if not failures or not (solved := [flow for flow in designs if flow not in failures]):
                raise
            run(solved)
        places = {titles[flow]: results_of(out, flow, flow, first.setting) for flow in solved}
        of_all = {"": [out.work / paths.STUDY.format(study=STUDY)]} if len(solved) > 1 else {}
        out.publish(places | of_all)
    if of_all:
        print(f"\n{decision_lines(out.path)}\n\n{folder_lines(out.path, list(places))}")
    if failures:
        causes = "\n".join(f"{titles[flow]}: {cause}" for flow, cause in failures.items())
        kept = f"The results of the others are in {out.path}."
        raise EddybandError(f"Not every design could be solved. {kept}\n{causes}")


def _names(cases: Sequence[Path]) -> Iterator[str]:
    """Those of their folders, or of links to them. A case that is given again gets a number."""
    names: dict[str, Path] = {}
    for case in cases:
        name = own = (case if case.is_symlink() else case.resolve()).name
        if name.lower() in OWN_NAMES:
            raise EddybandError(f"--out has a {name} of its own. Rename {case}, or link to it.")
        while other := names.get(name.lower()):
            if other.resolve() != case.resolve():
                raise EddybandError(
                    f"{other} and {case} have the same name, and each design's results go to a "
                    "folder of its name. Rename one, or give a link to it."
                )
            name = f"{own}_{len(names) + 1}" if name == own else f"{name}_"
        names[name.lower()] = case
        yield name


def _flow_name(name: str) -> str:
    """It serves for the design's own study too."""
    checksum = hashlib.sha256(os.fsencode(name)).hexdigest()[:6]
    return f"of-{re.sub('[^A-Za-z0-9_]', '_', name)[:40]}-{checksum}"


def _but_the_first(request: Request) -> Request:
    reference = None if request.table else request.reference
    return replace(request, reference=reference, measurements=None, columns=None, grids=None)
