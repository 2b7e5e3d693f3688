"""The lines that `predict` prints: what it found in the case, and the result."""

import csv
import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from eddyband import paths
from eddyband.geometry.force_scales import coefficient_entry, spelled
from eddyband.geometry.survey import Survey
from eddyband.observe.measured import Profile
from eddyband.report.answer_text import Answer, members_text, number_form
from eddyband.report.budget_text import (
    SOURCES,
    budget_sentence,
    by_answer,
    grid_sentences,
    has_more_than_the_model,
    two_digits,
    validation_sentences,
)
from eddyband.report.cuts import measured_stations
from eddyband.report.decision import Decision
from eddyband.text import abridged

_LABEL, _WIDTH, _MOST_MONITORS = 14, 100, 8
_ROUND_OFF = 1e-12
_WHERE = {"full": "cells", "points": "points", "wall": "points on walls"}
_HARM = 1.02  # of SST's error: less than this is no news
_KINDS = {
    "body": "a body in a stream",
    "bubble": "a wall with a bubble",
    "duct": "attached flow between walls",
    "attached": "an attached boundary layer",
}


def case_lines(case: Mapping[str, Any]) -> str:
    """From the summary that the import writes to case.json."""
    shape = "in one layer" if case["planar"] else "in three dimensions"
    if case["two_dimensional"]:
        shape = f"in the {case['plane']} plane"
    about = f"run by {case['application']}" if "application" in case else f"nu {case['nu']:.4g}"
    driven = f", driven by {case['forcing']}" if case.get("forcing") else ""
    return _table(
        Case=f"{case['cells']:,} cells {shape}, time {case['time']}, {about}{driven}",
        Walls=abridged(case["walls"]) or "none",
    )


def scale_lines(survey: Survey, profiles: Sequence[Profile] = ()) -> str:
    """The scales that the rules will use, and where each comes from."""
    given, mesh = survey.given, survey.mesh

    def estimated(option: str) -> str:
        return _origin("given" if getattr(given, option) else "estimated", option)

    stations = " ".join(f"{x:.12g}" for x in survey.stations)
    speed = estimated("velocity")
    if not given.velocity and coefficient_entry(given.force_coefficients).get("magUInf"):
        speed = _origin("forceCoeffs", "velocity")
    rows = {
        "Flow": _KINDS[survey.kind] if len(survey.mesh.walls.cells) else "without walls",
        "Length": f"H = {survey.length:.4g}{estimated('length')}",
        "Velocity": f"U = {survey.velocity:.4g}{speed}",
        "Stations": f"{mesh.frame.name(2 * mesh.is_cross_section)}/H = {stations}"
        + estimated("stations"),
    }
    if not given.stations and any(any(measured_stations(each)) for each in profiles):
        rows["Stations"] = "those of the measured profiles"
    if mesh.frame.is_oblique:
        x, y, _ = map(spelled, mesh.frame.axes)
        rows["Axes"] = f"x' along {x}, y' along {y}"
    if survey.body and survey.body.is_wing:
        rows["Chord"] = f"c = {survey.body.chord:.4g}, at {survey.body.incidence:z.2f} degrees"
    if mesh.wedge_angle:
        rows["Wedge"] = (
            f"{math.degrees(mesh.wedge_angle):.3g} degrees: forces and areas are those of this "
            "slice, but Faxial is on the full turn"
        )
    if scales := survey.force_scales:
        origins = scales.origins
        rows["Forces on"] = abridged(scales.patches) + _origin(origins["patches"], "patches")
        rows["Area"] = f"{scales.area:.4g}{_origin(origins['area'], 'area')}"
        for force, direction in (("drag", scales.drag), ("lift", scales.lift)):
            if direction is not None:
                origin = _origin(origins[f"{force}_direction"], f"{force}-direction")
                rows[f"{force.capitalize()} along"] = spelled(direction) + origin
    return _table(**rows)


def answer_lines(study: Path, out: Path) -> str:
    """From a study's tables, so that the terminal and the report agree. They will be in `out`."""
    (trust,), (novelty,) = _rows(study, "trust"), _rows(study, "novelty")
    answers = [Answer.of(row, trust) for row in _rows(study, "answers")]
    budget = _rows(study, "budget")
    words = {
        "Budget": " ".join([budget_sentence(budget), *grid_sentences(_rows(study, "grids"))]),
        "Validation": " ".join(validation_sentences(_rows(study, "validation_sums"))),
        "Caution": " ".join(row["sentence"] for row in _rows(study, "cautions")),
    }
    rest = _table(
        Trust=textwrap.fill(trust["sentence"], _WIDTH - _LABEL),
        Members=textwrap.fill(members_text(trust), _WIDTH - _LABEL),
        **{label: textwrap.fill(text, _WIDTH - _LABEL) for label, text in words.items() if text},
        Novelty=f"{float(novelty['new']):.0f}% of the corrected cells are unlike the model's "
        "training data",
    )
    tables = [_answer_table(answers), *_budget_table(budget)]
    tables += [*_monitor_table(study, out), *_score_table(study)]
    return "\n\n".join([*tables, rest])


def file_lines(out: Path) -> str:
    return _table(
        Report=str(out / "report.html"),
        ParaView=str(next(out.glob("*.foam"))),
        **({"Model": str(model)} if (model := out / "model.npz").exists() else {}),
    )


def decision_lines(out: Path) -> str:
    """The sentence comes last, where the eye is."""
    decision = Decision.load(out / Path(paths.DECISION).name)
    table = (
        [_aligned([list(row) for row in (decision.header, *decision.rows)])]
        if decision.rows
        else []
    )
    notes = "\n".join(textwrap.fill(f"Note: {note}", _WIDTH) for note in decision.notes)
    parts = [notes, *table, textwrap.fill(decision.sentence, _WIDTH)]
    return "\n\n".join(filter(None, parts)).replace("±", "+-")


def folder_lines(out: Path, folders: Sequence[str]) -> str:
    each = f"{out / folders[0]} and its like hold what `predict` would"
    return _table(Report=str(out / "report.html"), Tables=str(out / "tables"), Cases=each)


def _answer_table(answers: list[Answer]) -> str:
    sigmas = [each.plus_minus.replace("±", "+-") for each in answers]
    width = max(map(len, sigmas), default=0)
    columns = {
        "": [each.label for each in answers],
        "Your model": [each.own for each in answers],
        "SST": [each.baseline for each in answers],
        "Corrected": [each.mean for each in answers],
        "Reference": [each.hf for each in answers],
        "Band (one sigma)": [
            f"{s:<{width}}  {a.band}" for s, a in zip(sigmas, answers, strict=True)
        ],
    }
    shown = ([name, *cells] for name, cells in columns.items() if any(cells) or not answers)
    return _aligned([list(row) for row in zip(*shown, strict=True)])


def _budget_table(budget: Sequence[Mapping[str, str]]) -> Iterator[str]:
    if has_more_than_the_model(budget):
        sources = list(dict.fromkeys(row["source"] for row in budget))
        rows = [["One sigma, by its source", *(SOURCES[each] for each in sources), ""]]
        for label, sigmas in by_answer(budget).items():
            rows.append(
                [label, *(two_digits(sigmas[s]) if s in sigmas else "" for s in sources), ""]
            )
        yield _aligned(rows)


def _monitor_table(study: Path, out: Path) -> Iterator[str]:
    monitors, rows = _rows(study, "monitors"), [["Your monitors", "SST", "Corrected", "One sigma"]]
    for row in first_monitors(monitors):
        numbers = {key: float(row[key]) for key in ("baseline", "mean", "sigma")}
        baseline, mean, sigma = (format(each, number_form(numbers)) for each in numbers.values())
        rows.append([f"{row['name']}: {row['column']}", baseline, mean, f"+- {sigma}"])
    if monitors:
        rest = f"\n{out / 'tables/monitors.csv'} has all {len(monitors)}."
        yield _aligned(rows) + rest * (len(monitors) >= len(rows))


def first_monitors(rows: list[dict[str, str]]) -> list[dict[str, str]]:
    """The function objects take turns. A column that is round-off beside its others is left out."""
    sizes = [abs(float(row["mean"])) for row in rows]
    turns: dict[int, int] = {}
    for name in dict.fromkeys(row["name"] for row in rows):
        own = [index for index, row in enumerate(rows) if row["name"] == name]
        least = _ROUND_OFF * max(sizes[index] for index in own)
        turns |= {index: turn for turn, index in enumerate(i for i in own if sizes[i] >= least)}
    return [rows[index] for index in sorted(sorted(turns, key=turns.__getitem__)[:_MOST_MONITORS])]


def _score_table(out: Path) -> Iterator[str]:
    """One for a flow that has data."""
    bands = [row for row in _rows(out, "coverage") if row["reference"] == "hf"]
    # A calibrated band comes after the members' spread, and takes its place.
    covered = {(row["region"], row["quantity"]): f"{float(row['cover2']):.0f}%" for row in bands}
    rows = [["RMS error, in the case's units", "SST", "Corrected", "Within two sigma", ""]]
    for row in _rows(out, "rmse"):
        if where := _WHERE.get(row["region"]):
            before, after = float(row["baseline_rmse"]), float(row["rmse"])
            cover = covered.get((row["region"], row["quantity"]), "")
            label = f"{row['quantity']} at {float(row['cells']):,.0f} {where}"
            remark = "worse than SST" if after > _HARM * before else ""
            rows.append([label, f"{before:.3g}", f"{after:.3g}", cover, remark])
    if len(rows) > 1:
        yield _aligned(rows)


def _aligned(rows: list[list[str]]) -> str:
    """Each row has a label, numbers and a remark."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for label, *numbers, remark in rows:
        aligned = map(str.rjust, numbers, widths[1:])
        lines.append("  ".join([label.ljust(widths[0]), *aligned, remark]).rstrip())
    return "\n".join(lines)


def _rows(out: Path, table: str) -> list[dict[str, str]]:
    """Without their empty values."""
    with (out / f"tables/{table}.csv").open(encoding="utf-8", newline="") as file:
        return [{key: text for key, text in row.items() if text} for row in csv.DictReader(file)]


def _origin(origin: str, option: str) -> str:
    words = {"estimated": "estimated", "forceCoeffs": "from the case's forceCoeffs"}
    return f" ({words[origin]}; --{option} overrides)" if origin in words else ""


def _table(**rows: str) -> str:
    indent = "\n" + " " * _LABEL
    return "\n".join(
        f"{name:<{_LABEL}}" + text.replace("\n", indent) for name, text in rows.items()
    )
