"""A live model's ensemble on synthetic flows, whose answer to each mode is a formula."""

from dataclasses import replace

import numpy as np
from live_models import constant_model
from synthetic_study import box, converged, failed, state

from eddyband.ensemble.live.design import DesignedSolve
from eddyband.ensemble.live.designing import THOROUGH, designed
from eddyband.ensemble.live.statistics import LiveStatistics
from eddyband.fields import Baseline, Mask
from eddyband.geometry.survey import Given, Survey

MESH = box(nx=64, ny=5)
SURVEY = Survey(MESH, state(MESH), Given(velocity=1, probes=[(7.0625, 1.8, 0)]))
BASELINE = Baseline(SURVEY.state, 1e-4, MESH.wall_distance, *[np.zeros((MESH.cells, 3))] * 4)
MASK = Mask(MESH.centres[:, 1] < 1)


def flow(answer, shift=0.0):
    """Ux and the reattachment move by `answer` of the gain. The second mode acts as `shift` of
    the gain does, and the third raises k alone."""

    def solved(drawn):
        if (value := answer(drawn[0] + shift * drawn[1])) is None:
            return failed(0)
        solution = state(MESH, 0.05 * value, 5 + 0.4 * value)
        return converged(0, replace(solution, k=solution.k * (1 + 0.05 * drawn[2])))

    return solved


def results(solved, effort=THOROUGH, foldable=None, **changes):
    """With modes that are `foldable`, a solve that is optional fails."""

    def solve(_, wanted, optional=()):
        dear = optional if foldable else ()
        members = [failed(0) if i in dear else solved(each) for i, each in enumerate(wanted)]
        return list(map(DesignedSolve, wanted, members))

    model, centre = constant_model(**changes), solved(np.zeros(3))
    design = designed(model, SURVEY, centre, solve, effort, foldable=foldable or {})
    return LiveStatistics(SURVEY, BASELINE, MASK, design)
