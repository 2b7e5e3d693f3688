from eddyband.dag.job import job, solve_options
from eddyband.ensemble.live.setting import applied_model
from eddyband.ensemble.live.solvers import live_solver
from eddyband.ensemble.live.solving import solve_centre
from eddyband.fields import Baseline
from eddyband.solve.propagation import Propagation

with job(globals()) as smk:
    model = applied_model(smk.input.model, smk.params.gain)
    with live_solver(Propagation(**solve_options(smk))) as solver:
        solve_centre(solver, model, Baseline.load(smk.input.baseline).state).save(smk.output.centre)
