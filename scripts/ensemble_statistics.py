from dataclasses import replace

from eddyband.dag.job import job
from eddyband.ensemble.statistics import ensemble_statistics
from eddyband.ensemble.store import read_members
from eddyband.fields import Baseline
from eddyband.geometry.survey import Given, Survey
from eddyband.mesh import Mesh
from eddyband.solve.member import Member

with job(globals()) as smk:
    given = Given.read(smk.params.given, smk.input.summary)
    survey = Survey(Mesh.load(smk.input.mesh), Baseline.load(smk.input.baseline).state, given)
    members, centre = read_members(smk.input.groups), Member.load(smk.input.centre)
    statistics = ensemble_statistics(survey, members, smk.params.max_failed, centre)
    replace(statistics, designed=bool(smk.params.designed)).save(smk.output.statistics)
