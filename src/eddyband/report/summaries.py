"""The summaries of a study, in the order in which they are read."""

from eddyband.report import (
    answer_summaries,
    budget_summaries,
    flow_summaries,
    model_summaries,
    validation_summaries,
)
from eddyband.report.summary import StudyTables, Summary


def study_summaries(tables: StudyTables) -> list[Summary]:
    """Those that have rows, the headlines first."""
    tables = tables.without_repeats()
    summaries = [
        answer_summaries.headline(tables),
        answer_summaries.headline_scores(tables),
        validation_summaries.side_by_side(tables),
        budget_summaries.budget(tables),
        budget_summaries.grids(tables),
        budget_summaries.validation(tables),
        answer_summaries.regimes(tables),
        answer_summaries.heat_and_machines(tables),
        answer_summaries.monitors(tables),
        answer_summaries.forces(tables),
        answer_summaries.separations(tables),
        budget_summaries.quantities(tables),
        flow_summaries.features(tables),
        *flow_summaries.errors(tables),
        answer_summaries.other_errors(tables),
        *flow_summaries.coverage(tables),
        flow_summaries.bands(tables),
        flow_summaries.stage_change(tables),
        flow_summaries.screening(tables),
        flow_summaries.challenge(tables),
        model_summaries.apriori(tables),
        model_summaries.components(tables),
        model_summaries.novelty(tables),
        *model_summaries.left_out(tables),
        model_summaries.setup(tables),
        validation_summaries.baselines(tables),
        model_summaries.inversion(tables),
        model_summaries.basis(tables),
        *model_summaries.training(tables),
    ]
    return [summary for summary in summaries if summary.rows]
