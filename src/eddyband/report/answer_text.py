"""The rows of answers.csv and trust.csv in words, for the page and for the terminal."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

_BANDS = {"calibrated": "calibrated", "ensemble": "members' spread, not calibrated"}
_LEAST_DIGITS, _MOST_DIGITS = 3, 5  # significant ones, of the largest value in a row
_PLAIN = (1e-4, 1e6)  # sizes that need no exponent


@dataclass(frozen=True)
class Answer:
    """All as text, rounded to the digits that its band leaves meaningful."""

    label: str
    baseline: str
    mean: str
    sigma: str  #: empty if there is no mean
    band: str  #: what kind of band that is
    hf: str  #: empty without a reference

    @classmethod
    def of(cls, row: Mapping[str, Any], trust: Mapping[str, Any]) -> Self:
        """From a row without its empty values, and its ensemble's row of trust.csv."""
        numbers = {
            key: float(row[key]) for key in ("baseline", "mean", "sigma", "hf") if key in row
        }
        form = _form(numbers)
        texts = {key: format(value, form) for key, value in numbers.items()}
        band = _BANDS[row["band"]] if "sigma" in texts else ""
        if band == _BANDS["calibrated"] and trust["verdict"] != "yes":
            band += ", but on other flows"
        members = int(trust["converged"]) + int(trust["averaged"])
        if band and (own := int(float(row.get("members", members)))) < members:
            band += f"; in {own} of {members} members"
        return cls(
            row["label"],
            texts.get("baseline", "none"),
            texts.get("mean", "none"),
            texts.get("sigma", ""),
            band,
            texts.get("hf", ""),
        )


def members_text(trust: Mapping[str, Any]) -> str:
    designed = "A designed set, with the spread of many random members. "
    return designed * (trust.get("design") == "designed") + _outcomes_text(trust)


def _outcomes_text(trust: Mapping[str, Any]) -> str:
    converged, averaged = int(trust["converged"]), int(trust["averaged"])
    text = f"{converged} of {trust['members']} converged"
    if not averaged:
        return text
    who = f"{text}, and {averaged}" if converged else f"{averaged} of {trust['members']}"
    return (
        f"{who} {'was' if averaged == 1 else 'were'} averaged over an oscillation. The error "
        f"that this leaves is in the members' spread: {float(trust['averaging_error']):.2g} U of "
        f"its {float(trust['spread']):.2g} U (RMS of the velocity)"
    )


def _form(numbers: Mapping[str, float]) -> str:
    size = max(map(abs, numbers.values()), default=0) or 1
    leading = math.floor(math.log10(size))
    digits = _LEAST_DIGITS
    if sigma := numbers.get("sigma"):
        wanted = leading - math.floor(math.log10(sigma)) + 2  # two digits of sigma
        digits = min(max(wanted, _LEAST_DIGITS), _MOST_DIGITS)
    if _PLAIN[0] <= size < _PLAIN[1]:
        return f"z.{max(digits - 1 - leading, 0)}f"
    return f"z.{digits - 1}e"
