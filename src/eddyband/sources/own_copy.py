"""Copy a flow for its own solver, and have that solver try it."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from eddyband.arrays import Floats
from eddyband.atomic import whole
from eddyband.errors import EddybandError
from eddyband.foam.applying.vetting import CONTROLS, MODELS
from eddyband.foam.converting.case import convert
from eddyband.foam.converting.models import SCALE_FIELDS, own_model, turbulence_model
from eddyband.foam.mesh_arrays import mesh_in, prescribing_key
from eddyband.foam.own.copying import copy_case
from eddyband.foam.own.functions import series_among, without_field
from eddyband.foam.own.restart import latest_time, read_restart
from eddyband.foam.own.running import ONE_STEP, runner
from eddyband.foam.own.tools import RunFailedError
from eddyband.foam.own.vetting import naming_a_mismatch, vet
from eddyband.foam.reading.entries import section, text
from eddyband.foam.reading.polymesh import read_patches
from eddyband.foam.reading.scanner import Scanner
from eddyband.foam.reading.source import Source, rewrite
from eddyband.foam.reading.volfield import stated_values
from eddyband.mesh import Mesh
from eddyband.text import listed


def copy_flow(folder: Path, allow_code: bool, case: Path, log: Path) -> tuple[dict[str, Any], Mesh]:
    """Write `case`, with k-omega SST. Returns its summary and its mesh."""
    source = Source(folder, allow_code)
    summary = vet(source)
    with naming_a_mismatch(folder), whole(case) as copy:
        copy_case(source, copy, log)
        try:
            notices = convert(copy)
        except EddybandError as error:
            raise EddybandError(str(error).replace(str(copy), str(folder))) from None
        if (scale := SCALE_FIELDS.get(own_model(folder), "omega")) != "omega":
            controls = Source(copy).read(path := copy / CONTROLS)
            functions = without_field(section(controls, "functions"), scale)
            rewrite(path, controls | {"functions": functions}, path)
        with runner(copy, log) as on:
            try:
                record, _ = on.run(read_restart(copy), None, ONE_STEP, geometry=True)
            except RunFailedError as error:
                raise EddybandError(f"{folder} fails in its first iteration. {error}.") from None
            prescribed = _prescribed(latest_time(on.folder) / "U")
        notices += _on_silent_monitors(copy, {name for name, *_ in record.series.columns})
        coefficients: dict[str, Any] = next(iter(summary["force_coefficients"]), {})
        density = record.typical_density and coefficients.get("rhoInf")
        replace(on.setup, monitors=tuple(record.series.columns), density=density).write(copy)
        names = [patch.name for patch in read_patches(Scanner(copy / "constant/polyMesh/boundary"))]
    notices = list(dict.fromkeys([*notices, *source.notices]))
    facts = summary | {"notices": notices, "own_model": own_model(folder)}
    if turbulence_model(folder) in MODELS.values():
        notices.append("The case has the closure already. That is taken out, to begin from SST.")
        facts["was_applied"] = True
    is_closed = not record["inflow"].any() and not record["periods"].any()  # so it drifts nowhere
    return facts, mesh_in(record, names, prescribed, np.zeros(3) if is_closed else None)


def _on_silent_monitors(copy: Path, heard: set[str]) -> list[str]:
    functions = section(Source(copy).read(copy / CONTROLS), "functions")
    if not (silent := [name for name in series_among(functions) if name not in heard]):
        return []
    return [f"There are no values of {listed(silent)}. Check the names of its fields and places."]


def _prescribed(path: Path) -> dict[str, Floats]:
    """From the U that a solver wrote, which names each patch."""
    found = {}
    for name, condition in section(Source(path.parents[1]).read(path), "boundaryField").items():
        if isinstance(condition, dict):
            entry = condition.get(prescribing_key(text(condition, "type")))
            if entry and len(values := stated_values(entry, str(path))):
                found[name] = values
    return found
