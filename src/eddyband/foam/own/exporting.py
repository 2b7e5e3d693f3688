"""A case that its own solver runs with one member's closure."""

import shutil
from pathlib import Path

from eddyband.atomic import whole
from eddyband.fields import Coefficients, Correction
from eddyband.foam.applying.editing import DictionaryText
from eddyband.foam.applying.installing import install_closure
from eddyband.foam.applying.vetting import CONTROLS
from eddyband.foam.own.restart import Restart, latest_time, scale_prandtl, write_restart
from eddyband.foam.own.setup import SETUP, Setup
from eddyband.foam.reading.entries import number
from eddyband.foam.reading.layout import turbulence_file
from eddyband.foam.reading.source import Source
from eddyband.foam.result_cases import EXPORT_ITERATIONS, write_cell_fields

_ORIGIN = (
    "It comes from `eddyband export`, and starts from the nearest solve. kDeficit and bDelta are\n"
    "the source of k and the anisotropy that the member ends with. The solver reads neither."
)


def export_own_case(
    baseline_case: Path, target: Path, closure: Coefficients, ended_with: Correction, start: Restart
) -> None:
    Setup.read(baseline_case).require_its_openfoam()
    with whole(target) as case:
        shutil.copytree(baseline_case, case)
        (case / SETUP).unlink()
        write_restart(case, start)
        scale_prandtl(baseline_case, case, closure.prandtl)
        time, path = latest_time(case), case / CONTROLS
        fields = {
            "kDeficit": (ended_with.k_deficit, (0, 2, -3, 0, 0, 0, 0)),
            "bDelta": (ended_with.b_delta, (0,) * 7),
        }
        write_cell_fields(time, fields)
        duration = EXPORT_ITERATIONS * number(Source(case).read(path), "deltaT", path)
        controls = DictionaryText(path)
        controls.set("endTime", f"{float(time.name) + duration:.12g}")
        controls.set("writeControl", "runTime")
        controls.set("writeInterval", f"{duration:.12g}")
        controls.write()
        install_closure(case, [Path(turbulence_file(case))], closure, 1.0, _ORIGIN)
        (case / "case.foam").touch()
