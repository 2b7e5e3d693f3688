import json
from dataclasses import replace
from functools import partial
from pathlib import Path

from eddyband.dag.job import job, solve_options
from eddyband.solve.by_own_solver import converge_own_baseline
from eddyband.solve.own_model import start_from_own_model
from eddyband.solve.propagation import Propagation

with job(globals()) as smk:
    summary = json.loads(Path(smk.input.summary).read_bytes())
    is_converted = bool(summary["own_model"])
    is_a_guess = is_converted or "was_applied" in summary
    to = replace(Propagation(**solve_options(smk)), case=Path(smk.output.case))
    copy = Path(smk.input.case)
    other_start = partial(start_from_own_model, copy, to) if is_converted else None
    converge_own_baseline(copy, to, is_a_guess, other_start).save(smk.output.baseline)
