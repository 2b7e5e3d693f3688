import json
from dataclasses import replace
from pathlib import Path

from eddyband.dag.job import job, solve_options
from eddyband.solve.by_own_solver import converge_own_baseline
from eddyband.solve.propagation import Propagation

with job(globals()) as smk:
    is_converted = bool(json.loads(Path(smk.input.summary).read_bytes())["own_model"])
    to = replace(Propagation(**solve_options(smk)), case=Path(smk.output.case))
    converge_own_baseline(Path(smk.input.case), to, is_converted).save(smk.output.baseline)
