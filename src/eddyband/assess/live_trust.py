"""What the verdict on a live model's ensemble says beyond that on a frozen one's."""

from collections.abc import Iterator

import numpy as np

from eddyband.assess.answers import answer_rows
from eddyband.assess.results import EnsembleResults, FlowResults
from eddyband.assess.rows import Row
from eddyband.ensemble.interpolation import Interpolation, Regime
from eddyband.ensemble.moments import SMALL_ERROR
from eddyband.ensemble.separations import POINTS
from eddyband.geometry.names import parts_of
from eddyband.text import listed

_OUTSIDE = 0.05  # of the corrected cells
_MISSED = 0.5  # sigmas: an error of this size in every member would add 12% to sigma
_RARE = 0.025  # other regimes with such odds lie outside the 95% interval
_LEAST_ERRORS = {"Cl": 1e-4, "Cm": 1e-4}  # symmetry can make these zero, and their sigma too
_FIELDS = ("Ux", "k", "Cf", "Cp")
_WORDS = {
    "dp": "the pressure loss",
    "secondary": "the secondary flow",
    "Cf": "the mean Cf",
    "Cpr": "the pressure recovery",
    "split": "the split of the flow",
    "torque": "the torque",
    "power": "the power",
    "q": "the heat flux",
    "Twall": "a wall's temperature",
    "Tout": "the outlet's temperature",
}


def doubts_of_a_live_run(flow: FlowResults, ensemble: EnsembleResults) -> Iterator[str]:
    found, prediction = ensemble.statistics.interpolation, ensemble.prediction
    assert found
    if physics := flow.baseline.physics:
        yield f"the model learned nothing of {listed(physics, 'or')}, which this flow has"
    if ensemble.plan.gain != 1:
        yield f"the correction is applied with a gain of {ensemble.plan.gain:g}"
    # A shield that is shut nearly everywhere leaves a few cells, which say nothing of the flow.
    corrected = max(prediction.region.sum(), _OUTSIDE * flow.mesh.cells)
    if (outside := prediction.region @ prediction.outside_training / corrected) > _OUTSIDE:
        yield f"in {outside:.0%} of the corrected cells a feature is outside its range in training"
    if _is_in_doubt(found):
        yield f"the flow jumps, so the mean may be no solution. {_regimes_text(flow, found)}"
    yield from _doubts_of_the_averages(flow, ensemble)
    if ensemble.statistics.designed:
        yield from _doubts_of_the_design(found)


def _doubts_of_the_averages(flow: FlowResults, ensemble: EnsembleResults) -> Iterator[str]:
    rows = [row for row in answer_rows(flow, ensemble) if row.get("iteration_error")]
    rows = [row for row in rows if row["iteration_error"] > _LEAST_ERRORS.get(row["quantity"], 0)]
    ratios = {_in_words(row["quantity"]): row["iteration_error"] / row["sigma"] for row in rows}
    if large := [name for name, ratio in ratios.items() if ratio > SMALL_ERROR]:
        yield (
            f"the flow does not settle, and its averages still err by up to "
            f"{max(ratios.values()):.1f} sigma in {listed(large)}. That is not in the band"
        )


def _doubts_of_the_design(found: Interpolation) -> Iterator[str]:
    if found.failed:
        text = f"{found.failed} of {found.solves} designed solves failed"
        if found.unreached:
            text += f", and {found.unreached:.0%} of the members are extrapolated beyond them"
        yield text + (f". The band lacks {listed(found.left_out)}" if found.left_out else "")
    # Beside a jump, the check may land in the other regime.
    if found.error and found.error > _MISSED and not found.regimes:
        yield (
            f"the interpolation missed its check by {found.error:.1f} sigma, so ask for "
            "`members` to solve them all"
        )


def _is_in_doubt(found: Interpolation) -> bool:
    return found.flow_jumps and max(regime.odds for regime in found.regimes) < 1 - _RARE


def jump_remark(flow: FlowResults, ensemble: EnsembleResults) -> str:
    """Of a jump that is no cause for doubt."""
    found = ensemble.statistics.interpolation
    if not found or not found.regimes or _is_in_doubt(found):
        return ""
    what = "A few members jump" if found.flow_jumps else "A bubble's end jumps"
    return f"{what}. {_regimes_text(flow, found)}."


def _regimes_text(flow: FlowResults, found: Interpolation) -> str:
    odds = listed([_regime_text(flow, regime) for regime in found.regimes])
    return f"From less of the correction to more, the odds are {odds}"


def _regime_text(flow: FlowResults, regime: Regime) -> str:
    text = f"{regime.odds:.0%}" if regime.odds >= 0.005 else "under 1%"
    for row in list(_answers(flow, regime))[:1]:
        name = _in_words(row["quantity"]) + " x/H" * (row["quantity"] in POINTS)
        text += f" for {name} near {row['mean']:.3g}"
    return text


def _in_words(quantity: str) -> str:
    return _WORDS.get(quantity, quantity)


def regime_rows(flow: FlowResults, ensemble: EnsembleResults) -> Iterator[Row]:
    """One for each quantity that jumps. Positions are in x/H."""
    found = ensemble.statistics.interpolation
    for number, regime in enumerate(found.regimes if found else (), start=1):
        for row in list(_answers(flow, regime)) or [{}]:
            yield {"regime": number, "odds": regime.odds, **row}


def _answers(flow: FlowResults, regime: Regime) -> Iterator[Row]:
    for name, value in regime.answers.items():
        scale = flow.length if name in POINTS else 1
        yield {"quantity": parts_of(name)[0], "mean": value / scale}


def checked_text(flow: FlowResults, ensemble: EnsembleResults) -> str:
    """For the main fields and each answer, whether its band was ever checked against data."""
    assert ensemble.band
    if not ensemble.band.checked:
        return "This band was never checked against data."
    checked = {name: name in ensemble.band.checked for name in _FIELDS}
    for row in answer_rows(flow, ensemble):
        if np.isfinite(row.get("sigma") or np.nan) and not parts_of(row["name"])[1].startswith(
            "probe"
        ):
            checked[_in_words(row["quantity"])] = row["checked"]
    yes, no = ([name for name in checked if checked[name] == each] for each in (True, False))
    if not yes:
        return f"The band was checked against data for {listed(ensemble.band.checked)} alone."
    text = f"The band was checked against data for {listed(yes)}"
    return f"{text}, but never for {listed(no, 'or')}." if no else f"{text}."
