"""The rows of answers.csv and trust.csv in words, for the page and for the terminal."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from eddyband.assess.sampling_error import UNSURE

_SHOWN = ("baseline", "mean", "sigma", "hf", "own")
_ROUND_OFF = 1e-4  # of a value in a table
_LOPSIDED, _NOTICEABLE = 0.4, 0.1  # sigmas
_LEAST_DIGITS, _MOST_DIGITS = 3, 5  # significant ones, of the largest value in a row
_PLAIN = (1e-4, 1e6)  # sizes that need no exponent


@dataclass(frozen=True)
class Answer:
    """All as text, rounded to the digits that its band leaves meaningful."""

    label: str
    baseline: str
    mean: str
    sigma: str  #: empty if there is no mean
    plus_minus: str  #: one sigma either way, cut short where the wall ends
    band: str  #: what that band is, and what is unsure about it
    hf: str  #: empty without a reference
    own: str = ""  #: by the turbulence model that SST has replaced

    @classmethod
    def of(cls, row: Mapping[str, Any], trust: Mapping[str, Any]) -> Self:
        """From a row without its empty values, and its ensemble's row of trust.csv."""
        numbers = {key: float(row[key]) for key in (*_SHOWN, "low", "high") if key in row}
        form = number_form(numbers)
        texts = {key: format(value, form) for key, value in numbers.items()}
        plus_minus, remarks = "", []
        if sigma := texts.get("sigma", ""):
            plus_minus, remarks = f"± {sigma}", [_kind_of_band(row, trust)]
            if _is_live(trust):
                remarks += [f"95% from {texts['low']} to {texts['high']}"] * _is_lopsided(numbers)
            elif limits := _limits(numbers):
                plus_minus = "-{:{form}} +{:{form}}".format(*limits, form=form)
                remarks.append("cut at the wall's end")
            if (left := float(row.get("iteration_error", 0))) > _NOTICEABLE * numbers["sigma"]:
                remarks.append(f"averaging leaves {left:.2g} beside it")
            members = int(trust["converged"]) + int(trust["averaged"])
            if (own := int(float(row.get("members", members)))) < members:
                remarks.append(f"in {own} of {members} members")
            if (high := float(row.get("sigma_high", 0))) > UNSURE * numbers["sigma"]:
                remarks.append(f"sigma is unsure, up to {high:{form}}")
        return cls(
            row["label"],
            texts.get("baseline", "none"),
            texts.get("mean", "none"),
            sigma,
            plus_minus,
            "; ".join(remarks),
            texts.get("hf", ""),
            texts.get("own", ""),
        )


def _kind_of_band(row: Mapping[str, Any], trust: Mapping[str, Any]) -> str:
    if row["band"] != "calibrated":
        return "members' spread, not calibrated"
    if str(row.get("checked")) != "True":
        return "not checked against data"
    return "calibrated" if trust["verdict"] == "yes" else "calibrated, but on other flows"


def _is_live(trust: Mapping[str, Any]) -> bool:
    return "designed_solves" in trust


def _is_lopsided(numbers: Mapping[str, float]) -> bool:
    """Whether the mean and sigma mislead as to where the 95% interval ends."""
    mean, sigma = numbers["mean"], numbers["sigma"]
    reaches = np.array([mean - numbers["low"], numbers["high"] - mean])
    return sigma > _ROUND_OFF * abs(mean) and bool(any(abs(reaches / sigma - 1.96) > _LOPSIDED))


def _limits(numbers: Mapping[str, float]) -> tuple[float, float] | None:
    """The distances below and above the mean, if either is cut short."""
    mean, sigma = numbers["mean"], numbers["sigma"]
    below, above = mean - numbers.get("low", -math.inf), numbers.get("high", math.inf) - mean
    is_cut = min(below, above) < sigma and sigma > _ROUND_OFF * abs(mean)
    return (min(below, sigma), min(above, sigma)) if is_cut else None


def spread_text(magnification: float) -> str:
    """What `std` is, of members that were solved at a fraction of their size."""
    return (
        f"Members are solved at 1/{magnification:g} of the band's size, so their spread (`std`, "
        "`UStd`) is no error bar: use `calibrated_std` and `UBand`"
    )


def members_text(trust: Mapping[str, Any]) -> str:
    if _is_live(trust) and trust["design"] == "designed":
        return _interpolation_text(trust)
    sentences = [_outcomes_text(trust)]
    if trust.get("design") == "designed":
        sentences.insert(0, "A designed set, with the spread of many random members")
    if (magnification := float(trust.get("magnification", 1))) != 1:
        sentences.append(spread_text(magnification))
    return ". ".join(sentences)


def _interpolation_text(trust: Mapping[str, Any]) -> str:
    solves = int(float(trust["designed_solves"]))
    text = f"{trust['members']}, interpolated from {solves} designed solves"
    if "interpolation_error" in trust:
        text += f", and checked to {float(trust['interpolation_error']):.2f} sigma"
    if int(trust["averaged"]):
        error = float(trust["averaging_error"])
        text += f". Averaging over an oscillation leaves {error:.2g} U beside the band"
    return text


def _outcomes_text(trust: Mapping[str, Any]) -> str:
    converged, averaged = int(trust["converged"]), int(trust["averaged"])
    text = f"{converged} of {trust['members']} converged"
    if not averaged:
        return text
    who = f"{text}, and {averaged}" if converged else f"{averaged} of {trust['members']}"
    if _is_live(trust):
        error = float(trust["averaging_error"])
        return f"{who} averaged over an oscillation, which leaves {error:.2g} U beside the band"
    return (
        f"{who} {'was' if averaged == 1 else 'were'} averaged over an oscillation. The error "
        f"that this leaves is in the members' spread: {float(trust['averaging_error']):.2g} U of "
        f"its {float(trust['spread']):.2g} U (RMS of the velocity)"
    )


def number_form(numbers: Mapping[str, float]) -> str:
    """The format of a row's values, with the digits that its `sigma` leaves meaningful."""
    size = max((abs(value) for key, value in numbers.items() if key in _SHOWN), default=0) or 1
    leading = math.floor(math.log10(size))
    digits = _LEAST_DIGITS
    if sigma := numbers.get("sigma"):
        wanted = leading - math.floor(math.log10(sigma)) + 2  # two digits of sigma
        most = max(_MOST_DIGITS, leading + 3)  # far from the origin, a position keeps its decimals
        digits = min(max(wanted, _LEAST_DIGITS), most)
    if _PLAIN[0] <= size < max(_PLAIN[1], 10**digits):
        return f"z.{max(digits - 1 - leading, 0)}f"
    return f"z.{digits - 1}e"
