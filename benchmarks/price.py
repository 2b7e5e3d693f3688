"""The whole of `predict`, on a case as its solver left it, beside that solve.

Run it on an otherwise idle machine. docs/background/performance.md has the figures.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil
from foamlib import FoamFile
from speed import case_folder

from eddyband.api.apply import apply
from eddyband.foam.install import find_openfoam
from eddyband.foam.own.restart import latest_time
from eddyband.foam.reading.thickness import stated_cells
from eddyband.foam.tools import run_tool
from eddyband.foam.writer import amend

PROGRAM = Path(sys.executable).with_name("eddyband")
_LOOK_EVERY = 1.0  # seconds
_LOG = re.compile(r"results/logs/(\w+)")
_CLOCK = re.compile(r"ExecutionTime = (\S+) s")


def core_seconds() -> float:
    """Of the whole machine, since the command does not wait for all that it has started."""
    used = psutil.cpu_times()
    return used.user + used.nice + used.system


def job_memory(run: psutil.Process) -> Counter[str]:
    """MB of the largest running job of each rule, over all of its processes."""
    largest, seen = Counter[str](), set()
    for process in run.children(recursive=True):  # parents come first
        with suppress(psutil.Error, OSError):
            rule = _LOG.search(str(Path(f"/proc/{process.pid}/fd/1").readlink()))
            if rule and process not in seen:
                seen.update(family := [process, *process.children(recursive=True)])
                megabytes = sum(_proportional_mb(each) for each in family)
                largest[rule[1]] = max(largest[rule[1]], megabytes)
    return largest


def _proportional_mb(process: psutil.Process) -> int:
    return int(process.memory_full_info().pss) // 2**20


def plain(case: Path) -> dict[str, float]:
    """Solve it in place, by its own settings."""
    foam, began = find_openfoam(), time.perf_counter()
    with (case / "log.plain").open("wb") as log:
        command = [str(foam.program("simpleFoam")), "-case", str(case), "-noFunctionObjects"]
        subprocess.run(command, env=foam.environment, stdout=log, check=True)
    return {"plain": time.perf_counter() - began}


def predict(program: Path, case: Path, out: Path, options: Sequence[str]) -> dict[str, float]:
    shutil.rmtree(out, ignore_errors=True)
    began, before, peaks, answer = time.perf_counter(), core_seconds(), Counter[str](), 0.0
    command = [str(program), "predict", str(case), "--out", str(out), *options]
    run, ended = psutil.Popen(command, stdout=subprocess.PIPE, text=True), threading.Event()

    def watch() -> None:
        while not ended.wait(_LOOK_EVERY):
            with suppress(psutil.Error):
                peaks.update(job_memory(run) - peaks)

    threading.Thread(target=watch, daemon=True).start()
    for line in run.stdout:
        answer = time.perf_counter() - began if line.startswith("Trust") else answer
    if status := run.wait():
        raise subprocess.CalledProcessError(status, command)
    wall, core = time.perf_counter() - began, core_seconds() - before
    ended.set()
    return {"answer": answer, "wall": wall, "core": core, "job_mb": max(peaks.values(), default=0)}


def closure_cost(solved: Path, scratch: Path, iterations: int) -> float:
    """An iteration with the closure over one with SST, once the closure has come in."""
    seconds = []
    apply(solved, with_closure := scratch / "closure")
    for case in (with_closure, shutil.copytree(solved, scratch / "stock")):
        end = float(latest_time(case).name) + 2 * iterations
        amend(case / "system/controlDict", {"startFrom": "latestTime", "endTime": end})
        amend(case / "system/controlDict", {"writeInterval": 10**9})
        # Equal work in the linear solvers, whatever their residuals.
        fixed = {"smoother": "GaussSeidel", "tolerance": 0, "relTol": 0, "maxIter": 2}
        solvers = {name: {"solver": "smoothSolver"} | fixed for name in ("U", "k", "omega")}
        solvers["p"] = {"solver": "GAMG"} | fixed
        amend(case / "system/fvSolution", {"solvers": solvers})
        FoamFile(case / "system/fvSolution")["SIMPLE", "residualControl"] = {}
        run_tool("simpleFoam", "-noFunctionObjects", case=case, log=case / "log.cost")
        clock = [float(each) for each in _CLOCK.findall((case / "log.cost").read_text())]
        seconds.append(clock[-1] - clock[-1 - iterations])
        shutil.rmtree(case)
    return seconds[0] / seconds[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other options go to `predict`.")
    parser.add_argument("cases", nargs="+", help="folders, flows of the config or template:<name>")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--as-given", action="store_true", help="leave out the plain solve")
    parser.add_argument("--closure", type=int, metavar="N", help="time N iterations with it alone")
    parser.add_argument("--against", type=Path, help="another release's program, to run in turns")
    parser.add_argument("--keep", type=Path, help="a folder for the results")
    options, others = parser.parse_known_args()
    rows = []
    for source in options.cases * options.repeats:
        with tempfile.TemporaryDirectory() as folder:
            scratch, name = Path(folder), Path(source.partition(":")[2] or source).name
            case = shutil.copytree(case_folder(source, scratch), scratch / "solved" / name)
            row = {} if options.as_given else plain(case)
            if options.closure:
                row["closure"] = closure_cost(case, scratch, options.closure)
            else:
                row |= predict(PROGRAM, case, (options.keep or scratch) / f"{name}.out", others)
            if options.against:
                row["against"] = predict(options.against, case, scratch / "other", others)["wall"]
            rows.append({"case": name, "cells": stated_cells(case)} | row)
            print(rows[-1], file=sys.stderr)
    print(pd.DataFrame(rows).groupby("case", sort=False).median().round(2).to_string())


if __name__ == "__main__":
    main()
