"""The grid convergence index from three meshes, held to the answer on a fourth and finer one.

docs/background/error-budget.md has the figures.
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from eddyband import load_model
from eddyband.config.keys import Convergence
from eddyband.decide.grids import cell_size, grid_error
from eddyband.ensemble.live.solvers import live_solver
from eddyband.foam.importing.case import read_case
from eddyband.foam.mesh_arrays import read_mesh
from eddyband.geometry.quantities import Gauges
from eddyband.geometry.survey import Given, Survey
from eddyband.model.live.trained import LiveModel
from eddyband.solve.baseline import converge_baseline
from eddyband.solve.propagation import Propagation
from eddyband.sources.templates import Shape, template

#: Of a template's cells in each direction: the one to be judged, and then the three that judge it.
FACTORS = (2.25, 1.5, 1, 2 / 3)
_WANTED = ("dp@all", "Cpr@all", "Cf@all", "Fx@all")


def answers(name: str, factor: float, folder: Path) -> pd.Series:
    shape, model = template(name), load_model("live")
    assert isinstance(shape, Shape)
    assert isinstance(model, LiveModel)
    columns, rows = (round(factor * count) for count in shape.cells)
    replace(shape, cells=(columns, rows)).write(folder / "source")
    read_case(folder / "source").write(folder / "imported")
    on = Propagation(folder / "baseline", folder / "log", Convergence())
    baseline = converge_baseline(folder / "imported", on.case, on.convergence, on.log).state
    with live_solver(on) as solver:
        centre = solver.centre(model.centre, baseline).state
    assert centre
    mesh = read_mesh(on.case)
    found: dict[tuple[str, str], float] = {}
    for solution, state in (("SST", baseline), ("corrected", centre)):
        survey = Survey(mesh, state, Given(length=1, velocity=1))
        named = Gauges(survey).read(state)
        found |= {(solution, each): named[each] for each in _WANTED if each in named}
        if survey.bubble.reattachment:
            found[solution, "reattachment"] = survey.bubble.reattachment
    return pd.Series(found, name=cell_size(mesh))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("templates", nargs="*", default=["step", "plate"])
    tables = {}
    for name in parser.parse_args().templates:
        meshes = []
        for factor in FACTORS:
            with tempfile.TemporaryDirectory() as folder:
                meshes.append(answers(name, factor, Path(folder)))
        table, rows = pd.concat(meshes, axis=1), {}
        for key, values in table.iterrows():
            finest, *others = values
            error = grid_error(np.array(table.columns[1:]), np.array(others))
            rows[key] = vars(error) | {"value": others[0], "finest": finest}
            rows[key]["inside"] = abs(finest - others[0]) <= error.index
        tables[name] = pd.DataFrame(rows).T.infer_objects()
    print(pd.concat(tables).to_string(float_format="%.4g"))


if __name__ == "__main__":
    main()
