"""report.html: one page that needs no other file."""

# depends on: page.html

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

import jinja2
import yaml

from eddyband.assess.results import FlowResults
from eddyband.assess.rows import Row
from eddyband.assess.study import FlowPlan
from eddyband.record import read_header
from eddyband.report.answer_text import Answer, members_text
from eddyband.report.budget_summaries import ERROR_BAR
from eddyband.report.budget_text import budget_sentence, grid_sentences, validation_sentences
from eddyband.report.decision import Decision
from eddyband.report.gallery import ERROR_BAR_GROUP, gallery
from eddyband.report.summaries import study_summaries
from eddyband.report.summary import StudyTables


def report_page(
    plans: Sequence[FlowPlan],
    tables: StudyTables,
    flow_figures: Sequence[str],
    study_figures: Sequence[str],
    provenance: Mapping[str, Any],
    decision: Sequence[str] = (),
) -> str:
    """`flow_figures` has the folder of each plan's figures or none, and `study_figures` one or
    none. `decision` has its file and the folder of its figure, if the study makes one.
    """
    study = provenance["study"]
    summaries = study_summaries(tables)
    headlines = [summary for summary in summaries if summary.name.startswith("headline")]
    alone = len(tables.tables["trust"]) == 1
    sections: list[Row] = [
        {
            "flow": tables.rows("flows", flow=plan.name)[0],
            "notices": _notices(plan),
            "cautions": [row["sentence"] for row in tables.rows("cautions", flow=plan.name)],
            "groups": gallery(folder) if folder else {},
            "results": [_result(tables, trust) for trust in tables.rows("trust", flow=plan.name)],
        }
        for plan, folder in zip_longest(plans, flow_figures)
    ]
    sections.sort(key=lambda section: section["flow"]["synthetic"])
    if alone:  # its answers stand in for the headline, and no row needs its name
        summaries = [summary.without("Flow", "Setting") for summary in summaries]
        headlines = [each for each in summaries if each.name == "headline-scores"]
    summaries = [summary for summary in summaries if not summary.name.startswith("headline")]
    error_bar = [summary for summary in summaries if alone and summary.name in ERROR_BAR]
    error_bar_figures = sections[0]["groups"].pop(ERROR_BAR_GROUP, []) if alone else []
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = Path(__file__).with_suffix(".html").read_text(encoding="utf-8")
    cited = tables.published if any(summary.cites for summary in summaries) else None
    return environment.from_string(template).render(
        title=provenance["config"]["studies"][study]["title"] or study,
        decision=Decision.load(decision[0]) if decision else None,
        decision_figures=gallery(decision[1]).get("decision", []) if decision else [],
        alone=alone,
        headlines=headlines if alone or not decision else [],
        warnings=_warnings(tables, alone),
        sections=sections,
        error_bar=error_bar,
        error_bar_figures={each.name.rpartition("/")[2]: [each] for each in error_bar_figures},
        summaries=[summary for summary in summaries if summary not in error_bar],
        illustrations=gallery(study_figures[0]) if study_figures else {},
        citation=cited.citation if cited else "",
        provenance=provenance,
        config=yaml.safe_dump(
            provenance["config"], sort_keys=False, allow_unicode=True, default_flow_style=None
        ),
    )


def _result(tables: StudyTables, trust: Row) -> Row:
    """What the page shows of the ensemble with this row of trust.csv."""

    def rows(table: str) -> list[Row]:
        return tables.rows(table, flow=trust["flow"], setting=trust["setting"])

    return {
        "trust": trust,
        "answers": [Answer.of(row, trust) for row in rows("answers")],
        "members": members_text(trust),
        "budget": budget_sentence(rows("budget")),
        "grids": " ".join(grid_sentences(rows("grids"))),
        "validation": " ".join(validation_sentences(rows("validation_sums"))),
    }


def _warnings(tables: StudyTables, alone: bool) -> list[str]:
    """What a reader must know before trusting the headline. A lone ensemble has its verdict."""
    warnings = [
        f"{row['title']}: the reference is a solve with a planted correction. It is no LES or "
        "DNS, and shows that the method works, not that it predicts a real flow."
        for row in tables.rows("flows", synthetic=True)
    ]
    for flow, title in () if alone else tables.titles.items():
        if harmed := [row["setting"] for row in tables.rows("trust", flow=flow, verdict="no")]:
            warnings.append(
                f"{title}: the model of {', '.join(harmed)} is known to make this kind of flow "
                "worse. Rely on plain SST there."
            )
        if rows := tables.rows("novelty", flow=flow, mostly_new=True):
            fractions = ", ".join(f"{row['new']:.0f}% with {row['setting']}" for row in rows)
            warnings.append(
                f"{title}: much of this flow is new to the model (of the corrected cells, "
                f"{fractions}). Its error may well be larger than the band."
            )
    if failed := len(tables.rows("members", status="failed")):
        warnings.append(
            f"{failed} of {len(tables.tables['members'])} members failed, and are left out of "
            "every statistic. They are named under Provenance."
        )
    return warnings


def _notices(plan: FlowPlan) -> list[str]:
    """The notices of all stages about this flow."""
    fields = (read_header(path)["fields"] for path in plan.own_inputs)
    notices = [notice for each in fields for notice in each.get("notices", ())]
    if plan.measurements or plan.reference_table:
        notices += FlowResults.load(plan).measured.notes
    return list(dict.fromkeys(notices))
