"""Runs of a case's own solver, one after another in one scratch case."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from eddyband.atomic import remove
from eddyband.fields import Coefficients
from eddyband.foam.applying.editing import DictionaryText
from eddyband.foam.applying.vetting import CONTROLS, MODELS
from eddyband.foam.build import RECORDER, library_path
from eddyband.foam.live_dictionary import live_dictionary
from eddyband.foam.live_library import live_library
from eddyband.foam.mpi import ONE_RANK, Ranks
from eddyband.foam.own.record import RECORD, FlowRecord
from eddyband.foam.own.restart import (
    Restart,
    latest_time,
    read_restart,
    scale_prandtl,
    with_unwritten,
    write_restart,
)
from eddyband.foam.own.setup import Setup
from eddyband.foam.own.splitting import ranks_of_cells
from eddyband.foam.own.tools import RunFailedError, run_guarded
from eddyband.foam.reading import files
from eddyband.foam.reading.entries import has, number, section, text
from eddyband.foam.reading.layout import iteration_settings, turbulence_file
from eddyband.foam.reading.polymesh import read_mesh
from eddyband.foam.reading.source import Source, rewrite
from eddyband.foam.writer import listed, write_dictionary

# depends on: ../cpp/recorder/**/*


@dataclass(frozen=True)
class Stop:
    """When a run ends; see cpp/recorder/settling.H."""

    iterations: int
    tolerance: float = 0.0
    share: float = 0.0
    leaps: bool = False


ONE_STEP = Stop(1)


@dataclass(frozen=True, eq=False)
class Runner:
    case: Path  #: which is only read
    folder: Path
    log: Path
    ranks: Ranks = ONE_RANK

    @cached_property
    def setup(self) -> Setup:
        return Setup.read(self.case)

    def run(
        self, start: Restart, closure: Coefficients | None, stop: Stop, geometry: bool = False
    ) -> tuple[FlowRecord, Restart]:
        """Without a `closure`, the case's model runs. The `geometry` takes a run on one rank."""
        folder, ranks = self.folder, ONE_RANK if geometry or stop == ONE_STEP else self.ranks
        for part in (folder, *files.processors(folder)):
            for path in (part / RECORD, part / "postProcessing", *files.times(part)):
                remove(path)
        write_restart(folder, start)
        self._select(closure)
        self._control(stop, closure is not None, geometry)
        if ranks.count > 1:
            self._scatter()
        run_guarded(self.setup.application, case=folder, log=self.log, ranks=ranks)
        if not (folder / ("processor0" if ranks.count > 1 else "") / RECORD).exists():
            raise RunFailedError(f"{self.setup.application} ended early; see {self.log}")
        if ranks.count > 1:
            run_guarded("reconstructPar", "-latestTime", "-noFunctionObjects", **self._place)
        record = FlowRecord.read(folder, _forcing(latest_time(folder)))
        return record, with_unwritten(read_restart(folder), start)

    @property
    def _place(self) -> dict[str, Any]:
        return {"case": self.folder, "log": self.log}

    def _select(self, closure: Coefficients | None) -> None:
        name = turbulence_file(self.case)
        remove(path := self.folder / name)
        shutil.copyfile(self.case / name, path)
        if closure is None:
            return
        scale_prandtl(self.case, self.folder, closure.prandtl)
        ras, edited = section(Source(self.folder).read(path), "RAS"), DictionaryText(path)
        for key in (key for key in ("model", "RASModel") if has(ras, key)):
            edited.set(key, MODELS[text(ras, key)], within="RAS")
        edited.append(live_dictionary(closure), within="RAS")
        edited.write()

    def _control(self, stop: Stop, is_live: bool, geometry: bool) -> None:
        path = self.case / CONTROLS
        controls: dict[str, Any] = Source(self.case).read(path)
        libraries = [library_path(RECORDER), *([live_library()] if is_live else [])]
        for library in libraries:  # the cache's path may have characters that OpenFOAM refuses
            remove(self.folder / library.name)
            (self.folder / library.name).symlink_to(library)
        ours = [f'"$FOAM_CASE/{library.name}"' for library in libraries]
        duration = (stop.iterations + 1) * number(controls, "deltaT", path)
        controls["libs"] = ("(", *controls.get("libs", ())[1:-1], *ours, ")")
        controls["endTime"] = float(latest_time(self.folder).name) + duration
        controls["writeInterval"] = 2**31 - 1
        controls["functions"]["eddybandRecorder"] = {
            "type": "eddybandRecorder",
            "iterations": stop.iterations,
            "tolerance": stop.tolerance,
            "share": stop.share,
            "leaps": str(stop.leaps).lower(),
            "scalars": f"({' '.join(self.setup.scalars)})",
            "geometry": str(geometry).lower(),
        }
        rewrite(path, controls, self.folder / CONTROLS)

    def _scatter(self) -> None:
        if files.processors(self.folder):
            run_guarded("decomposePar", "-fields", "-latestTime", "-copyUniform", **self._place)
            return
        parts = ranks_of_cells(read_mesh(latest_time(self.folder)), self.ranks.count)
        write_dictionary(self.folder / files.DECOMPOSITION, listed(parts), "labelList")
        entries = {"numberOfSubdomains": self.ranks.count, "method": "manual"}
        coefficients = {"dataFile": f'"{Path(files.DECOMPOSITION).name}"'}
        write_dictionary(
            self.folder / "system/decomposeParDict", entries | {"manualCoeffs": coefficients}
        )
        run_guarded("decomposePar", "-latestTime", "-copyUniform", **self._place)


@contextmanager
def runner(case: Path, log: Path, ranks: Ranks = ONE_RANK) -> Iterator[Runner]:
    """Its scratch case lies beside the log, where every node can see it."""
    case, folder = case.resolve(), log.resolve().with_suffix(".run")
    Setup.read(case).require_its_openfoam()
    remove(folder)  # left by a try that was killed
    if any(path.is_dir() for path in (case / "system").iterdir()):
        ranks = ONE_RANK  # a thermal baffle has a region of its own, which is not decomposed
    try:
        shutil.copytree(case / "system", folder / "system")
        (folder / "constant").mkdir()
        for item in (case / "constant").iterdir():
            (folder / "constant" / item.name).symlink_to(item)
        path = folder / "system/fvSolution"
        solution = Source(folder).read(path)
        iteration_settings(solution).pop("residualControl", None)
        rewrite(path, solution, path)
        yield Runner(case, folder, log, ranks)
    finally:
        remove(folder)


def _forcing(time: Path) -> float:
    """The gradient of a meanVelocityForce, or 0."""
    texts = (path.read_bytes() for path in sorted(time.glob("uniform/*Properties")))
    found = (re.search(rb"\bgradient\s+(\S+);", each) for each in texts)
    return next((float(each[1]) for each in found if each), 0.0)
