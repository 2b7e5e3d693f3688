from dataclasses import replace
from pathlib import Path

from eddyband.dag.job import job, solve_options
from eddyband.decide.steps import Step
from eddyband.decide.sweep import step_to
from eddyband.ensemble.live.setting import applied_model
from eddyband.mesh import Mesh
from eddyband.solve.propagation import Propagation

with job(globals()) as smk:
    step_to(
        smk.params.angle,
        Path(smk.input.case),
        Mesh.load(smk.input.mesh),
        Step.load(smk.input.inwards[0]).as_start if smk.input.inwards else None,
        applied_model(smk.input.model, smk.params.gain),
        replace(Propagation(**solve_options(smk)), case=Path(smk.output.case)),
    ).save(smk.output.step)
