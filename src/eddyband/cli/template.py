"""`eddyband template`: one of our own cases as a plain folder, with its measurements as tables."""

import os
import re
import tempfile
from pathlib import Path

import numpy as np

from eddyband.atomic import whole
from eddyband.errors import EddybandError
from eddyband.foam.install import installed_line
from eddyband.foam.own.vetting import can_run
from eddyband.foam.reading.layout import solver_of
from eddyband.foam.writer import amend
from eddyband.sources.benchmark import data_folder
from eddyband.sources.download import download
from eddyband.sources.templates import Replica, template
from eddyband.sources.validation.files import DataSet, data_sets
from eddyband.sources.validation.measurements import measured_zones

MEASURED = "measured"


def write_template(name: str, out: Path) -> None:
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise EddybandError(f"{out} exists, and is never overwritten. Name a new folder.")
    name, made = name.removeprefix("template:"), template(name.removeprefix("template:"))
    needed = {name, made.data.name if isinstance(made, Replica) else ""} & data_sets().keys()
    with tempfile.TemporaryDirectory() as scratch, whole(out) as case:
        if not (data := data_folder(None)):
            data = Path(scratch)
            for data_set in needed:
                download(data_set, data, os.environ.get("EDDYBAND_DATA_URL"))
        template(name, data).write(case)
        if (line := installed_line()).runner and can_run(case):
            amend(case / "system/controlDict", {line.solver_keys[0]: solver_of(case)})
        zones = measured_zones(DataSet(name, data)) if name in needed else {}
        for title, columns in zones.items():
            (case / MEASURED).mkdir(exist_ok=True)
            table = case / MEASURED / f"{re.sub(r'[^a-z0-9.-]+', '_', title.lower())}.csv"
            header = f"# {title}\n{','.join(columns)}"
            np.savetxt(
                table, np.column_stack([*columns.values()]), "%.6g", ",", header=header, comments=""
            )
    print(f"Wrote {out}." + f" Its data are in {out / MEASURED}." * bool(zones))
