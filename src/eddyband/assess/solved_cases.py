"""A study's flows as `decide` takes them."""

from collections.abc import Iterator, Sequence

from eddyband.assess.budget_rows import budget_of
from eddyband.assess.results import FlowResults
from eddyband.assess.trust import trust_rows
from eddyband.decide.solved import Solved
from eddyband.text import abridged


def as_solved(flow: FlowResults) -> Solved:
    (ensemble,) = flow.ensembles()
    slopes = budget_of(flow, ensemble).slopes
    return Solved(flow.title, flow.survey, flow.baseline, ensemble.statistics, slopes=slopes)


def doubts(flows: Sequence[FlowResults]) -> Iterator[str]:
    """A decision is no surer than the ensembles behind it."""
    verdicts = {f.title: row for f in flows for e in f.ensembles() for row in trust_rows(f, e)}
    if doubted := [title for title, row in verdicts.items() if row["verdict"] != "yes"]:
        why = verdicts[doubted[0]]["sentence"]
        yield f"Trust doubts {abridged(doubted)}. Of {doubted[0]}: {why}"
