"""Rows of the named quantities: forces, probes, separations, and Cf and Cp along the walls."""

from collections.abc import Iterator

import numpy as np

from eddyband.arrays import Floats
from eddyband.assess.results import EnsembleResults, FlowResults
from eddyband.assess.rows import SIGMA_COLUMNS, Row
from eddyband.ensemble.moments import Estimate
from eddyband.ensemble.separations import POINTS
from eddyband.geometry.bubble import Bubble, main_bubble
from eddyband.geometry.names import MONITOR, name_of, parts_of
from eddyband.geometry.quantities import Gauges
from eddyband.geometry.samples import PEAK_SHEAR, PROBED, is_sampled, sigmas_of_values
from eddyband.observe.measured_bubble import hf_bubble


def force_rows(flow: FlowResults, ensemble: EnsembleResults) -> Iterator[Row]:
    """Every named quantity that no other table takes."""
    taps = [wall.values for wall in flow.measured.walls if wall.quantity == "Cf"]
    uniform = flow.survey.developed and not flow.mesh.is_cross_section
    friction = {name_of("Cf"): float(np.concatenate(taps).mean())} if taps and uniform else {}
    for name in ensemble.statistics.quantities:
        quantity, place = parts_of(name)
        if quantity not in (*POINTS, PEAK_SHEAR, MONITOR) and not is_sampled(name):
            hf = (friction | flow.measured.forces).get(name)
            yield {"patch": place, "quantity": quantity, **_columns(ensemble, name), "hf": hf}


def monitor_rows(flow: FlowResults, ensemble: EnsembleResults) -> Iterator[Row]:
    """Each column that the case's function objects wrote in every solve."""
    for index, (name, column) in enumerate(flow.baseline.monitors):
        if estimate := ensemble.statistics.quantities.get(name_of(MONITOR, str(index))):
            yield vars(estimate) | {"name": name, "column": column, "sigma": estimate.std}


def _columns(ensemble: EnsembleResults, name: str) -> Row:
    """`name` is for other rows to find the quantity by. No table has it."""
    return vars(ensemble.statistics.quantities[name]) | _sigmas(ensemble, name) | {"name": name}


def _tails(estimate: Estimate | None) -> Row:
    return {"low": estimate.low, "high": estimate.high} if estimate else {}


def _sigmas(ensemble: EnsembleResults, name: str) -> dict[str, float]:
    return {SIGMA_COLUMNS[band]: sigma for band, sigma in ensemble.sigmas(name).items()}


def probe_rows(flow: FlowResults, ensemble: EnsembleResults) -> Iterator[Row]:
    if not flow.survey.given.probes:
        return
    points, band, reference = Gauges(flow.survey).samples.probes, ensemble.band, flow.reference

    def at_probes(U: Floats | None, k: Floats | None) -> dict[str, Floats]:
        velocity = {} if U is None else dict(zip(PROBED, points(U).T, strict=False))
        return velocity if k is None else velocity | {"k": points(k)}

    columns = {
        "calibrated_std": at_probes(band.U, band.k) if band else {},
        "hf": at_probes(reference.U, reference.k) if reference and flow.hf_on_cells else {},
    }
    for index, place in enumerate(flow.survey.given.probes):
        for quantity in PROBED[: -1 if flow.baseline.state.T is None else None]:
            yield {
                "probe": index + 1,
                **dict(zip("xyz", place, strict=True)),
                "quantity": quantity,
                **{name: of[quantity][index] for name, of in columns.items() if quantity in of},
                **_columns(ensemble, name_of(quantity, f"probe{index + 1}")),
            }


def quantity_rows(flow: FlowResults, ensemble: EnsembleResults) -> Iterator[Row]:
    """Differences between probes, what sums up each line, and each wall's peak shear."""
    for name in ensemble.statistics.quantities:
        quantity, place = parts_of(name)
        is_a_probe = place.startswith("probe") and "-" not in place
        if quantity == PEAK_SHEAR or (is_sampled(name) and not is_a_probe):
            sigma = ensemble.widest(name)[1]
            yield _columns(ensemble, name) | {"quantity": quantity, "place": place, "sigma": sigma}


def line_rows(flow: FlowResults, ensemble: EnsembleResults) -> Iterator[Row]:
    """A row for each point and quantity. `sigma` is the model's, as a probe there would have it."""
    survey, statistics, band = flow.survey, ensemble.statistics, ensemble.band
    gauges = Gauges(survey)
    for number, line in enumerate(gauges.samples.lines, start=1):
        sigmas = {q: np.abs(line.points(of)) for q, of in gauges.fields(statistics.std).items()}
        if band and band.misfit:  # which the spread of all else holds already
            of_p = sigmas_of_values(survey, band.misfit, line.points, line.positions)["p"]
            sigmas["p"] = np.hypot(sigmas["p"], of_p)
        elif ensemble.magnification:
            sigmas = {q: ensemble.magnification * of for q, of in sigmas.items()}
        before, after = (gauges.fields(each) for each in (survey.state, statistics.mean))
        for quantity, sigma in sigmas.items():
            values = line.points(before[quantity]), line.points(after[quantity]), sigma
            for numbers in zip(line.distances, *line.positions.T, *values, strict=True):
                columns = ("s", "x", "y", "z", "baseline", "mean", "sigma")
                yield {
                    "line": number,
                    "quantity": quantity,
                    **dict(zip(columns, numbers, strict=True)),
                }


def separation_rows(flow: FlowResults, ensemble: EnsembleResults) -> Iterator[Row]:
    """Every separation and reattachment, in x/H, and on a body in x/c too."""
    body = flow.survey.body
    for name, estimate in ensemble.statistics.quantities.items():
        quantity, place = parts_of(name)
        if quantity not in POINTS or not place:
            continue
        wall, _, number = place.rpartition("#")
        patch = wall.partition(" (")[0]
        positions = {"mean": estimate.mean, "baseline": estimate.baseline} | _tails(estimate)
        known = {column: x for column, x in positions.items() if x is not None}
        sigmas = _sigmas(ensemble, name)
        row: Row = {column: x / flow.length for column, x in (known | sigmas).items()}
        if body and flow.mesh.walls.names.index(patch) in flow.mesh.walls.patch[body.faces]:
            row |= {f"{column}_xc": float(body.along_chord(x)) for column, x in known.items()}
            row |= {f"{column}_xc": sigma / body.extent for column, sigma in sigmas.items()}
        yield row | {
            "name": name,
            "patch": patch,
            "wall": wall,
            "bubble": int(number),
            "quantity": quantity,
            "members": estimate.members,
        }


def in_chords(row: Row) -> Row:
    """A row of `separation_rows`, with x/c in place of x/H where it has both."""
    return row | {key.removesuffix("_xc"): row[key] for key in row if key.endswith("_xc")}


def bubble_rows(flow: FlowResults, ensemble: EnsembleResults) -> Iterator[Row]:
    """The main bubble in x/H. A flow that does not separate has its rows too, with empty values."""
    survey, best = flow.survey, ensemble.best_possible
    bubbles = {
        "baseline": survey.bubble,
        "hf": hf_bubble(flow),
        "best_possible": main_bubble(flow.mesh, best) if best else Bubble(),
    }
    for quantity in POINTS:
        spread = getattr(ensemble.statistics, quantity)
        positions = {column: getattr(bubble, quantity) for column, bubble in bubbles.items()}
        if spread:
            positions |= {"mean": spread.mean, **_sigmas(ensemble, quantity)}
            positions |= _tails(ensemble.statistics.quantities.get(quantity))
        yield {
            "name": quantity,
            "quantity": quantity,
            **{column: x / flow.length for column, x in positions.items() if x is not None},
            "members": spread.members if spread else 0,
            "length": flow.length,
        }


def wall_rows(flow: FlowResults, ensemble: EnsembleResults) -> Iterator[Row]:
    """A row for each face of each wall line."""
    survey, walls, mean = flow.survey, flow.mesh.walls, ensemble.statistics.mean
    columns: Row = dict(zip("xyz", walls.centres.T, strict=True))
    for name, of in survey.on_walls.items():
        columns[name] = of(mean)
        for band, sigma in ensemble.sigmas(name).items():
            columns[f"{name}_{SIGMA_COLUMNS[band]}"] = sigma
        columns[f"{name}_baseline"] = of(survey.state)
    if mean.wall_T is not None:
        columns |= {"T": mean.wall_T, "T_baseline": survey.state.wall_T}
    for line in survey.lines:
        along = {"s": line.s / flow.length, "x_over_H": line.x / flow.length}
        if line.on_body and survey.body:
            along["x_over_c"] = survey.body.along_chord(line.x)
        for index, face in enumerate(line.faces):
            yield {
                "patch": walls.names[walls.patch[face]],
                "wall": line.name,
                **{column: values[index] for column, values in along.items()},
                **{column: values[face] for column, values in columns.items()},
            }
