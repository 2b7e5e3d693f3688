"""What an engineer asks of each kind of flow. The report and the terminal begin with these rows."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from eddyband.assess.named_rows import (
    bubble_rows,
    force_rows,
    in_chords,
    probe_rows,
    quantity_rows,
    separation_rows,
)
from eddyband.assess.own_model import own_answers
from eddyband.assess.results import EnsembleResults, FlowResults
from eddyband.assess.rows import Row
from eddyband.assess.sampling_error import sampling_freedom, sigma_factor
from eddyband.geometry.names import ALL, name_of
from eddyband.geometry.quantities import AXIAL, STREAMWISE, Gauges

_MOST = 0.5  # fraction of the members that must have a point on a body, if plain SST lacks it
_AT_THE_ORIGIN = 1e-3  # x/H of an edge
_DIFFUSER = 1.1  # the least ratio of the areas at which the recovery of pressure is an answer
_SIGMAS_OF_95 = 1.96
_MOST_HEATED, _FIXED = 3, 2e-3
_OF_HEAT = {"Nu": "Nusselt number", "q": "Mean heat flux", "Twall": "Mean temperature"}


def answer_rows(flow: FlowResults, ensemble: EnsembleResults) -> Iterator[Row]:
    """The most wanted first. `sigma` is the calibrated one where there is one."""
    kind = flow.survey.kind
    forces = list(force_rows(flow, ensemble))
    totals = {row["quantity"]: row for row in forces if row["patch"] == ALL}

    def total(quantity: str, label: str) -> list[Row]:
        if flow.baseline.state.density:
            label = label.removesuffix(" / density")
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
        force = STREAMWISE if flow.mesh.frame.is_oblique else f"F{flow.axis_name.lstrip('-')}"
        rows += total(force, f"Force {force} on the walls / density")
    rows += total("Cm", "Pitching moment Cm")
    if Gauges(flow.survey).area_ratio > _DIFFUSER:
        rows += total("Cpr", "Pressure recovery Cpr")
    splits = [row for row in forces if row["quantity"] == "split"]
    rows += [row | {"label": f"Share of the flow by {row['patch']}"} for row in splits]
    first = total("torque", "Torque / density") + total("power", "Power / density")
    if "heat" in flow.baseline.physics:
        first += [*_of_heated_walls(flow, forces), *total("Tout", "Outlet temperature")]
    if first and flow.survey.closed:  # it has no upstream and downstream
        rows = []
    if not len(flow.mesh.walls.cells):
        rows = total("dp", "Total-pressure loss / density")
    own = own_answers(flow)
    for row in (*first, *rows, *_probes(flow, ensemble)):
        value = own.get(row["name"])
        yield _answer(ensemble, row | {"own": value and value - row.get("origin", 0)})


def _of_heated_walls(flow: FlowResults, forces: list[Row]) -> Iterator[Row]:
    """Those that pass the most heat."""
    flows = {row["patch"]: abs(row["mean"]) for row in forces if row["quantity"] == "Q"}
    for patch in sorted(flows, key=lambda patch: -flows[patch])[:_MOST_HEATED]:
        own = {row["quantity"]: row for row in forces if row["patch"] == patch}
        # Where the flux is given, the wall's temperature is the answer.
        is_given = own["q"]["std"] < _FIXED * abs(own["q"]["mean"])
        wanted = ("Nu", "Twall" if is_given else "q")
        for quantity in (each for each in wanted if each in own):
            unit = " / (density cp)" if quantity == "q" and not flow.baseline.state.density else ""
            yield own[quantity] | {"label": f"{_OF_HEAT[quantity]} of {patch}{unit}"}


def answer_labels(flow: FlowResults, ensemble: EnsembleResults) -> dict[str, str]:
    """By the quantity's name, the most wanted first."""
    labels: dict[str, str] = {}
    for row in answer_rows(flow, ensemble):
        labels.setdefault(row["name"], row["label"])
    return labels


def _main_bubble(flow: FlowResults, ensemble: EnsembleResults) -> list[Row]:
    """A separation that an edge fixes is no answer. The bubble's length from there is."""
    rows = [row for row in bubble_rows(flow, ensemble) if "mean" in row or "baseline" in row]
    edge = next((row.get("baseline") for row in rows if _is_at_an_edge(row)), None)
    rows = [row for row in rows[::-1] if not _is_at_an_edge(row)]
    place, line = f"{flow.axis_name}/H", flow.survey.main_line
    if flow.survey.body and line:
        place += f" on {line.name}"
    for row in rows:
        row["label"] = f"{row['quantity'].capitalize()} {place}"
        if line and not line.period:
            row["limits"] = np.sort(line.vertices[:, 0])[[0, -1]] / flow.length
    if rows and edge and abs(edge) > _AT_THE_ORIGIN:
        positions = rows[0].keys() & {"baseline", "mean", "hf", "limits", "low", "high"}
        from_edge = {column: rows[0][column] - edge for column in positions}
        label = "Reattachment behind the edge / H"
        rows.append(rows[0] | from_edge | {"label": label, "origin": edge})
    return rows


def _on_the_body(flow: FlowResults, ensemble: EnsembleResults) -> list[Row]:
    """Where each side first separates, unless that is an edge."""
    rows: dict[str, Row] = {}
    for row in separation_rows(flow, ensemble):
        likely = row["members"] >= _MOST * ensemble.statistics.converged and "mean_xc" in row
        if row["quantity"] == "separation" and (likely or "baseline_xc" in row):
            label = f"Separation x/c on {row['wall']}"
            rows.setdefault(row["wall"], in_chords(row) | {"label": label, "limits": (0, 1)})
    upright = {line.name for line in flow.survey.lines if line.winds}  # x/c is no place on these
    return [row for wall, row in rows.items() if wall not in upright and not _is_at_an_edge(row)]


def _is_at_an_edge(row: Row) -> bool:
    return bool(row["quantity"] == "separation" and row.get("std") == 0)


def _probes(flow: FlowResults, ensemble: EnsembleResults) -> Iterable[Row]:
    idle = [f"U{axis}" for axis, solved in zip("xyz", flow.mesh.solved, strict=True) if not solved]
    for row in probe_rows(flow, ensemble):
        if row["quantity"] not in idle:
            yield row | {"label": "{quantity} at ({x:.12g} {y:.12g} {z:.12g})".format_map(row)}
    for row in quantity_rows(flow, ensemble):
        second, _, first = row["place"].partition("-")
        if row["quantity"] == "p" and first == "probe1":
            yield row | {"label": f"p at probe {second.removeprefix('probe')} less p at probe 1"}


def _answer(ensemble: EnsembleResults, row: Row) -> Row:
    """With its band. `limits` in the row are the least and the most that the quantity can be."""
    calibrated = math.isfinite(row.get("calibrated_std", math.nan))
    sigma = row["calibrated_std"] if calibrated else row.get("std")
    checked = calibrated and ensemble.band and row["quantity"] in ensemble.band.checked
    # The mean Cf is a force, and is not what the Cf of single points has checked.
    checked = checked and row["name"] != name_of("Cf")
    row |= {"sigma": sigma, "band": "calibrated" if calibrated else "ensemble"}
    row["checked"] = bool(checked)
    if ensemble.is_live and (estimate := ensemble.statistics.quantities.get(row["name"])):
        # A position's row has other units than its estimate.
        row["iteration_error"] = estimate.std and row["std"] * estimate.error / estimate.std
    if sigma is None:
        return row
    tails = row["mean"] + _SIGMAS_OF_95 * sigma * np.array([-1, 1])
    if row.get("low") is not None:  # a live model's need not be symmetric
        tails = np.array([row["low"], row["high"]])
    row["low"], row["high"] = np.clip(tails, *row.get("limits", (None, None)))
    if freedom := sampling_freedom(ensemble.statistics, row["name"]):
        spread = (ensemble.magnification or 1) * row["std"]
        row["sigma_high"] = max(sigma, spread * sigma_factor(freedom))
    return row
