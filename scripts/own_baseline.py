import json
from dataclasses import replace
from functools import partial
from pathlib import Path

from eddyband.dag.job import job, solve_options
from eddyband.solve.by_own_solver import converge_own_baseline
from eddyband.solve.own_model import start_from_own_model
from eddyband.solve.propagation import Propagation

with job(globals()) as smk:
    is_converted = bool(json.loads(Path(smk.input.summary).read_bytes())["own_model"])
    to = replace(Propagation(**solve_options(smk)), case=Path(smk.output.case))
    copy = Path(smk.input.case)
    other_start = partial(start_from_own_model, copy, to) if is_converted else None
    converge_own_baseline(copy, to, is_converted, other_start).save(smk.output.baseline)
