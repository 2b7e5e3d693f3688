from pathlib import Path

from eddyband.config.keys import Convergence
from eddyband.dag.job import job
from eddyband.solve.own_model import solve_own_model

with job(globals()) as smk:
    solve_own_model(
        Path(smk.params.source).expanduser(),
        smk.params.allow_code,
        Convergence(**smk.params.convergence),
        Path(smk.log[0]),
    ).save(smk.output.solution)
