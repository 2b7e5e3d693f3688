"""How far to trust an ensemble: from what its model's file records, and from this run."""

from collections.abc import Iterator, Sequence

import numpy as np

from eddyband.assess.live_trust import checked_text, doubts_of_a_live_run, jump_remark
from eddyband.assess.results import EnsembleResults, FlowResults
from eddyband.assess.rows import Row
from eddyband.assess.sampling_error import UNSURE, sampling_freedom, sigma_factor
from eddyband.geometry.survey import Survey
from eddyband.geometry.traits import traits_of
from eddyband.observe.observations import velocity_change
from eddyband.text import listed

_UNCHANGED = 1e-3  # RMS change of the velocity, over U


def trust_rows(flow: FlowResults, ensemble: EnsembleResults) -> Iterator[Row]:
    statistics, found = ensemble.statistics, ensemble.statistics.interpolation
    verdict, sentence = _verdict(flow, ensemble)
    spread = float(np.sqrt(np.mean(np.sum(statistics.std.U**2, axis=1))))
    yield {
        "verdict": verdict,
        "sentence": sentence,
        "members": len(statistics.outcomes),
        "converged": statistics.converged - statistics.averaged,
        "averaged": statistics.averaged,
        "failed": len(statistics.failed),
        "averaging_error": statistics.averaging_error / flow.velocity,
        "spread": spread / flow.velocity,
        "design": "designed" if statistics.designed else "random",
        "checked": " ".join(ensemble.band.checked) if ensemble.band else "",
        "designed_solves": found.solves if found else None,
        "interpolation_error": found.error if found else None,
    }


def _verdict(flow: FlowResults, ensemble: EnsembleResults) -> tuple[str, str]:
    """`no`, `doubtful` or `yes`, and why."""
    if flow.synthetic:
        return "doubtful", "This flow tests the method: its reference is a planted correction."
    # In the flow's own scale, so that no choice of U moves the verdict.
    survey = Survey(flow.mesh, flow.baseline.state)
    change = velocity_change(survey, flow.baseline, flow.mask, ensemble.statistics.mean)
    traits = traits_of(flow.mesh, flow.baseline)
    if ensemble.is_live:
        return _verdict_on_a_live_model(flow, ensemble, traits, change)
    if change < _UNCHANGED:
        return "doubtful", (
            "The model leaves this flow as SST has it, and the members' spread is no measure of "
            "SST's own error."
        )
    if harmed := [trait for trait in traits if trait in ensemble.model.evidence.harmed]:
        return "no", (
            "Rely on the SST values here, not on the corrected ones or their band: a model without "
            f"a shield that has not learned from {listed(harmed)} is known to be worse than SST."
        )
    doubts = [*_doubts_of_the_model(flow, ensemble, traits, change), *_doubts_of_the_run(ensemble)]
    if doubts:
        return "doubtful", _hint(doubts, _checked(ensemble))
    verdict = "yes" if ensemble.band else "doubtful"
    return verdict, f"This flow is like the model's training data. {_checked(ensemble)}"


def _verdict_on_a_live_model(
    flow: FlowResults, ensemble: EnsembleResults, traits: Sequence[str], change: float
) -> tuple[str, str]:
    """Its band covers a flow that it leaves alone too, by the mode of friction."""
    if harmed := [trait for trait in traits if trait in ensemble.model.evidence.harmed]:
        return (
            "no",
            f"Rely on the SST values: with {listed(harmed)}, the model is known to be worse.",
        )
    is_unchanged = change < _UNCHANGED
    doubts = [
        *_doubts_of_the_model(flow, ensemble, traits, np.inf if is_unchanged else change),
        *_doubts_of_the_run(ensemble),
        *doubts_of_a_live_run(flow, ensemble),
    ]
    unchanged = "The model leaves this flow as SST has it." if is_unchanged else ""
    sentences = (unchanged, jump_remark(flow, ensemble), checked_text(flow, ensemble))
    remarks = " ".join(filter(None, sentences))
    if doubts:
        return "doubtful", _hint(doubts, remarks)
    verdict = "yes" if ensemble.band and ensemble.band.checked else "doubtful"
    return verdict, f"This flow is like the model's training data. {remarks}"


def _hint(doubts: Sequence[str], last: str) -> str:
    sentences = [f"{doubt[0].upper()}{doubt[1:]}." for doubt in doubts]
    return " ".join(["Take this as a hint only.", *sentences, last])


def _doubts_of_the_model(
    flow: FlowResults, ensemble: EnsembleResults, traits: Sequence[str], change: float
) -> Iterator[str]:
    model, evidence = ensemble.model, ensemble.model.evidence
    is_known = model.has_learned(flow.plan.name, flow.plan.source)
    unseen = [trait for trait in traits if not is_known and trait not in evidence.learned]
    if unseen:
        yield f"the model records no training on {listed(unseen, 'or')}"
    yield from (evidence.misses[trait] for trait in traits if trait in evidence.misses)
    unchecked = [trait for trait in traits if trait not in (*evidence.checked, *unseen)]
    if ensemble.band and unchecked:
        yield f"the model records no check of its band on {listed(unchecked, 'or')}"
    if worsened := [trait for trait in traits if trait in evidence.worsened]:
        yield f"the model made a flow with {listed(worsened)} worse when it had not seen it"
    if ensemble.prediction.mostly_new:
        novel = ensemble.prediction.novel_share
        yield f"{novel:.0%} of the corrected cells are unlike the training data"
    if change < evidence.least_change:
        yield (
            f"the correction moves the velocity by only {change:.1%} (RMS), and corrections so "
            "small often gained little on SST"
        )


def _doubts_of_the_run(ensemble: EnsembleResults) -> Iterator[str]:
    statistics = ensemble.statistics
    if failed := len(statistics.failed):
        yield (
            f"{failed} of {len(statistics.outcomes)} members failed, and they may be the extreme "
            "ones, so the band may be too narrow"
        )
    rests_on_members = ensemble.magnification or not ensemble.band
    freedom = sampling_freedom(statistics)
    if rests_on_members and freedom and sigma_factor(freedom) > UNSURE:
        yield (
            f"with only {statistics.converged} members, the true sigma may be "
            f"{sigma_factor(freedom):.2g} times as large"
        )


def _checked(ensemble: EnsembleResults) -> str:
    """What the band was checked against."""
    band, calibration = ensemble.band, ensemble.model.calibration
    if not band:
        return "No band here is calibrated: the real error can be many times the members' spread."
    text = f"The band was fitted to errors of {listed(band.checked)}"
    if calibration and calibration.inherited:
        text += " before this model was refined"
    if band.magnification:
        return f"{text}, not of forces, losses or reattachment. It is too narrow for friction."
    return f"{text}. All else has only the members' spread, and can be off by many times that."
