from pathlib import Path

from eddyband.config.keys import Convergence
from eddyband.dag.job import job, job_ranks
from eddyband.fields import Reference
from eddyband.mesh import Mesh
from eddyband.solve.baseline import converge_baseline, reference_speed

with job(globals()) as smk:
    case, speed = Path(smk.input.case), None
    if smk.params.flow["flow_rate"] == "reference":
        reference = Reference.load(smk.input.reference) if smk.input.reference else None
        mesh = Mesh.load(smk.input.mesh)
        speed = reference_speed(case, mesh, reference, smk.params.flow["discharge"])
    converge_baseline(
        case,
        Path(smk.output.case),
        Convergence(**smk.params.convergence),
        Path(smk.log[0]),
        mem_mb=smk.resources.mem_mb,
        mean_speed=speed,
        ranks=job_ranks(smk),
    ).save(smk.output.baseline)
