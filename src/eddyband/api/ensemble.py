"""A finished ensemble, opened from its folder."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import yaml

from eddyband import paths
from eddyband.api.live_members import LiveMembers
from eddyband.config.decisions import flow_at, taught
from eddyband.config.load import CONFIG_FILE
from eddyband.dag.configure import needs_live
from eddyband.dag.provenance import checksum
from eddyband.decide.solved import Solved
from eddyband.ensemble.band import Band
from eddyband.ensemble.live.design import Design
from eddyband.ensemble.moments import Estimate
from eddyband.ensemble.samples import read_correction
from eddyband.ensemble.statistics import Statistics
from eddyband.errors import EddybandError
from eddyband.fields import Baseline, Correction
from eddyband.foam.live_case import export_live_case
from eddyband.foam.own.exporting import export_own_case
from eddyband.foam.own.setup import is_own
from eddyband.foam.result_cases import export_case
from eddyband.geometry.survey import Given, Survey
from eddyband.mesh import Mesh
from eddyband.model.prediction import Prediction
from eddyband.record import read_header
from eddyband.solve.member import Member

#: The working folder inside the --out folder of `eddyband predict`.
PREDICT_WORK = "work"


@dataclass(frozen=True)
class Ensemble:
    """Its parts are read when they are first used. Arrays are in the case's axes and units."""

    folder: Path  #: results/ensembles/<flow>/<setting>

    @cached_property
    def mesh(self) -> Mesh:
        return Mesh.load(self._path(paths.MESH))

    @cached_property
    def baseline(self) -> Baseline:
        """The uncorrected solution."""
        return Baseline.load(self._path(paths.BASELINE))

    @cached_property
    def statistics(self) -> Statistics:
        """Mean and spread of the converged members."""
        return Statistics.load(self._path(paths.STATISTICS))

    @property
    def quantities(self) -> dict[str, Estimate]:
        """Forces, losses, separations and probes by name. The first release stored none."""
        return self.statistics.quantities

    @cached_property
    def band(self) -> Band | None:
        """One calibrated sigma, if the model is calibrated."""
        path = self._path(paths.BAND)
        if self._live:
            return Band.load(path)
        # An earlier, calibrated model under the same name may have left its band behind.
        if path.exists() and checksum(self._path(paths.STATISTICS)) in _inputs(path).values():
            return Band.load(path)
        return None

    @cached_property
    def prediction(self) -> Prediction:
        """The model's corrections for the flow: before any solve, or a live one's at the end."""
        if self._live:
            return Prediction.load(self._path(paths.LIVE_PREDICTION))
        inputs = _inputs(self._path(paths.CENTRE))
        path = next(path for path in inputs if path.startswith(paths.PREDICTIONS))
        return Prediction.load(self.folder.parents[3] / path)

    def __len__(self) -> int:
        return len(self.statistics.outcomes)

    def member(self, index: int | None = None) -> Member:
        """The solve of one member, or without an index that of the mean correction."""
        self._check(index)
        if self._live:
            return self._live.member(index)
        if index is None:
            return Member.load(self._path(paths.CENTRE))
        return Member.load(self.folder / paths.member_file(index))

    def correction(self, index: int | None = None) -> Correction:
        """The correction of one member, or without an index the mean."""
        self._check(index)
        return self._live.correction(index) if self._live else read_correction(self.folder, index)

    def export(self, target: str | Path, index: int | None = None) -> None:
        """Write a case that a stock solver runs, with a member's correction or the mean.

        It starts from that solution, or from the baseline if the solve failed.
        """
        target = Path(target)
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise EddybandError(f"{target} exists, and is never overwritten. Name a new folder.")
        case, correction = self._path(paths.BASELINE_CASE), self.correction(index)
        state = self.member(index).state or self.baseline.state
        if self._live and is_own(case):
            start = self._live.design.start_for(self._live.amplitudes(index)).member.restart
            export_own_case(
                case, target.resolve(), self._live.coefficients(index), correction, start
            )
        elif self._live:
            coefficients = self._live.coefficients(index)
            export_live_case(case, target.resolve(), coefficients, correction, state)
        else:
            export_case(case, target.resolve(), correction, state)

    def as_solved(self, name: str, length: float | None = None) -> tuple[Solved, Design]:
        """What decisions are made from. This is internal."""
        if not self._live:
            raise EddybandError(needs_live("A decision", f"The model of {self.folder}"))
        given = read_header(self._path(paths.STATISTICS))["provenance"]["params"]["given"]
        given = Given.read(given | {"length": length}, self._path(paths.CASE_SUMMARY))
        survey = Survey(self.mesh, self.baseline.state, given)
        return Solved(name, survey, self.baseline, self.statistics), self._live.design

    @cached_property
    def _live(self) -> LiveMembers | None:
        found = self.statistics.interpolation
        return LiveMembers(self.folder, found.seed, self.statistics.designed) if found else None

    def _path(self, pattern: str) -> Path:
        """A result of this ensemble or of its flow. Folders above them may have been renamed."""
        if pattern.startswith(paths.ENSEMBLE):
            return self.folder / Path(pattern).relative_to(paths.ENSEMBLE)
        of_flow = Path(pattern.format(flow=self.folder.parent.name))
        return self.folder.parents[2] / of_flow.relative_to(paths.RESULTS)

    def _check(self, index: int | None) -> None:
        if index is not None and not 0 <= index < len(self):
            raise EddybandError(
                f"{self.folder} has no member {index}. Choose from 0 to {len(self) - 1}."
            )


def _inputs(result: Path) -> dict[str, str]:
    """The files that a result was made from, with their checksums."""
    return dict(read_header(result)["provenance"]["inputs"])


def _published_in(folder: Path) -> Path | None:
    """The ensemble behind an --out folder, or behind that of one design or angle in it."""
    is_part = not (folder / PREDICT_WORK / CONFIG_FILE).is_file()
    work = (folder.parent if is_part else folder) / PREDICT_WORK
    if not (work / CONFIG_FILE).is_file():
        return None
    # Not checked as a whole: the results outlive the case and the model file that it names.
    keys = yaml.safe_load((work / CONFIG_FILE).read_bytes())
    (flow, *_), (setting, *_), (*_, name) = keys["flows"], keys["settings"], keys["studies"]
    kind = keys["studies"][name].get("kind")
    if is_part and kind == "polar":
        angles = {f"{angle:g}": angle for angle in keys["studies"][name]["angles"]}
        flow = flow_at(flow, name, angles[folder.name]) if folder.name in angles else None
    elif is_part:
        flow = {each.get("title"): key for key, each in keys["flows"].items()}.get(folder.name)
    elif kind in ("compare", "polar"):
        raise EddybandError(f"{folder} holds several ensembles. Name one of the folders in it.")
    elif kind == "assimilate":
        setting = taught(setting, name)
    return flow and work / paths.ENSEMBLE.format(flow=flow, setting=setting)


def open_ensemble(path: str | Path) -> Ensemble:
    """Open what a command has written of one case, or results/ensembles/<flow>/<setting>."""
    folder = Path(path).resolve()
    folder = _published_in(folder) or folder
    if not (folder / "statistics.npz").is_file():
        raise EddybandError(
            f"{path} holds no finished ensemble. Give the --out folder of `eddyband predict`, or "
            "results/ensembles/<flow>/<setting>, after the run has ended."
        )
    return Ensemble(folder)
