from pathlib import Path

from eddyband.dag.job import job
from eddyband.foam.inspecting import inspect
from eddyband.mesh import Mesh

with job(globals()) as smk:
    inspect(Path(smk.input.case), Mesh.load(smk.input.mesh).centres).save(smk.output.inspection)
