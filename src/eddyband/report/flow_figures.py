"""All figures of one flow."""

import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from eddyband.arrays import Floats
from eddyband.assess.measured_scores import datum_taps
from eddyband.assess.results import SCORED, EnsembleResults, FlowResults
from eddyband.assess.scores import Comparison, nominal_cover
from eddyband.observe.flow_data import Quantity
from eddyband.report.apriori_figures import baseline_figures, model_figures
from eddyband.report.budget_figures import budget_figures
from eddyband.report.figures_3d import cross_cuts, surface
from eddyband.report.gallery import OFF_THE_PAGE
from eddyband.report.line_figures import line_figures
from eddyband.report.maps import Colours, Panel, map_figure
from eddyband.report.measure_next_figure import measure_next_figure
from eddyband.report.profile_figures import SYMBOLS, WORDS, along_the_flow, profiles, unit, wake
from eddyband.report.section_figure import section
from eddyband.report.style import (
    BLUE,
    IDEAL,
    LEVEL,
    NARROW,
    ORANGE,
    RED,
    SIGNED,
    SPREAD,
    WIDTH,
    CaptionedFigure,
    legend_below,
    letter,
    panels,
    plain,
)
from eddyband.report.view import View
from eddyband.report.wall_figures import wall, wall_groups, wall_heat, wall_law

_SIGMAS = np.linspace(0, 3, 31)  # the points of a reliability diagram


def flow_figures(flow: FlowResults, everything: bool = True) -> Iterator[CaptionedFigure]:
    """Those that suit its kind of flow. Unless `everything`, only those of the solved flow."""
    view = View(flow)
    if missing := set(view.stations) - {cut.x for cut in view.cuts}:
        logging.getLogger(__name__).warning(
            "The stations x/H = %s lie outside the mesh, and have no profile. Check `stations` "
            "and `length`.",
            ", ".join(f"{x / flow.length:.12g}" for x in sorted(missing)),
        )
    for ensemble in flow.ensembles():
        heading = f"{view.title}, {ensemble.plan.setting}"
        yield from budget_figures(flow, ensemble, heading)
        yield from line_figures(flow, ensemble, heading)
        yield from _ensemble_figures(view, ensemble, heading, everything)
        yield from measure_next_figure(view, ensemble)
    if everything:
        for captioned in _workings(view):
            is_empty = captioned.name == "mask" and not flow.mask.any()
            shown = _changes_along(flow) and not is_empty
            yield captioned if shown else replace(captioned, group=OFF_THE_PAGE)


def _workings(view: View) -> Iterator[CaptionedFigure]:
    drawn: set[str] = set()
    for ensemble in view.flow.ensembles():
        for captioned in model_figures(view, ensemble, drawn):
            drawn.add(captioned.name)
            yield captioned
    yield from baseline_figures(view)


def _changes_along(flow: FlowResults) -> bool:
    """In a developed channel or pipe, maps and figures along the wall only repeat the profile."""
    return flow.mesh.is_cross_section or not flow.survey.developed


def _ensemble_figures(
    view: View, ensemble: EnsembleResults, heading: str, everything: bool
) -> Iterator[CaptionedFigure]:
    flow, setting, kind = view.flow, ensemble.plan.setting, view.flow.survey.kind
    along = _changes_along(flow)
    mid_span = " At mid-span, or beside the mirror of half a model." if flow.mesh.is_3d else ""

    def captioned(
        name: str, caption: str, figure: Figure | None, where: str = mid_span
    ) -> Iterator[CaptionedFigure]:
        if figure:
            repeats = name.startswith("contours") or name == "wall"
            group = OFF_THE_PAGE if repeats and not along else f"Setting {setting}"
            yield CaptionedFigure(f"settings/{setting}/{name}", group, caption + where, figure)

    def across() -> Iterator[CaptionedFigure]:
        caption = f"Profiles across the flow, from {ensemble.statistics.converged} members."
        if ensemble.is_live:
            caption = "Profiles across the flow. The band holds the members' spread and the misfit."
        if view.cuts:
            yield from captioned("profiles", caption, profiles(view, ensemble, heading))

    if flow.mesh.is_3d:
        on = "the body" if flow.survey.body else "the walls, of which the nearer are cut away"
        captions = {
            "Cp": f"Pressure on {on}, over U²/2 and relative to {flow.survey.datum}.",
            "Cf": f"Skin friction on {on}, over U²/2. It is negative where the flow is reversed.",
        }
        for name, caption in captions.items():
            figure = surface(view, ensemble, name, heading)
            yield from captioned(f"surface_{name}", caption, figure, "")
        caption = f"The velocity in cuts across the {'wake' if flow.survey.body else 'stream'}."
        yield from captioned("cross_cuts", caption, cross_cuts(view, ensemble, heading), "")
    if kind == "bubble":
        yield from across()
    if flow.mesh.is_cross_section:
        caption = "The flow within the section. All arrows have one scale."
        yield from captioned("section", caption, section(view, ensemble, heading))
    if kind in ("duct", "attached"):
        caption = "In wall units, each solution by its own friction velocity."
        yield from captioned("wall_law", caption, wall_law(view, ensemble, heading))
    if (along or everything) and wall_groups(view):
        caption = "Along the walls, over U²/2."
        if datum_taps(flow):
            caption += " Each solution's pressure is matched to the measured one at the first tap."
        elif not flow.mesh.is_cross_section:
            caption += f" Pressure is relative to {flow.survey.datum}."
        if kind in ("body", "attached"):
            caption += " A peak at the leading edge may run off the plot."
        yield from captioned("wall", caption, wall(view, ensemble, heading))
    if "heat" in flow.baseline.physics:
        caption = "The heat flux into the fluid, in the case's units."
        yield from captioned("wall_heat", caption, wall_heat(view, ensemble, heading))
        figure = map_figure(view, heading, _temperatures(view, ensemble))
        yield from captioned("temperature", "The temperature, and its band.", figure)
    if kind == "body":
        yield from captioned("wake", "The velocity in the wake.", wake(view, ensemble, heading))
    if kind != "bubble":
        yield from across()
    caption = "Along the flow, at measured points that lie on no stations."
    yield from captioned("along_the_flow", caption, along_the_flow(view, ensemble, heading))
    mapped: list[Quantity] = ["Ux", "k"] if along or everything else []
    if everything and "b_delta" in ensemble.plan.corrections:
        mapped.append("b_xy")
    for quantity in mapped:
        caption = f"{WORDS[quantity]}: mean and spread."
        if flow.mask.any():
            caption += " The line is the mask."
        figure = map_figure(view, heading, _contours(view, ensemble, quantity))
        yield from captioned(f"contours_{quantity}", caption, figure)
    caption = "Reliability: a band that is too narrow falls below the diagonal."
    yield from captioned("reliability", caption, _reliability(flow, ensemble, heading))


def _contours(view: View, ensemble: EnsembleResults, quantity: Quantity) -> list[Panel]:
    flow, symbol = view.flow, f"${SYMBOLS[quantity]}$"
    mean, hf = flow.values(ensemble.statistics.mean, quantity), flow.hf(quantity)
    baseline = flow.values(flow.baseline.state, quantity)
    levels = {f"{symbol}, baseline SST": baseline, "Ensemble mean": mean}
    sigmas = ensemble.error_bars(quantity)
    if ensemble.best_possible and "calibrated" not in sigmas:
        levels["Best possible"] = flow.values(ensemble.best_possible, quantity)
    change: dict[str, Floats] = {"Mean minus baseline": mean - baseline}
    if hf is not None:
        levels[plain(flow.hf_label)] = hf
        change = {f"Mean minus {plain(flow.hf_label)}": mean - hf}
    groups: list[tuple[str, dict[str, Floats]]]
    groups = [(SIGNED if quantity == "b_xy" else LEVEL, levels), (SIGNED, change)]
    # The two sigmas can differ tenfold, so each has its own scale.
    groups += [(SPREAD, {rf"{band.capitalize()} $\sigma$": sigmas[band]}) for band in sigmas]
    maps = []
    for cmap, fields in groups:
        scaled = {title: values / unit(flow, quantity) for title, values in fields.items()}
        shown = (values[view.shown] for values in scaled.values())
        colours = Colours.fit(cmap, *shown, zero=cmap == SPREAD or quantity == "k")
        maps += [Panel(title, values, colours) for title, values in scaled.items()]
    return maps


def _temperatures(view: View, ensemble: EnsembleResults) -> list[Panel]:
    statistics, sst = ensemble.statistics, view.flow.baseline.state.T
    mean, sigma = statistics.mean.T, statistics.std.T
    assert sst is not None
    assert mean is not None
    assert sigma is not None
    maps = {
        f"Mean $T$ above {mean.min():.5g}": (LEVEL, mean - mean.min()),
        "Mean minus baseline": (SIGNED, mean - sst),
        r"Band $\sigma$": (SPREAD, sigma),
    }
    return [
        Panel(title, values, Colours.fit(cmap, values[view.shown], zero=cmap == SPREAD))
        for title, (cmap, values) in maps.items()
    ]


def _reliability(flow: FlowResults, ensemble: EnsembleResults, heading: str) -> Figure | None:
    if not (quantities := [q for q in SCORED if flow.truths(ensemble, q)]):
        return None
    width = WIDTH if len(quantities) > 1 else NARROW
    figure, axes = panels(heading, 1, len(quantities), 0.7, legend=2, width=width)
    nominal = [nominal_cover(count) for count in _SIGMAS]
    pairs = {
        ("hf", "ensemble"): (BLUE, plain(flow.hf_label)),
        ("hf", "calibrated"): (ORANGE, f"{plain(flow.hf_label)}, calibrated"),
        ("best_possible", "ensemble"): (RED, "best possible"),
    }
    for ax, quantity in zip(axes, quantities, strict=True):
        mean = flow.values(ensemble.statistics.mean, quantity)
        truths, sigmas = flow.truths(ensemble, quantity), ensemble.sigmas(quantity)
        if ensemble.is_live:  # whose spread is its band again
            del sigmas["ensemble"]
        for (reference, band), (colour, label) in pairs.items():
            if reference not in truths or band not in sigmas:
                continue
            for (region, cells), dashes in zip(flow.regions.items(), "-:", strict=True):
                if scores := Comparison.on(cells, truths[reference], mean, sigmas[band]):
                    observed = [scores.cover(count) for count in _SIGMAS]
                    ax.plot(nominal, observed, color=colour, ls=dashes, label=f"{label} ({region})")
        ax.plot([0, 100], [0, 100], **IDEAL)
        ax.set(xlim=(0, 100), ylim=(0, 101))
        ax.set(xlabel="Nominal coverage (%)", ylabel="Observed coverage (%)")
    letter(axes, (WORDS[quantity] for quantity in quantities))
    legend_below(figure, axes, 3 if ensemble.band and ensemble.best_possible else 2)
    return figure
