"""The designed solves of a flow, with a model that has not seen its family."""

import logging
from dataclasses import dataclass

from eddyband.ensemble.live.design import Design
from eddyband.ensemble.live.solvers import live_solver
from eddyband.ensemble.live.solving import for_designs, solve_centre, solve_design
from eddyband.errors import EddybandError
from eddyband.geometry.survey import Survey
from eddyband.model.live.trained import LiveModel
from eddyband.record import Record
from eddyband.solve.propagation import Propagation


@dataclass(frozen=True, eq=False)
class BlindSolves(Record):
    design: Design | None  #: None if the centre had no solution


def solve_blind(model: LiveModel, propagation: Propagation, survey: Survey) -> BlindSolves:
    with live_solver(for_designs(propagation)) as solver:
        try:
            centre = solve_centre(solver, model, survey.state)
            return BlindSolves(solve_design(solver, model, survey, centre))
        except EddybandError as error:
            logging.getLogger(__name__).warning("This flow counts as failed. %s", error)
            return BlindSolves(None)
