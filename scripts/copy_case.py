from pathlib import Path

from eddyband.dag.job import job
from eddyband.sources.benchmark import data_folder
from eddyband.sources.importer import folder_of, write_summary
from eddyband.sources.own_copy import copy_flow

with job(globals()) as smk:
    with folder_of(smk.params.source, data_folder(smk.params.data)) as folder:
        case, log = Path(smk.output.case), Path(smk.log[0])
        summary, mesh = copy_flow(folder, smk.params.allow_code, case, log)
    mesh.save(smk.output.mesh)
    write_summary(Path(smk.output.summary), smk.params.source, summary)
