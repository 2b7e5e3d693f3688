"""The data of the three-dimensional flows. Those of half a model are mirrored to y > 0."""

from collections import defaultdict

import numpy as np
import xlrd

from eddyband.arrays import Floats
from eddyband.sources.validation.files import Columns, DataSet

BUILDING_WIDTH = 0.08  # metres
_AHMED_SPEED = 40.0
#: Of the whole body, less its stilts: Ahmed, Ramm and Faltin (1984), at a higher Reynolds number.
_AHMED_DRAG = {"ahmed_25": 0.285, "ahmed_35": 0.26}


def ahmed_zones(data: DataSet) -> dict[str, Columns]:
    """By their planes. Beside the slant, only U and W were measured."""
    sheet = xlrd.open_workbook(data.path("Ahmed_*.xls")).sheet_by_index(0)
    planes: dict[str, list[list[float]]] = defaultdict(list)
    title = ""
    for first, *others in map(sheet.row_values, range(sheet.nrows)):
        if isinstance(first, float):
            planes[title].append([first, *(x if x != "" else np.nan for x in others[:8])])
        elif "plane" in first:
            title = first.partition("(")[0].strip()
    zones = {}
    for title, rows in planes.items():
        table = np.array(rows)
        k = np.sum((table[:, 6:] / _AHMED_SPEED) ** 2, axis=1) / 2
        zones[title] = _mirrored(table[:, :3] / 1000, table[:, 3:6] / _AHMED_SPEED, k)
    return zones | {"drag": {"cd": np.array([_AHMED_DRAG[data.name]])}}


def ohlsson_zones(data: DataSet) -> dict[str, Columns]:
    zones = {}
    for path in data.require():
        table = np.loadtxt(path)[1:-1]  # without the walls
        columns = dict(zip(("x", "y", "z", "u", "v", "w", "k"), table.T, strict=False))
        zones[f"x/H = {round(table[0, 0])}"] = columns
    return zones


def building_zones(data: DataSet) -> dict[str, Columns]:
    zones = {}
    sheets = xlrd.open_workbook(data.path("*.xls")).sheets()[2:]
    for title, sheet in zip(("y/b = 0", "z/b = 0.125", "z/b = 1.25"), sheets, strict=True):
        table = np.array([sheet.row_values(row, start_colx=1) for row in range(2, sheet.nrows)])
        if title.startswith("z"):  # the last sheet repeats the height of the one before
            table[:, 2] = float(title.split()[-1])
        zones[title] = _mirrored(BUILDING_WIDTH * table[:, :3], table[:, 3:6], table[:, 9])
    return zones


def building_inflow(data: DataSet) -> tuple[Floats, Floats, Floats]:
    """z, U and k."""
    sheet = xlrd.open_workbook(data.path("*.xls")).sheet_by_name("Inflow")
    z, u, k = (np.array(sheet.col_values(column, start_rowx=2)) for column in (1, 2, 6))
    return BUILDING_WIDTH * z, u, k


def _mirrored(places: Floats, U: Floats, k: Floats) -> Columns:
    (x, y, z), (u, v, w) = places.T, U.T
    return {"x": x, "y": np.abs(y), "z": z, "u": u, "v": np.where(y < 0, -v, v), "w": w, "k": k}
