# eddyband: a Bayesian correction to k-omega SST, propagated through OpenFOAM as an ensemble.

import atexit

from snakemake.utils import min_version

from eddyband.dag.start import before_running, name_reports, print_forecast

min_version("9.27")


include: "rules/common.smk"
include: "rules/cases.smk"
include: "rules/baseline.smk"
include: "rules/own.smk"
include: "rules/closure.smk"
include: "rules/learn.smk"
include: "rules/refine.smk"
include: "rules/ensemble.smk"
include: "rules/live.smk"
include: "rules/budget.smk"
include: "rules/train_live.smk"
include: "rules/calibrate.smk"
include: "rules/polar.smk"
include: "rules/assess.smk"
include: "rules/decide.smk"
include: "rules/report.smk"


atexit.register(name_reports, workflow, STUDIES)


onstart:
    before_running(workflow, OWN)
    print_forecast(workflow, CORRECTED, lambda flow: ORIGINS[flow].stated_cells)


for study in STUDIES:

    rule:
        name:
            study
        default_target: study == next(iter(CONFIG.studies))
        input:
            paths.REPORT.format(study=study),
        localrule: True
