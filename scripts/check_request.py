from pathlib import Path

from eddyband.dag.job import job
from eddyband.decide.grids import require_one_design
from eddyband.decide.inputs import require_input
from eddyband.geometry.samples import Samples
from eddyband.mesh import Mesh

with job(globals()) as smk:
    flow, meshes = smk.params.flow, list(map(Mesh.load, smk.input.meshes))
    Samples(meshes[0], flow["probes"], flow["lines"]).require_in_the_fluid()
    for name in filter(flow["uncertain"].get, flow["uncertain"]):
        require_input(Path(smk.input.case), meshes[0], name, flow["source"])
    require_one_design(meshes, [flow["source"], *flow["grids"]])
