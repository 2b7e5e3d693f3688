import shutil
from dataclasses import replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from eddyband.dag.job import job, solve_options
from eddyband.dag.provenance import checksum
from eddyband.ensemble.live.setting import applied_model, on_physics
from eddyband.ensemble.live.solvers import live_solver
from eddyband.ensemble.live.solving import Kept, for_designs, solve_design
from eddyband.fields import Baseline
from eddyband.geometry.survey import Given, Survey
from eddyband.mesh import Mesh
from eddyband.paths import DESIGNING
from eddyband.solve.member import Member
from eddyband.solve.propagation import Propagation

with job(globals()) as smk:
    baseline, centre = Baseline.load(smk.input.baseline), Member.load(smk.input.centre)
    model = on_physics(applied_model(smk.input.model, smk.params.gain), baseline)
    # Without the config's scales and probes, so that a change of those solves nothing again.
    given = Given.read({}, smk.input.summary)
    survey = Survey(Mesh.load(smk.input.mesh), baseline.state, given)
    context = f"{checksum(Path(smk.input.centre))} {sorted(smk.params.items())}"
    kept = Kept(Path(smk.output.design).with_name(DESIGNING), context)
    propagation = for_designs(Propagation(**solve_options(smk)))
    processes = smk.threads if propagation.ranks.count == 1 else 1
    propagation = replace(propagation, mem_mb=propagation.mem_mb / processes)
    with threadpool_limits(1), live_solver(propagation) as solver:
        solve_design(solver, model, survey, centre, kept, processes > 1).save(smk.output.design)
    shutil.rmtree(kept.folder, ignore_errors=True)
