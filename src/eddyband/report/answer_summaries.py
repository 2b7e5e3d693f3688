"""Summaries of what an engineer asks first: the headline, forces and separations."""

import math

from eddyband.assess.named_rows import in_chords
from eddyband.assess.rows import Row
from eddyband.geometry.quantities import AXIAL
from eddyband.report.answer_text import Answer
from eddyband.report.flow_summaries import (
    COVERAGE,
    PAIR,
    PAIR_LABELS,
    QUANTITIES,
    about_spread,
    cover,
)
from eddyband.report.summary import StudyTables, Summary, summarise, wide
from eddyband.text import abridged

_REGIONS = {"mask": "in the mask", "full": "everywhere", "points": "at points", "wall": "on walls"}
_UNCHECKED = " The band was fitted to other quantities, and not checked on these."
_MOST_PATCHES = 12  # forces.csv has all
_ROUND_OFF = 1e-6
_HEAT_AND_MACHINES = {
    **{"Q": "heat flow", "q": "mean heat flux", "Nu": "Nusselt number"},
    **{"Twall": "mean temperature", "Tout": "outlet temperature"},
    **{"torque": "torque", "power": "power"},
}
_WITH_A_BAND = {
    "Plain SST": "{baseline:.6g}",
    "Corrected": "{mean:.6g}",
    "95% interval": "{low:.6g} to {high:.6g}",
}


def headline(tables: StudyTables) -> Summary:
    """The leading answers of every ensemble: a body's lift and drag, or else the first."""
    rows = []
    for trust in tables.rows("trust"):
        answers = tables.rows("answers", flow=trust["flow"], setting=trust["setting"])
        forces = [row for row in answers if "coefficient" in row["label"]]
        for row in forces or answers[:1]:
            answer = Answer.of(row, trust)
            mark = " *" if row["band"] != "calibrated" else "" if row.get("checked") else " ‡"
            band = answer.plus_minus and answer.plus_minus + mark
            rows.append(row | vars(answer) | {"band": band})
    return summarise(
        "headline",
        "Headline",
        "The band is one σ. One with * is the members' spread alone: it is not calibrated, and "
        "the real error can be many times larger. One with ‡ was fitted to other quantities.",
        _real_first(tables, rows),
        PAIR_LABELS | {"Quantity": "{label}"},
        {"Plain SST": "{baseline}", "Corrected": "{mean}", "Band": "{band}", "Reference": "{hf}"},
    )


def headline_scores(tables: StudyTables) -> Summary:
    ours = StudyTables(tables.tables)
    rows = [trust | _scores(ours, trust["flow"], trust["setting"]) for trust in ours.rows("trust")]
    return summarise(
        "headline-scores",
        "Against the reference",
        "The error is the RMSE of the ensemble's mean; below zero, it is smaller than that of "
        f"plain SST. {COVERAGE}",
        _real_first(tables, rows),
        PAIR_LABELS | {"Scored": "{region}", "Band": "{band}"},
        {f"{q} error, change from SST's": f"{{change_{q}:+.0f}}%" for q in ("Ux", "k")}
        | {f"{q} coverage": cover(q) for q in ("Ux", "k")},
    )


def _scores(tables: StudyTables, flow: str, setting: str) -> Row:
    """In the mask, or wherever else the reference has values."""

    def rows(table: str, **equal: str) -> list[Row]:
        found = tables.rows(table, flow=flow, setting=setting, **equal)
        return [row for row in found if row["quantity"] in QUANTITIES]

    if not rows("rmse"):
        return {}
    region = rows("rmse")[0]["region"]
    raw = rows("coverage", reference="hf", region=region, band="ensemble")
    calibrated = rows("coverage", reference="hf", region=region, band="calibrated")
    covers = calibrated if len(calibrated) >= len(raw) else raw
    scores = wide(covers, PAIR, "quantity")[0]
    scores["region"] = _REGIONS[region]
    scores["band"] = "calibrated" if covers is calibrated else "not calibrated"
    for row in rows("rmse", region=region):
        if row["baseline_rmse"]:
            scores[f"change_{row['quantity']}"] = 100 * (row["rmse"] / row["baseline_rmse"] - 1)
    return scores


def regimes(tables: StudyTables) -> Summary:
    return summarise(
        "regimes",
        "Regimes",
        "An answer jumps as the correction grows. Each regime has its odds, and its own mean of "
        "each quantity that jumps. Positions are in x/H.",
        tables.rows("regimes"),
        PAIR_LABELS | {"Regime": "{regime}", "Quantity": "{quantity}"},
        {"Odds": "{odds:.0%}", "Mean": "{mean:.4g}"},
    )


def _about_bands(rows: list[Row]) -> str:
    """Those of a live model, which alone have an interval, say under Trust what was checked."""
    return about_spread(rows) + _UNCHECKED * (not any("low" in row for row in rows))


def forces(tables: StudyTables) -> Summary:
    """Without the total of a single patch, each of very many, or components that cancel."""
    flows = {row["flow"]: row for row in tables.rows("flows")}
    places, rows = wide(tables.rows("forces"), (*PAIR, "patch"), "quantity"), []
    places = [place for place in places if "mean_Fx" in place]  # an outlet has none
    for place in places:
        patches = {other["patch"] for other in places if other["flow"] == place["flow"]}
        is_wedge = f"mean_{AXIAL}" in place
        axes = (AXIAL,) if is_wedge else ("Fx", "Fy", "Fz")
        sizes = {axis: abs(place[f"mean_{axis}"]) for axis in axes}
        is_whole, parts = place["patch"] == "all", len(patches) - 1
        if parts > 1 if is_whole else parts <= _MOST_PATCHES:
            shown = [axis for axis in sizes if sizes[axis] > _ROUND_OFF * max(sizes.values())]
            rows += [_force(place, axis) for axis in shown]
        coefficients = ("Cd",) if is_wedge else ("Cd", "Cl")
        for name in [name for name in coefficients if f"mean_{name}" in place]:
            walls = abridged(flows[place["flow"]]["force_patches"].split(", "))
            rows.append(_force(place, name) | {"patch": walls})
    legend = (
        "In the case's axes and units, so per unit density if it is incompressible. They are on "
        "what the mesh holds: a plane case's span, or one half of a symmetric body. "
    )
    if any(row["quantity"] == AXIAL for row in rows):
        legend += f"A wedge's {AXIAL} is the force downstream on its full turn. "
    return summarise(
        "forces",
        "Forces",
        legend.rstrip() + _about_bands(rows),
        rows,
        PAIR_LABELS | {"Patch": "{patch}", "Quantity": "{quantity}"},
        {
            "Plain SST": "{baseline:.{digits}g}",
            "Corrected": "{mean:.{digits}g}",
            "Members' σ": "± {std:.2g}",
            "Band σ": "± {calibrated_std:.2g}",
            "95% interval": "{low:.{digits}g} to {high:.{digits}g}",
            "Pressure part": "{pressure:z.{digits}g}",
            "Viscous part": "{viscous:z.4g}",
            "Reference": "{hf:.4g}",
        },
    )


def _force(place: Row, quantity: str) -> Row:
    keys = ("mean", "std", "calibrated_std", "baseline", "hf", "low", "high")
    columns = {key: f"{key}_{quantity}" for key in keys}
    columns |= {part: f"mean_{quantity}_{part}" for part in ("pressure", "viscous")}
    columns |= {key: key for key in ("title", "setting", "patch")}
    row = {key: place[of] for key, of in columns.items() if of in place}
    # At an absolute pressure, a force is far larger than all that moves it.
    size, sigma = abs(row["mean"]), row.get("calibrated_std") or row.get("std") or math.inf
    for column in ("baseline", "pressure", "viscous"):
        if abs(row[column]) < min(_ROUND_OFF * size, sigma):
            row[column] = 0.0
    digits = min(max(math.ceil(math.log10(1 + size / sigma)) + 1, 4), 10)
    return row | {"quantity": quantity, "digits": digits}


def heat_and_machines(tables: StudyTables) -> Summary:
    return summarise(
        "heat-and-machines",
        "Heat and turning walls",
        "In the case's units, so per unit density if it is incompressible, and heat per cp too. "
        "Heat and power count as positive into the fluid. Nu is on H, and on the wall's mean "
        "temperature less the inflow's; in a closed flow, on the hottest wall less the coldest.",
        [
            row | {"what": _HEAT_AND_MACHINES[row["quantity"]]}
            for row in tables.rows("forces")
            if row["quantity"] in _HEAT_AND_MACHINES
        ],
        PAIR_LABELS | {"Patch": "{patch}", "Quantity": "{what}"},
        _WITH_A_BAND | {"Band σ": "± {std:.2g}"},
    )


def monitors(tables: StudyTables) -> Summary:
    return summarise(
        "monitors",
        "Your monitors",
        "What the case's function objects write. Their bands were never checked against data.",
        tables.rows("monitors"),
        PAIR_LABELS | {"Function object": "{name}", "Column": "{column}"},
        _WITH_A_BAND | {"Band σ": "± {sigma:.2g}"},
    )


def separations(tables: StudyTables) -> Summary:
    rows = [in_chords(row) for row in tables.rows("separations")]
    for row in rows:
        on_body = "mean_xc" in row or "baseline_xc" in row
        row["point"] = f"{row['quantity']} {row['bubble']}, {'x/c' if on_body else 'x/H'}"
    return summarise(
        "separations",
        "Every separation and reattachment",
        "Bubbles are counted downstream on each wall, in the members that have them. Flow that "
        f"stays separated to the wall's end has no reattachment.{_about_bands(rows)}",
        rows,
        PAIR_LABELS | {"Wall": "{wall}", "Point": "{point}"},
        {
            "Plain SST": "{baseline:z.3f}",
            "Corrected": "{mean:z.3f}",
            "Members' σ": "± {std:.3f}",
            "Band σ": "± {calibrated_std:.3f}",
            "95% interval": "{low:z.3f} to {high:z.3f}",
            "Members": "{members}",
        },
    )


def other_errors(tables: StudyTables) -> Summary:
    """What the tables of k and Ux on the cells leave out."""
    ours = StudyTables(tables.tables)
    index = (*PAIR, "region", "quantity")
    covers = wide(ours.rows("coverage", reference="hf"), index, "band")
    by_place = {tuple(row[key] for key in index): row for row in covers}
    rows = [
        by_place[tuple(row[key] for key in index)] | row | {"where": _REGIONS[row["region"]]}
        for row in ours.rows("rmse")
        if row["region"] in ("points", "wall") or row["quantity"] not in QUANTITIES
    ]
    return summarise(
        "rmse-other",
        "Error of the cross-stream flow, and at measured points",
        f"RMSE against the reference, in the case's units. {COVERAGE}",
        rows,
        PAIR_LABELS | {"Quantity": "{quantity}", "Scored": "{where}"},
        {
            "Points": "{cells:,}",
            "Plain SST": "{baseline_rmse:#.3g}",
            "Corrected": "{rmse:#.3g}",
            "Coverage, raw": cover("ensemble"),
            "Coverage, calibrated": cover("calibrated"),
        },
    )


def _real_first(tables: StudyTables, rows: list[Row]) -> list[Row]:
    synthetic = {row["flow"] for row in tables.rows("flows", synthetic=True)}
    return sorted(rows, key=lambda row: row["flow"] in synthetic)
