"""All that the rules of a live model do for one flow, in one process and without files."""

from eddyband.ensemble.live.setting import on_physics
from eddyband.ensemble.live.solvers import live_solver
from eddyband.ensemble.live.solving import for_designs, solve_centre, solve_design
from eddyband.ensemble.live.statistics import LiveStatistics
from eddyband.fields import Baseline, Mask
from eddyband.geometry.survey import Survey
from eddyband.model.live.trained import LiveModel
from eddyband.solve.propagation import Propagation


def solve_flow(
    model: LiveModel, propagation: Propagation, survey: Survey, baseline: Baseline, mask: Mask
) -> LiveStatistics:
    model = on_physics(model, baseline)
    with live_solver(for_designs(propagation)) as solver:
        centre = solve_centre(solver, model, baseline.state)
        return LiveStatistics(survey, baseline, mask, solve_design(solver, model, survey, centre))
