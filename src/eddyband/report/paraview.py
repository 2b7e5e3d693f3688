"""An ensemble as an OpenFOAM case that ParaView opens."""

from pathlib import Path

from eddyband.arrays import Floats
from eddyband.ensemble.band import Band
from eddyband.ensemble.statistics import Statistics
from eddyband.fields import Mask
from eddyband.foam.result_cases import write_fields
from eddyband.geometry.survey import Survey
from eddyband.model.prediction import Prediction
from eddyband.report.answer_text import spread_text

# Powers of kg, m, s, K, mol, A and cd.
_VELOCITY = (0, 1, -1, 0, 0, 0, 0)
_ENERGY = (0, 2, -2, 0, 0, 0, 0)
_KELVIN = (0, 0, 0, 1, 0, 0, 0)
_NUMBER = (0, 0, 0, 0, 0, 0, 0)

_LEGEND = """\
...Mean  the mean of the members
...Std   their standard deviation
...Band  one sigma of the band, if the model has one
"""


def write_case(
    baseline_case: Path,
    target: Path,
    survey: Survey,
    statistics: Statistics,
    mask: Mask,
    prediction: Prediction,
    band: Band | None,
) -> None:
    fields = {
        "UMean": (statistics.mean.U, _VELOCITY),
        "UStd": (statistics.std.U, _VELOCITY),
        "kMean": (statistics.mean.k, _ENERGY),
        "kStd": (statistics.std.k, _ENERGY),
        "mask": (mask.inside.astype(float), _NUMBER),
    }
    if statistics.mean.T is not None and statistics.std.T is not None:
        fields |= {"TMean": (statistics.mean.T, _KELVIN), "TStd": (statistics.std.T, _KELVIN)}
    for name, dimensions in (("U", _VELOCITY), ("k", _ENERGY), ("T", _KELVIN)):
        if band and (sigma := band.sigma(name)) is not None:
            fields[f"{name}Band"] = (sigma, dimensions)
    if band:
        fields["novelty"] = (prediction.novelty, _NUMBER)
    on_walls: dict[str, Floats] = {}
    for name, of in survey.on_walls.items():
        on_walls |= {f"{name}Mean": of(statistics.mean), f"{name}Baseline": of(survey.state)}
        on_walls[f"{name}Std"] = statistics.sigmas[name]
        if band and (sigma := band.sigma(name)) is not None:
            on_walls[f"{name}Band"] = sigma
    write_fields(baseline_case, target, fields, survey.mesh.walls, on_walls)
    remark = f"{spread_text(band.magnification)}.\n" if band and band.magnification else ""
    if statistics.interpolation:
        remark = "With this live model, ...Std includes the misfit, and so equals ...Band.\n"
    (target / "fields.txt").write_text(_LEGEND + remark)
