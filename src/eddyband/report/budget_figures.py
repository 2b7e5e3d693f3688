"""The figures of the whole error bar: the budget, the meshes and the validation."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eddyband.assess.budget_rows import budget_rows, grid_rows
from eddyband.assess.results import EnsembleResults, FlowResults
from eddyband.assess.rows import Row
from eddyband.assess.validation_rows import EXPANSION, validation_rows
from eddyband.report.budget_text import SOURCES, by_answer, largest_source, two_digits
from eddyband.report.gallery import ERROR_BAR_GROUP
from eddyband.report.style import (
    BLUE,
    GREY,
    IDEAL,
    ORANGE,
    CaptionedFigure,
    legend_below,
    letter,
    plain,
    some_panels,
)

_MOST_PANELS, _MOST_POINTS = 6, 400


def budget_figures(
    flow: FlowResults, ensemble: EnsembleResults, heading: str
) -> Iterator[CaptionedFigure]:
    """Only of a flow that has uncertain inputs or grids, or measurements of the user's own."""

    def captioned(name: str, caption: str, figure: Figure) -> CaptionedFigure:
        path = f"settings/{ensemble.plan.setting}/{name}"
        return CaptionedFigure(path, ERROR_BAR_GROUP, caption, figure)

    has_a_budget = "centre" in ensemble.plan.files
    if has_a_budget and (sigmas := by_answer(list(budget_rows(flow, ensemble)))):
        caption = "One σ from each source, with its share of the variance. The largest is orange."
        yield captioned("budget", caption, _budget(sigmas, heading))
    if rows := [row for row in grid_rows(flow, ensemble) if row["label"] and "value" in row]:
        caption = "Each answer on each mesh. The bar is the grid convergence index of the case's."
        yield captioned("grids", caption, _grids(rows[:_MOST_PANELS], heading))
    if (has_a_budget or flow.plan.measurements) and (rows := validation_rows(flow, ensemble)):
        caption = (
            "The comparison error E, solution less data, at each point. Within the dark band, the "
            "mesh, the inputs and the data explain it. The light one adds the model's band."
        )
        yield captioned("validation", caption, _validation(rows, heading))


def _budget(answers: dict[str, dict[str, float]], heading: str) -> Figure:
    labels = list(answers)[:_MOST_PANELS]
    aspect = 0.1 * len(answers[labels[0]]) * (1 if len(labels) > 1 else 0.5)
    figure, axes = some_panels(heading, len(labels), aspect, gap=(1.1, 0.6), margins=(1, 0.2, 0.3))
    for ax, label in zip(axes, labels, strict=True):
        sigmas = answers[label]
        largest = largest_source(sigmas)
        colours = [{"total": GREY, largest: ORANGE}.get(source, BLUE) for source in sigmas]
        bars = ax.barh([SOURCES[each] for each in sigmas], list(sigmas.values()), color=colours)
        total = sigmas["total"] or 1
        texts = [f"{two_digits(sigma)} ({(sigma / total) ** 2:.0%})" for sigma in sigmas.values()]
        ax.bar_label(bars, [*texts[:-1], two_digits(sigmas["total"])], padding=3, size=8)
        ax.set(xlim=(0, 1.45 * total))
        ax.locator_params(axis="x", nbins=4)
        ax.invert_yaxis()
    letter(axes, map(plain, labels))
    return figure


def _grids(rows: list[Row], heading: str) -> Figure:
    aspect = 0.55 if len(rows) > 1 else 0.35
    figure, axes = some_panels(heading, len(rows), aspect, gap=(0.7, 0.7), legend=1)
    for ax, row in zip(axes, rows, strict=True):
        _series(ax, row, "baseline_", GREY, "plain SST")
        _series(ax, row, "", BLUE, "corrected (centre)")
        ax.set(xlabel="Cell size over the case's")
    letter(axes, (plain(row["label"]) for row in rows))
    legend_below(figure, axes)
    return figure


def _series(ax: Axes, row: Row, prefix: str, colour: str, label: str) -> None:
    if (value := row.get(f"{prefix}value")) is None:
        return
    others = [(row[f"size{n}"], row[f"{prefix}grid{n}"]) for n in (1, 2) if f"size{n}" in row]
    sizes, values = np.array(sorted([(1, value), *others])).T
    ax.plot(sizes, values, "o-", color=colour, ms=4, label=label)
    ax.errorbar(1, value, row[f"{prefix}gci_absolute"], color=colour, capsize=3, lw=0.8)
    if np.isfinite(limit := row[f"{prefix}extrapolated"]):
        ax.plot([0, sizes[0]], [limit, values[0]], color=colour, ls=":")
        ax.plot(0, limit, "o", color=colour, mfc="w", ms=4, label="extrapolated")


def _validation(rows: list[Row], heading: str) -> Figure:
    figure, axes = some_panels(heading, len(rows), 0.2, columns=1, gap=(0.6, 0.5), legend=1)
    for ax, row in zip(axes, rows, strict=True):
        step = -(-len(row["error"]) // _MOST_POINTS)
        points = 1 + np.arange(len(row["error"]))[::step]
        names = ("error", "baseline_error", "u_val", "sigma")
        error, of_sst, u_val, sigma = (row[name][::step] for name in names)
        edges = np.append(points, points[-1] + step) - step / 2
        bands = {r"$2\,u_{val}$ with the model's $\sigma$": np.hypot(u_val, sigma)}
        for (label, of), alpha in zip(
            (bands | {r"$2\,u_{val}$": u_val}).items(), (0.15, 0.35), strict=True
        ):
            reach = EXPANSION * of
            ax.stairs(
                reach, edges, baseline=-reach, fill=True, color=BLUE, alpha=alpha, label=label
            )
        size = 4 if len(points) < 60 else 2
        ax.axhline(0, **IDEAL)
        ax.plot(points, of_sst, "x", color=GREY, ms=size, mew=0.6, label="plain SST")
        ax.plot(points, error, "o", color=ORANGE, ms=size, mew=0, label="corrected")
        ax.set(ylabel="$E$")
        ax.locator_params(axis="x", integer=True)
    axes[-1].set(xlabel="Measured value, in the order of validation.csv")
    letter(axes, (plain(row["quantity"]) for row in rows))
    legend_below(figure, axes)
    return figure
