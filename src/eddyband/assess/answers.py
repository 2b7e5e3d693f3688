"""What an engineer asks of each kind of flow. The report and the terminal begin with these rows."""

import math
from collections.abc import Iterable, Iterator

from eddyband.assess.named_rows import (
    bubble_rows,
    force_rows,
    in_chords,
    probe_rows,
    separation_rows,
)
from eddyband.assess.results import EnsembleResults, FlowResults
from eddyband.assess.rows import Row
from eddyband.geometry.quantities import ALL, AXIAL

_MOST = 0.5  # share of the members that must have a point on a body, if plain SST lacks it


def answer_rows(flow: FlowResults, ensemble: EnsembleResults) -> Iterator[Row]:
    """The most wanted first. `sigma` is the calibrated one where there is one."""
    kind = flow.survey.kind
    totals = {row["quantity"]: row for row in force_rows(flow, ensemble) if row["patch"] == ALL}

    def total(quantity: str, label: str) -> list[Row]:
        return [totals[quantity] | {"label": label}] if quantity in totals else []

    # A wedge's forceCoeffs must name a direction of lift, but the slices' lifts cancel.
    rows = [] if flow.mesh.wedge_angle else total("Cl", "Lift coefficient Cl")
    rows += total("Cd", "Drag coefficient Cd")
    if kind == "body":
        rows += _on_the_body(flow, ensemble)
    if not (flow.survey.main_line and flow.survey.main_line.on_body):
        rows += _main_bubble(flow, ensemble)
    if flow.baseline.state.forcing:
        rows += total("dp", "Driving pressure gradient / density")
    elif flow.survey.enclosed or kind == "bubble":
        rows += total("dp", "Total-pressure loss / density")
    if kind in ("duct", "attached"):
        rows += total("Cf", "Mean skin friction Cf") + total("secondary", "Peak secondary flow / U")
    if kind == "attached" and flow.mesh.wedge_angle:
        rows += total(AXIAL, "Axial force on the walls' full turn / density")
    elif kind == "attached":
        force = f"F{flow.axis_name.lstrip('-')}"
        rows += total(force, f"Force {force} on the walls / density")
    yield from map(_answer, [*rows, *_probes(flow, ensemble)])


def _main_bubble(flow: FlowResults, ensemble: EnsembleResults) -> list[Row]:
    """Without a separation that an edge holds in place."""
    rows = [row for row in bubble_rows(flow, ensemble) if "mean" in row or "baseline" in row]
    rows = [row for row in rows if not _held_by_an_edge(row)]
    place, line = f"{flow.axis_name}/H", flow.survey.main_line
    if flow.survey.body and line:
        place += f" on {line.name}"
    return [row | {"label": f"{row['quantity'].capitalize()} {place}"} for row in rows[::-1]]


def _on_the_body(flow: FlowResults, ensemble: EnsembleResults) -> list[Row]:
    """Where each side first separates, unless that is an edge."""
    rows: dict[str, Row] = {}
    for row in separation_rows(flow, ensemble):
        likely = row["members"] >= _MOST * ensemble.statistics.converged and "mean_xc" in row
        if row["quantity"] == "separation" and (likely or "baseline_xc" in row):
            label = f"Separation x/c on {row['wall']}"
            rows.setdefault(row["wall"], in_chords(row) | {"label": label})
    return [row for row in rows.values() if not _held_by_an_edge(row)]


def _held_by_an_edge(row: Row) -> bool:
    return bool(row["quantity"] == "separation" and row.get("std") == 0)


def _probes(flow: FlowResults, ensemble: EnsembleResults) -> Iterable[Row]:
    idle = [f"U{axis}" for axis, solved in zip("xyz", flow.mesh.solved, strict=True) if not solved]
    for row in probe_rows(flow, ensemble):
        if row["quantity"] not in idle:
            yield row | {"label": "{quantity} at ({x:g} {y:g} {z:g})".format_map(row)}


def _answer(row: Row) -> Row:
    calibrated = math.isfinite(row.get("calibrated_std", math.nan))
    return row | {
        "sigma": row["calibrated_std"] if calibrated else row.get("std"),
        "band": "calibrated" if calibrated else "ensemble",
    }
