"""A comparison of designs, in words and in one figure."""

from collections.abc import Iterator, Mapping

import numpy as np

from eddyband.decide.comparison import Comparison
from eddyband.errors import EddybandError
from eddyband.report.decision import Decision, odds, rounded
from eddyband.report.style import (
    BLUE,
    GREY,
    IDEAL,
    CaptionedFigure,
    legend_below,
    letter,
    plain,
    some_panels,
)
from eddyband.text import within_a_sentence

_SURE = 0.95
_MOST_PANELS = 4


def shown_quantities(comparison: Comparison, labels: Mapping[str, str]) -> dict[str, str]:
    """The goal, and then those of `labels` that all designs have."""
    names = [name for name in (comparison.wanted, *labels) if name and name in comparison.names]
    if not (names := names or comparison.names[:1]):
        raise EddybandError("These designs have no quantity in common, so none can be compared.")
    return {name: labels.get(name, name) for name in names}


def comparison_decision(comparison: Comparison, shown: Mapping[str, str]) -> Decision:
    rows = []
    for case in range(1, len(comparison.cases)):
        for name, label in shown.items():
            if found := comparison.difference(case, 0, name):
                texts = rounded(vars(found), signed=True)
                values = texts["baseline"], texts["mean"], f"± {texts['sigma']}"
                rows.append([f"{found.case}: {label}", *values, odds(found.p_lower)])
    first = comparison.cases[0].name
    header = [f"Less that of {first}", "SST", "Corrected", "One sigma", "Odds that it is lower"]
    sentence = _sentence(comparison, *next(iter(shown.items())))
    return Decision(sentence, header, rows, list(comparison.notices))


def _sentence(comparison: Comparison, name: str, label: str) -> str:
    """Of the two best designs. Without a goal, of the first and the one that differs most."""
    cases, label = comparison.cases, within_a_sentence(label)
    means = np.array([np.nanmean(case.quantities[name].members) for case in cases])
    if comparison.goal:
        case, other = np.lexsort((comparison.goal.sign * means, -comparison.p_best))[:2].tolist()
    else:
        case, other = 1 + int(np.abs(means[1:] - means[0]).argmax()), 0
    if not (found := comparison.difference(case, other, name)):
        return f"It cannot tell: no member has a {label} in both designs."
    size = rounded({"mean": abs(found.mean), "sigma": found.sigma})
    change = f"{'lower' if found.mean < 0 else 'higher'} than that of {found.against} by"
    amount = f"its {label} is {change} {size['mean']} ± {size['sigma']}"
    if comparison.goal:
        best, sure = "better" if len(cases) == 2 else "best", comparison.p_best[case]
        verdict = f"{found.case} is {best}, at odds of {odds(sure)}"
        doubt = f"It cannot tell which is {best}, as {found.case} has odds of only {odds(sure)}"
    else:
        sure = max(found.p_lower, 1 - found.p_lower)
        verdict = f"{found.case} differs, at odds of {odds(sure)}"
        doubt = f"It cannot tell that {found.case} differs, as the odds are only {odds(sure)}"
    counted = "the model's and the inputs' errors" if cases[0].slopes else "the model's error"
    scope = f"this counts {counted}, and not the meshes'."
    return f"{verdict if sure >= _SURE else doubt}: {amount}; {scope}"


def comparison_figure(
    comparison: Comparison, shown: Mapping[str, str]
) -> Iterator[CaptionedFigure]:
    first, *others = comparison.cases
    names = list(shown)[:_MOST_PANELS]
    room = 0.25 + 0.065 * min(max(len(case.name) for case in others), 24)
    columns = min(len(names), 2)
    figure, axes = some_panels(
        f"Differences from {first.name}",
        len(names),
        min(0.05 * columns * (1.5 + len(others)), 1.0),
        gap=(0.3, 0.6),
        margins=(room, 0.2, 0.3),
        legend=1,
    )
    for index, (ax, name) in enumerate(zip(axes, names, strict=True)):
        ax.axvline(0, **IDEAL)
        for row in range(len(others)):
            if found := comparison.difference(row + 1, 0, name):
                one_sigma = found.mean + found.sigma * np.array([-1, 1])
                ax.plot([found.low, found.high], [row, row], color=BLUE, lw=1, label="95%")
                ax.plot(one_sigma, [row, row], color=BLUE, lw=4, alpha=0.5, label="one σ")
                ax.plot(found.mean, row, "o", color=BLUE, ms=5, label="corrected")
                ax.plot(found.baseline, row, "x", color=GREY, ms=5, label="plain SST")
        ticks = [plain(case.name[-24:]) * (index % columns == 0) for case in others]
        ax.set(yticks=range(len(others)), yticklabels=ticks, ylim=(len(others) - 0.4, -0.6))
        ax.locator_params(axis="x", nbins=5)
    letter(axes, (plain(shown[name]) for name in names))
    legend_below(figure, axes)
    caption = "The same members on each design. A bar that stays off the dashed line is decided."
    yield CaptionedFigure("comparison", "decision", caption, figure)
