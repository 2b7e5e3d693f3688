"""What the ensemble of `general` on a 3D case costs, rule by rule, beside a plain solve.

docs/background/performance.md has the method and the figures.
"""

import argparse
import re
import resource
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import psutil
from speed import case_folder, plain_solve

from eddyband.api.ensemble import open_ensemble

_LOOK_EVERY = 1.0  # seconds
_LOG = re.compile(r"results/logs/(\w+)")


def job_memory(run: psutil.Process) -> Counter[str]:
    """MB of the largest running job of each rule, over all of its processes."""
    largest, seen = Counter[str](), set()
    for process in run.children(recursive=True):  # parents come first
        with suppress(psutil.Error, OSError):
            rule = _LOG.search(str(Path(f"/proc/{process.pid}/fd/1").readlink()))
            if rule and process not in seen:
                seen.update(family := [process, *process.children(recursive=True)])
                megabytes = sum(each.memory_full_info().pss for each in family) // 2**20
                largest[rule[1]] = max(largest[rule[1]], megabytes)
    return largest


def core_seconds() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def predict(case: Path, out: Path, options: list[str]) -> None:
    program = Path(sys.executable).with_name("eddyband")
    began, before, peaks = time.perf_counter(), core_seconds(), Counter[str]()
    run = psutil.Popen([program, "predict", case, "--out", out, "--model=general", *options])
    while run.poll() is None:
        with suppress(psutil.Error):
            peaks |= job_memory(run)
        time.sleep(_LOOK_EVERY)
    seconds = time.perf_counter() - began
    print(f"predict: {seconds:.0f} s, {core_seconds() - before:.0f} core seconds")
    print("MB of a job:", dict(peaks.most_common()))
    if run.returncode:
        sys.exit(run.returncode)
    ensemble = open_ensemble(out)
    for member in (ensemble.member(), *ensemble.statistics.outcomes):
        print(member.index, member.status, member.iterations, f"{member.seconds:.0f} s")
    files = (file for file in out.rglob("*") if file.is_file() and not file.is_symlink())
    print(
        f"{ensemble.mesh.cells} cells, {sum(f.stat().st_size for f in files) / 1e6:.0f} MB on disk"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other options go to `predict`.")
    parser.add_argument("case", help="a folder, or template:<name>")
    parser.add_argument("--out", type=Path, help="a new folder; without it, the plain solve runs")
    options, others = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as scratch:
        case = case_folder(options.case, Path(scratch))
        if options.out:
            predict(case, options.out, others)
        else:
            seconds, ending = plain_solve(case, limit=None)
            megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024
            print(f"The plain solve has {ending}: {seconds or 0:.0f} s, {megabytes} MB")


if __name__ == "__main__":
    main()
