from functools import partial
from pathlib import Path

from eddyband.dag.job import job, solve_options
from eddyband.dag.provenance import checksum
from eddyband.ensemble.group import Group
from eddyband.ensemble.samples import group_corrections
from eddyband.fields import Correction
from eddyband.solve.member import Member
from eddyband.solve.propagation import Propagation

with job(globals()) as smk:
    propagation, group_file = Propagation(**solve_options(smk)), Path(smk.output.group_file)
    centre, mean = Member.load(smk.input.centre), Correction.load(smk.input.mean)
    params = dict(smk.params.items())
    params["code"].pop("repairs")  # why the job runs, which changes no solution
    members = range(int(smk.wildcards.first), int(smk.wildcards.last) + 1)
    Group(
        group_file,
        members,
        group_corrections(group_file.parents[1], members),
        context=f"{checksum(propagation.case)} {sorted(params.items())}",
        log=propagation.log,
    ).solve(partial(propagation.around, centre, mean))
