"""The answers of the turbulence model that SST has replaced."""

from dataclasses import replace

from eddyband.assess.results import FlowResults
from eddyband.ensemble.separations import POINTS
from eddyband.fields import KINEMATIC, FlowState
from eddyband.geometry.bubble import find_bubbles, same_bubble
from eddyband.geometry.quantities import Gauges
from eddyband.solve.member import Member


def own_answers(flow: FlowResults) -> dict[str, float]:
    """By name, with each bubble's ends in x/H. Nothing if that model gave no solution."""
    if not (state := _own_state(flow)):
        return {}
    survey = flow.survey
    answers = Gauges(survey).read(state)
    if line := survey.main_line:
        bubbles = find_bubbles(line, line.shear(state))
        bubble = same_bubble(survey.bubble, bubbles) if survey.bubble.length else None
        ends = {point: getattr(bubble, point, None) for point in POINTS}
        answers |= {point: x / flow.length for point, x in ends.items() if x is not None}
    return answers


def _own_state(flow: FlowResults) -> FlowState | None:
    path, of_sst = flow.plan.files.get("own_model"), flow.baseline.state
    state = Member.load(path).state if path else None
    # The import may have taken a wall for an opening.
    if not state or len(state.wall_shear) != len(of_sst.wall_shear):
        return None
    factor = (state.density or 1) / flow.survey.density
    return replace(state, **{name: factor * getattr(state, name) for name in KINEMATIC})
