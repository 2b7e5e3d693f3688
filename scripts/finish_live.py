from dataclasses import replace

from eddyband.assess.left_out import left_out_table
from eddyband.assess.left_out_differences import differences_table
from eddyband.atomic import whole
from eddyband.dag.job import job
from eddyband.learn.live.calibration import calibrated, read_left_out
from eddyband.model.live.trained import LiveModel

with job(globals()) as smk:
    flows = read_left_out(smk.input.left_out, smk.params.flows)
    model = calibrated(LiveModel.load(smk.input.model), flows)
    model = replace(model, evidence=replace(model.evidence, misses=smk.params.misses))
    for path in smk.output.models:
        model.save(path)
    with whole(smk.output.table) as scratch:
        left_out_table(flows).to_csv(scratch, index=False)
    with whole(smk.output.differences) as scratch:
        differences_table(flows, model.likeness).to_csv(scratch, index=False)
