"""The statistics and the band of a live model: its members' spread, widened by the misfit."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from eddyband.arrays import Floats
from eddyband.config.keys import DEFAULT_MEMBERS
from eddyband.ensemble.band import Band
from eddyband.ensemble.band_terms import POINTS, Terms
from eddyband.ensemble.live.amplitudes import amplitudes
from eddyband.ensemble.live.design import Design
from eddyband.ensemble.live.findings import findings
from eddyband.ensemble.live.noise import Noise, noise_of
from eddyband.ensemble.misfit import misfit_sigmas, misfit_terms
from eddyband.ensemble.moments import Estimate, Moments
from eddyband.ensemble.statistics import Statistics, gather
from eddyband.fields import Baseline, Mask
from eddyband.geometry.names import parts_of
from eddyband.geometry.survey import Survey
from eddyband.model.prediction import Prediction
from eddyband.solve.member import Member

_TAILS = np.array([0.025, 0.975])
_ENOUGH_FOR_TAILS = 40  # members. Fewer have none beyond those points, and are taken as Gaussian.
_BISECTIONS = 50


def interpolated_members(design: Design, seed: int) -> Iterable[Member]:
    """They share the time that the designed solves took."""
    seconds = sum(solve.member.seconds for solve in design.solves) / DEFAULT_MEMBERS
    drawn = amplitudes(seed, range(DEFAULT_MEMBERS), len(design.model.modes))
    return (replace(design.member(*each), seconds=seconds) for each in enumerate(drawn))


@dataclass(frozen=True, eq=False)
class LiveStatistics:
    """Of one flow. Each part is computed when it is first used."""

    survey: Survey
    baseline: Baseline
    mask: Mask
    design: Design
    seed: int = 0
    solved: Iterable[Member] | None = None  #: real members, in place of the interpolated ones
    max_failed: float = 1.0

    @property
    def modes(self) -> Statistics:
        """The members' mean and spread, without the misfit."""
        return self._gathered[0]

    @cached_property
    def terms(self) -> dict[str, Terms]:
        return misfit_terms(self.survey, self.baseline, self.mask, self.modes)

    @cached_property
    def misfit(self) -> dict[str, Any]:
        return misfit_sigmas(self.terms, self.design.model.misfit, self.survey)

    @cached_property
    def statistics(self) -> Statistics:
        """In which each spread is one sigma of the band."""
        modes, values, _ = self._gathered
        misfit = self.misfit
        sigmas = {name: np.hypot(std, misfit.get(name, 0.0)) for name, std in modes.sigmas.items()}
        quantities = {
            name: _widened(estimate, values[name], misfit.get(name, 0.0))
            for name, estimate in modes.quantities.items()
        }
        return _with_sigmas(replace(modes, quantities=quantities), sigmas, self.survey)

    @property
    def band(self) -> Band:
        model = self.design.model
        band = Band.of(self.statistics.sigmas, model.training_flows, 1.0, model.evidence.quantities)
        return replace(band, misfit=self.misfit)

    @property
    def prediction(self) -> Prediction:
        """The centre's correction, with the spread of the members'."""
        assert self.design.prediction
        spreads = {name: moments.std for name, moments in self._gathered[2].items()}
        return replace(self.design.prediction, **spreads)

    @cached_property
    def _gathered(self) -> tuple[Statistics, Mapping[str, Sequence[float]], dict[str, Moments]]:
        design = self.design
        members = interpolated_members(design, self.seed) if self.solved is None else self.solved
        corrections = {"k_epistemic": Moments(), "b_epistemic": Moments()}
        noise = Noise()

        def noted(member: Member) -> Member:
            if member.ended_with:
                corrections["k_epistemic"].add(member.ended_with.k_deficit)
                corrections["b_epistemic"].add(member.ended_with.b_delta)
            if member.state:
                noise.add(self.survey, member)
            return replace(member, uncertainty=None, windows=())

        modes, values = gather(self.survey, map(noted, members), self.max_failed, None)
        if self.solved is None:
            drawn = amplitudes(self.seed, range(DEFAULT_MEMBERS), len(design.model.modes))
            noise = noise_of(design, self.survey, drawn)
        else:
            noise = noise.scaled(modes.converged)
            noise.add(self.survey, design.centre.member, variance=0.0)  # they all started from it
        found = replace(findings(design, design.watched(self.survey)), seed=self.seed)
        modes = replace(modes, designed=self.solved is None, interpolation=found)
        modes = replace(modes, in_members=_by_member(modes, values))
        return (*_without_noise(modes, values, noise, self.survey), corrections)


def _with_sigmas(modes: Statistics, sigmas: Mapping[str, Any], survey: Survey) -> Statistics:
    """With other spreads of the fields, and with those of its `quantities` for the main bubble."""
    line, quantities = survey.main_line, modes.quantities
    heat: dict[str, Any] = {"T": sigmas.get("T"), "wall_heat_flux": sigmas.get("q")}
    ends = {name: quantities[name].spread if name in quantities else None for name in POINTS}
    return replace(
        modes,
        std=replace(modes.std, U=sigmas["U"], k=sigmas["k"], **heat),
        separation=ends["separation"],
        reattachment=ends["reattachment"],
        wall_pressure_std=sigmas["Cp"][line.faces if line else []] * survey.head,
        friction_std=sigmas["Cf"],
        pressure_std=sigmas["Cp"],
        in_frame_std={name: sigmas[name] for name in modes.in_frame_std},
    )


def _without_noise(
    modes: Statistics, values: Mapping[str, Sequence[float]], noise: Noise, survey: Survey
) -> tuple[Statistics, Mapping[str, Sequence[float]]]:
    """Each named quantity's members move towards their mean, as far as their spread shrinks."""
    if not noise.in_mean:
        return modes, values
    sigmas = {name: noise.without(name, std) for name, std in modes.sigmas.items()}

    def shrunk(name: str, of: Any) -> Any:
        old = modes.quantities[name]
        return old.mean + (np.asarray(of) - old.mean) * sigmas[name] / old.std if old.std else of

    quantities = {
        name: replace(old, std=float(sigmas[name]), error=float(noise.error(name)))
        for name, old in modes.quantities.items()
        if old.std is not None
    }
    quiet = replace(
        modes,
        quantities=modes.quantities | quantities,
        in_members={name: shrunk(name, of) for name, of in modes.in_members.items()},
        averaging_error=float(np.sqrt(3 * np.mean(noise.error("U") ** 2))),
        field_errors={name: noise.error(name) for name in sigmas.keys() - modes.quantities.keys()},
    )
    return _with_sigmas(quiet, sigmas, survey), {n: shrunk(n, of) for n, of in values.items()}


def _by_member(modes: Statistics, values: Mapping[str, Sequence[float]]) -> dict[str, Floats]:
    """`values` leave out the members that lack a quantity."""
    whole = {name: of for name, of in values.items() if parts_of(name)[0] not in POINTS}
    whole |= {p: [getattr(bubble, p) for bubble in modes.bubbles] for p in values.keys() & POINTS}
    table = np.full((len(whole), len(modes.outcomes)), np.nan)
    table[:, [member.status != "failed" for member in modes.outcomes]] = list(whole.values())
    return dict(zip(whole, table, strict=True))


def _widened(estimate: Estimate, values: Sequence[float], misfit: float) -> Estimate:
    """Its tails are those of the members, each blurred by the misfit, so they may be lopsided."""
    if estimate.mean is None or estimate.std is None:
        return estimate
    std = float(np.hypot(estimate.std, misfit))
    low, high = tails(values, estimate.mean, std, float(misfit))
    return replace(estimate, std=std, low=low, high=high, misfit=float(misfit))


def tails(
    values: Sequence[float] | Floats, mean: float, sigma: float, blur: float
) -> tuple[float, float]:
    """The 2.5 and 97.5% points of `values`, each with a normal error of the size `blur`."""
    enough = len(values) >= _ENOUGH_FOR_TAILS
    low, high = _tails(values, blur) if enough else mean + sigma * ndtri(_TAILS)
    return float(low), float(high)


def _tails(values: Sequence[float] | Floats, blur: float) -> Any:
    if not blur:
        return np.quantile(values, _TAILS, method="hazen")
    below, above = np.full(2, min(values) - 3 * blur), np.full(2, max(values) + 3 * blur)
    for _ in range(_BISECTIONS):
        middle = (below + above) / 2
        is_short = ndtr(np.subtract.outer(middle, values) / blur).mean(axis=1) < _TAILS
        below, above = np.where(is_short, middle, below), np.where(is_short, above, middle)
    return middle
