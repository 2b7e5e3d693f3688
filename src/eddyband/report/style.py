"""The one style of all figures, their layout, and how they are saved."""

import json
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eddyband.atomic import whole
from eddyband.report.gallery import INDEX

WIDTH = 7.0  # inches: two columns of a journal
NARROW = 5.5  # for a single panel
DPI = 200

# The palette of Okabe and Ito (2008), which readers with a colour deficiency can tell apart.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PALETTE = (BLUE, ORANGE, GREEN, RED, "#CC79A7", "#56B4E9", "#000000", "#999999")
SOLID, NO_DATA, GREY = "#d4d4d4", "#f4f4f4", "#555555"
LEVEL, SPREAD, SIGNED = "viridis", "magma", "RdBu_r"

MEAN: dict[str, Any] = {"color": BLUE, "lw": 1.0}
BASELINE: dict[str, Any] = {"color": GREY, "lw": 0.8, "ls": (0, (4, 2))}
# Dotted and on top, for it often coincides with the mean.
BEST: dict[str, Any] = {"color": RED, "lw": 1.0, "ls": (0, (1, 2)), "zorder": 2.1}
REFERENCE: dict[str, Any] = {
    "color": "k",
    "ls": "",
    "marker": "o",
    "ms": 2,
    "mfc": "none",
    "mew": 0.5,
}
IDEAL: dict[str, Any] = {"color": GREY, "lw": 0.7, "ls": (0, (4, 2))}

_RC: Any = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.titlepad": 4,
    "axes.labelpad": 2,
    "axes.linewidth": 0.5,
    "axes.formatter.limits": (-4, 5),
    "axes.formatter.use_mathtext": False,
    "axes.prop_cycle": f"cycler(color={PALETTE})",
    "lines.linewidth": 1.0,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    **{
        f"{axis}tick.{key}": value
        for axis in "xy"
        for key, value in {
            "labelsize": 8,
            "major.size": 2.5,
            "major.width": 0.5,
            "major.pad": 2,
        }.items()
    },
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}


@dataclass(frozen=True)
class CaptionedFigure:
    """A finished figure. The caption is plain text; figures of one `group` are shown together."""

    name: str
    group: str
    caption: str
    figure: Figure


def plain(text: str) -> str:
    """A name or title that matplotlib must not read as mathematics."""
    return " ".join(text.split()).replace("$", r"\$")


def panels(
    heading: str,
    rows: int,
    columns: int,
    aspect: float,
    *,
    gap: tuple[float, float] = (0.6, 0.6),
    margins: tuple[float, float, float] = (0.55, 0.12, 0.42),
    legend: int = 0,
    width: float = WIDTH,
) -> tuple[Figure, list[Axes]]:
    """A grid of axes, each `aspect` times as high as wide, with room for `legend` rows below.

    `gap` (across, down) and `margins` (left, right, bottom) are in inches. A fixed layout draws
    several times faster than matplotlib's automatic ones.
    """
    left, right, bottom = margins
    bottom += 0.19 * legend
    across = (width - left - right - gap[0] * (columns - 1)) / columns
    down = across * aspect
    height = bottom + rows * down + gap[1] * (rows - 1) + 0.48
    figure = Figure(figsize=(width, height), dpi=DPI)
    figure.text(left / width, 1 - 0.07 / height, plain(heading), va="top", size=10.5)
    corners = [
        (left + column * (across + gap[0]), bottom + (rows - 1 - row) * (down + gap[1]))
        for row in range(rows)
        for column in range(columns)
    ]
    size = (across / width, down / height)
    return figure, [figure.add_axes((x / width, y / height, *size)) for x, y in corners]


def some_panels(
    heading: str, count: int, aspect: float, columns: int = 2, **layout: Any
) -> tuple[Figure, list[Axes]]:
    """`panels`, of which the last row need not be full."""
    columns = min(columns, count)
    figure, axes = panels(heading, -(-count // columns), columns, aspect, **layout)
    for ax in axes[count:]:
        ax.remove()
    return figure, axes[:count]


def letter(axes: Sequence[Axes], titles: Iterable[str]) -> None:
    for index, (ax, title) in enumerate(zip(axes, titles, strict=True)):
        ax.set_title(f"({chr(ord('a') + index)}) {title}" if len(axes) > 1 else title)


def legend_below(figure: Figure, axes: Iterable[Axes], columns: int = 7) -> None:
    entries: dict[str, Any] = {}
    for ax in axes:
        handles, labels = ax.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(
        entries.values(), list(entries), loc="lower center", ncols=columns, borderaxespad=0.1
    )


def _pin_empty_labels(figure: Figure) -> None:
    """matplotlib measures every tick's text to place an axis's label, even an empty one."""
    for ax in figure.axes:
        for axis in (ax.xaxis, ax.yaxis):
            if not axis.get_label_text():
                axis.set_label_coords(0, 0)


def save_figures(figures: Iterable[CaptionedFigure], folder: str | Path, pdf: bool = True) -> None:
    """Each as PNG, and perhaps PDF. `figures` should be lazy, so that it is drawn in this style."""
    index = []
    with whole(folder) as scratch, mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()
        mpl.rcParams.update(_RC)
        warnings.filterwarnings("ignore", "Glyph .* missing")
        scratch.mkdir()
        for each in figures:
            path = scratch / each.name
            path.parent.mkdir(parents=True, exist_ok=True)
            _pin_empty_labels(each.figure)
            each.figure.savefig(f"{path}.png", pil_kwargs={"compress_level": 3})
            if pdf:
                each.figure.savefig(f"{path}.pdf", metadata={"CreationDate": None})
            index.append({"name": each.name, "group": each.group, "caption": each.caption})
        (scratch / INDEX).write_text(json.dumps(index, indent=1))
