"""An ensemble at the walls: Cf and Cp along them, and the law of the wall."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from eddyband.arrays import Bools, Floats
from eddyband.assess.measured_scores import on_walls
from eddyband.assess.results import EnsembleResults
from eddyband.fields import FlowState
from eddyband.geometry.walls import WallLine
from eddyband.observe.flow_data import Quantity
from eddyband.observe.measured_bubble import hf_bubble
from eddyband.report.cuts import vertical_cuts
from eddyband.report.profile_figures import BANDS, solutions
from eddyband.report.style import (
    GREEN,
    GREY,
    ORANGE,
    REFERENCE,
    legend_below,
    letter,
    panels,
    plain,
)
from eddyband.report.view import View

_MOST_ROWS = 4  # walls.csv has all walls
_SYMBOLS = {"Cf": "$C_f$", "Cp": "$C_p$", "q": "$q$"}
_WORDS = {"Cf": "Skin friction", "Cp": "Pressure", "q": "Heat flux"}
_LOWER_SIDE_TINTS = ("#bfe7dc", "#80cfb9")  # of two sigmas and of one, in green
_NOSE = 0.05  # of a chord or a plate: the peaks of Cf and Cp lie within it
_PEAK, _MARGIN = 0.2, 0.06  # room for them, and around all, in ranges of the curves behind
_KAPPA, _INTERCEPT = 0.41, 5.0  # of the logarithmic law
_LAW_STATION = 0.9  # of the wall's length
_MOST_MARKERS = 80


def wall_groups(view: View) -> list[list[WallLine]]:
    """The lines of each row of the figure: a body's sides together, then every other wall."""
    survey = view.flow.survey
    lines = sorted(survey.lines, key=lambda line: line is not survey.main_line)
    body = [line for line in lines if line.on_body]
    others = [[line] for line in lines if not line.on_body and _shown(view, line).any()]
    return [group for group in (body, *others) if group][:_MOST_ROWS]


def wall(view: View, ensemble: EnsembleResults, heading: str) -> Figure:
    names = ["Cf"] if view.flow.mesh.is_cross_section else ["Cf", "Cp"]
    return _along_walls(view, ensemble, heading, wall_groups(view), names)


def wall_heat(view: View, ensemble: EnsembleResults, heading: str) -> Figure | None:
    """Of the walls whose flux is an answer, and not given."""
    if (spread := ensemble.statistics.std.wall_heat_flux) is None:
        return None
    flux = np.abs(on_walls(view.flow, ensemble.statistics.mean, "q"))
    varies = [
        lines
        for lines in wall_groups(view)
        if any(spread[line.faces].any() and np.ptp(flux[line.faces]) for line in lines)
    ]
    return _along_walls(view, ensemble, heading, varies, ["q"]) if varies else None


def _along_walls(
    view: View,
    ensemble: EnsembleResults,
    heading: str,
    groups: list[list[WallLine]],
    names: list[str],
) -> Figure:
    aspect = 0.35 if len(names) == 1 else 0.7 if len(groups) == 1 else 0.55
    figure, axes = panels(
        heading,
        len(groups),
        len(names),
        aspect,
        gap=(0.75, 0.6),
        margins=(0.65, 0.12, 0.42),
        legend=2,
    )
    titles = []
    for ax, (lines, name) in zip(axes, ((g, n) for g in groups for n in names), strict=True):
        for line in lines:
            _draw_line(ax, view, ensemble, line, name)
        _set_axes(ax, view, lines[0], name)
        main = view.flow.survey.main_line
        if name == "Cf" and main and main in lines and not main.winds:
            _mark_bubble(ax, view, ensemble, main)
        titles.append(f"{_WORDS[name]} on {plain(_patches(view, lines))}")
    letter(axes, titles)
    legend_below(figure, axes, 4)
    return figure


def _patches(view: View, lines: list[WallLine]) -> str:
    """In the order in which the first line meets them."""
    walls = view.flow.mesh.walls
    patches = dict.fromkeys(walls.patch[np.concatenate([line.faces for line in lines])])
    names = ", ".join(walls.names[patch] for patch in patches)
    return textwrap.shorten(names + ("" if lines[1:] else lines[0].suffix), 40, placeholder=" ...")


def _shown(view: View, line: WallLine) -> Bools:
    x = view.x_of(line.x)
    return (x >= view.extent[0]) & (x <= view.extent[1]) | _by_distance(view, line)


def _by_distance(view: View, line: WallLine) -> bool:
    return line.winds or view.flow.mesh.is_cross_section


def _draw_line(ax: Axes, view: View, ensemble: EnsembleResults, line: WallLine, name: str) -> None:
    flow, shown = view.flow, _shown(view, line)
    faces = line.faces[shown]

    def of(state: FlowState) -> Floats:
        return on_walls(flow, state, name)[faces]

    x = (line.s / flow.length if _by_distance(view, line) else view.x_of(line.x))[shown]
    two_sided = line.on_body and flow.survey.body and not flow.survey.body.halved
    is_lower_side = two_sided and line.side < 0
    band, sigma = ensemble.widest(name)
    _fill_band(ax, x, of(ensemble.statistics.mean), band, sigma[faces], bool(is_lower_side))
    for state, style in solutions(flow, ensemble):
        if two_sided and state is ensemble.statistics.mean:
            style["label"] = f"mean, {'lower' if is_lower_side else 'upper'} side"
            style["color"] = GREEN if is_lower_side else style["color"]
        ax.plot(x, of(state), **style)
    for data in flow.measured.walls:
        if data.line is line and data.quantity == name:
            places = view.x_of(data.x)
            if _by_distance(view, line):
                places = np.interp(data.x, line.x, line.s) / flow.length
            marks: dict[str, Any] = REFERENCE | {
                "ms": 3,
                "markevery": 1 + len(places) // _MOST_MARKERS,
            }
            ax.plot(places, data.values, label=plain(flow.hf_label), **marks)


def _fill_band(
    ax: Axes, x: Floats, mean: Floats, band: str, sigma: Floats, is_lower_side: bool = False
) -> None:
    styles = [style for style in BANDS if style[0] == band]
    for (_, count, colour, label), tint in zip(styles, _LOWER_SIDE_TINTS, strict=True):
        fill, named = (tint, None) if is_lower_side else (colour, label)
        ax.fill_between(x, mean - count * sigma, mean + count * sigma, fc=fill, label=named)


def _set_axes(ax: Axes, view: View, line: WallLine, name: str) -> None:
    ax.set(xlabel=view.x_label, ylabel=_SYMBOLS[name])
    if _by_distance(view, line):
        ax.set(xlabel="Distance along the wall / $H$", xlim=(0, None))
    elif line.on_body:
        ax.set_xlim(-0.02, 1.02)
        _fit_heights(ax, (0, 1), _NOSE)
    else:
        ax.set_xlim(view.extent[:2])
        _fit_heights(ax, view.extent[:2], _NOSE if view.flow.survey.kind == "attached" else 0)
    if name == "Cf":
        ax.axhline(0, color="k", lw=0.4)
    elif line.on_body and name == "Cp":
        ax.invert_yaxis()


def _fit_heights(ax: Axes, span: Sequence[float], nose: float) -> None:
    """To the curves within `span`. Those in its first fraction `nose` get a little room only."""
    curves = [np.asarray(line.get_xydata()) for line in ax.lines]
    curves += [np.asarray(path.vertices) for band in ax.collections for path in band.get_paths()]
    x, y = np.vstack(curves).T
    starts = (span[0], span[0] + nose * (span[1] - span[0]))
    whole, behind = (np.r_[y[(x >= start) & (x <= span[1])], 0] for start in starts)
    if height := np.ptp(behind):
        seen = np.clip(whole, behind.min() - _PEAK * height, behind.max() + _PEAK * height)
        ax.set_ylim(seen.min() - _MARGIN * height, seen.max() + _MARGIN * height)


def _mark_bubble(ax: Axes, view: View, ensemble: EnsembleResults, line: WallLine) -> None:
    flow, bubble = view.flow, hf_bubble(view.flow)
    wall_ends = line.vertices[:, 0].min() - line.period, line.vertices[:, 0].max() + line.period
    for point in ("separation", "reattachment"):
        spread = getattr(ensemble.statistics, point)
        if spread and spread.std and (sigma := ensemble.sigmas(point).get("calibrated")):
            reach = spread.mean + np.array([-2, 2]) * sigma
            label = r"bubble ends, $2\sigma$ of the band"
            if ensemble.is_live:
                estimate = ensemble.statistics.quantities[point]
                reach, label = np.array([estimate.low, estimate.high]), "bubble ends, 95% interval"
            ends = view.x_of(np.clip(reach, *wall_ends))
            ax.plot(ends, [0, 0], color=ORANGE, lw=3, solid_capstyle="butt", label=label, zorder=1)
        if (x := getattr(bubble, point)) is not None:
            label = f"bubble ends, {plain(flow.hf_label)}"
            ax.plot(view.x_of(x), 0, "kD", ms=4, mfc="none", mew=0.8, label=label)


def wall_law(view: View, ensemble: EnsembleResults, heading: str) -> Figure | None:
    """Each solution in its own wall units, near the end of the main wall or mid-way in a duct."""
    flow, line = view.flow, view.flow.survey.main_line
    if line is None:
        return None
    face = _law_face(view, line)
    if not (cuts := list(vertical_cuts(flow.mesh, [line.x[face]]))):
        return None
    cut, wall_face = cuts[0], line.faces[face]
    heights = np.abs(cut.y - line.y[face])
    near = heights <= (1 if flow.survey.enclosed else 2) * flow.length

    def friction_velocity(shear: Floats) -> float:
        return float(np.linalg.norm(shear[wall_face]) ** 0.5)

    if near.sum() < 2 or not friction_velocity(flow.baseline.state.wall_shear):
        return None
    figure, axes = panels(heading, 1, 2, 0.75, legend=2)
    powers: dict[Quantity, int] = {"Ux": 1, "k": 2}
    for ax, (quantity, power) in zip(axes, powers.items(), strict=True):
        for state, style in solutions(flow, ensemble):
            u_tau = friction_velocity(state.wall_shear)
            y_plus = heights[near] * u_tau / flow.baseline.nu
            values = cut(flow.values(state, quantity))[near] / u_tau**power
            ax.plot(y_plus, values, **style)
        band, sigma = ensemble.widest(quantity)
        # The mean was drawn last.
        _fill_band(ax, y_plus, values, band, cut(sigma)[near] / u_tau**power)
        ax.set(xscale="log", xlabel="$y^+$", ylabel=("$u^+$", "$k^+$")[power - 1], ylim=(0, None))
        ax.xaxis.set(major_formatter="{x:g}", minor_locator=NullLocator())
    logarithmic = np.array([max(30, y_plus.min()), max(30, y_plus.max())])
    label = rf"ln($y^+$) / {_KAPPA} + {_INTERCEPT:g}"
    axes[0].plot(
        logarithmic, np.log(logarithmic) / _KAPPA + _INTERCEPT, c=GREY, ls=":", label=label
    )
    where = f" at {view.x_label} = {view.x_of(cut.x):.3g}"
    if flow.survey.developed and not flow.mesh.is_cross_section:
        where = ""
    letter(axes, [f"Velocity{where}", "Turbulent kinetic energy"])
    legend_below(figure, axes, 4)
    return figure


def _law_face(view: View, line: WallLine) -> int:
    mesh = view.flow.mesh
    if mesh.is_cross_section:  # the level face with the most shear lies farthest from the corners
        level = np.abs(mesh.in_plane(mesh.walls.normals[line.faces])[:, 1]) > 0.9
        return int(np.argmax(level * line.shear(view.flow.baseline.state)))
    return int(np.abs(line.s - _LAW_STATION * line.widths.sum()).argmin())
