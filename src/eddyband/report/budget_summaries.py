"""Summaries of the whole error bar, and of the quantities that a user names."""

from eddyband.assess.rows import Row
from eddyband.report.budget_text import SOURCES, has_more_than_the_model, two_digits
from eddyband.report.flow_summaries import PAIR, PAIR_LABELS
from eddyband.report.summary import StudyTables, Summary, summarise, wide

#: The summaries that make up the whole error bar.
ERROR_BAR = ("budget", "grids", "validation")

_OF_THE_CORRECTED = (
    *("value", "grid1", "grid2", "order", "extrapolated", "gci"),
    *("error", "u_num", "u_val", "sigma", "held"),
)


def budget(tables: StudyTables) -> Summary:
    rows = [row for row in tables.rows("budget") if row["label"] and "sigma" in row]
    rows = [row | {"sigma": two_digits(row["sigma"])} for row in rows]
    return summarise(
        "budget",
        "Error budget",
        "One σ from each source, in the answer's units. They are taken to be independent, so the "
        "total is the root of their sum of squares.",
        wide(rows, (*PAIR, "quantity"), "source") if has_more_than_the_model(rows) else [],
        PAIR_LABELS | {"Quantity": "{label}"},
        {head: f"{{sigma_{source}}}" for source, head in SOURCES.items()},
    )


def grids(tables: StudyTables) -> Summary:
    answers = [row for row in tables.rows("grids") if row["label"]]
    return summarise(
        "grids",
        "Grid convergence",
        "After Celik and others (2008), for the case's own mesh. h is a mesh's cell size over the "
        "case's. The corrected flow is the centre here, which differs a little from the members' "
        "mean. The mesh's σ is the index over 1.15.",
        _each_solution(answers),
        PAIR_LABELS | {"Quantity": "{label}", "Solution": "{solution}"},
        {
            "The case": "{value:#.4g}",
            "Grid 1 (h)": "{grid1:#.4g} ({size1:.2f})",
            "Grid 2 (h)": "{grid2:#.4g} ({size2:.2f})",
            "Convergence": "{convergence}",
            "Order": "{order:.2f}",
            "Extrapolated": "{extrapolated:#.4g}",
            "Index, GCI": "{gci:.2%}",
        },
    )


def validation(tables: StudyTables) -> Summary:
    return summarise(
        "validation",
        "Validation",
        "In the terms of ASME V&V 20, as RMS over the points, in the case's units. E is the "
        "solution less the data. u_val combines the numerical, the inputs' and the measurements' "
        "uncertainties, and the model's error lies within E ± 2 u_val. σ is the model's band.",
        _each_solution(tables.rows("validation_sums")),
        PAIR_LABELS | {"Quantity": "{quantity}", "Solution": "{solution}"},
        {"Points": "{points:,}", "E": "{error:#.2g}"}
        | {part: f"{{{part}:#.2g}}" for part in ("u_num", "u_input", "u_measured", "u_val")}
        | {"Within 2 u_val": "{explained:.0f}%", "σ": "{sigma:#.2g}"}
        | {"Within twice both": "{held:.0f}%"},
    )


def quantities(tables: StudyTables) -> Summary:
    rows = [row for row in tables.rows("quantities") if row["mean"] or row["baseline"]]
    return summarise(
        "quantities",
        "Peak wall shear, lines, and differences between probes",
        "In the case's units. A quantity of a line is its mean along it, unless it ends in _max or "
        "_min. Each is a goal of compare, as quantity@place.",
        rows,
        PAIR_LABELS | {"Place": "{place}", "Quantity": "{quantity}"},
        {"Plain SST": "{baseline:z.4g}", "Corrected": "{mean:z.4g}", "Band σ": "± {sigma:.2g}"},
    )


def _each_solution(rows: list[Row]) -> list[Row]:
    """Two rows of each, where SST's has its own columns in the place of the corrected flow's."""
    found = []
    for row in rows:
        of_sst = {key.removeprefix("baseline_"): row[key] for key in row if "baseline_" in key}
        shared = {key: value for key, value in row.items() if key not in _OF_THE_CORRECTED}
        found += [shared | of_sst | {"solution": "plain SST"}, row | {"solution": "corrected"}]
    return found
