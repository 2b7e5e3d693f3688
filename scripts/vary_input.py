from eddyband.config.inputs import size_of
from eddyband.dag.job import job, solve_options
from eddyband.decide.inputs import solve_varied
from eddyband.ensemble.live.setting import applied_model
from eddyband.mesh import Mesh
from eddyband.solve.member import Member
from eddyband.solve.propagation import Propagation

with job(globals()) as smk:
    solve_varied(
        smk.wildcards.varied,
        size_of(smk.params.size),
        Propagation(**solve_options(smk)),
        Mesh.load(smk.input.mesh),
        applied_model(smk.input.model, smk.params.gain).centre,
        Member.load(smk.input.centre),
    ).save(smk.output.varied)
