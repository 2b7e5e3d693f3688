"""The solution and its band along each line that a user gives."""

from collections.abc import Iterator

import pandas as pd

from eddyband.assess.named_rows import line_rows
from eddyband.assess.results import EnsembleResults, FlowResults
from eddyband.report.style import (
    BASELINE,
    BLUE,
    MEAN,
    CaptionedFigure,
    legend_below,
    letter,
    some_panels,
)

_GAP = 1.5  # steps between points, beyond which a line has left the fluid


def line_figures(
    flow: FlowResults, ensemble: EnsembleResults, heading: str
) -> Iterator[CaptionedFigure]:
    table, setting = pd.DataFrame(line_rows(flow, ensemble)), ensemble.plan.setting
    for number, ends in enumerate(flow.plan.lines, start=1):
        own = table[table["line"] == number].groupby("quantity", sort=False)
        quantities = {str(name): rows for name, rows in own if rows["mean"].any()}
        figure, axes = some_panels(heading, len(quantities), 0.55, gap=(0.7, 0.7), legend=1)
        for ax, rows in zip(axes, quantities.values(), strict=True):
            steps = rows["s"].diff()
            for _, part in rows.groupby((steps > _GAP * steps.min()).cumsum()):
                s, mean = part["s"], part["mean"]
                for count, alpha in ((2, 0.12), (1, 0.25)):
                    low, high = mean - count * part["sigma"], mean + count * part["sigma"]
                    ax.fill_between(s, low, high, color=BLUE, alpha=alpha, lw=0, label=f"{count}σ")
                ax.plot(s, part["baseline"], **BASELINE, label="plain SST")
                ax.plot(s, mean, **MEAN, label="corrected")
            ax.set(xlabel="Distance along the line")
        letter(axes, quantities)
        legend_below(figure, axes)
        caption = "Line {}, from ({:g} {:g} {:g}) to ({:g} {:g} {:g}), in the case's units."
        name, group = f"settings/{setting}/line{number}", f"Setting {setting}"
        yield CaptionedFigure(name, group, caption.format(number, *ends), figure)
