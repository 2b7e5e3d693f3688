"""The time series that a case's function objects wrote in one run."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from eddyband.arrays import Floats

_CELL = re.compile(r"\([^()]*\)|\S+")  # a vector, or a word
_COMPONENTS = {3: "x y z", 6: "xx xy xz yy yz zz", 9: "xx xy xz yx yy yz zx zy zz"}
_GROUP = re.compile(r"(\w+)\((\w+(?: \w+)+)\)")  # of the Foundation's: forces(pressure viscous)
_UNIT = re.compile(r" \[[^\]]*\]")
_PLACES = re.compile(r"location|processor|cell$")  # of an extreme, which jump and have no band
_OUTSIDE = 1e100  # a probe that is not in the mesh reads more


@dataclass(frozen=True)
class Series:
    #: (m, 2) times and values, by the function object's name and the column
    columns: dict[tuple[str, ...], Floats]

    @classmethod
    def read(cls, case: Path) -> Self:
        rows: dict[tuple[str, ...], list[tuple[float, float]]] = defaultdict(list)
        for folder in sorted(case.glob("postProcessing/*/*")):
            paths = sorted(path for path in folder.glob("*") if path.is_file())
            for path in paths:
                for time, column, value in _values(path, by_file=len(paths) > 1):
                    rows[folder.parent.name, column].append((time, value))
        return cls({key: np.array(values) for key, values in rows.items()})

    def values(self, keys: tuple[tuple[str, ...], ...], span: Floats | None = None) -> Floats:
        """The last of each, or its mean over a `span` of time in which it has values."""

        def value(rows: Floats) -> float:
            within = [] if span is None else rows[(rows[:, 0] > span[0]) & (rows[:, 0] <= span[1])]
            return float(np.mean(within, axis=0)[1] if len(within) else rows[-1, 1])

        return np.array([value(self.columns[k]) if k in self.columns else np.nan for k in keys])


def _values(path: Path, by_file: bool) -> Iterator[tuple[float, str, float]]:
    """A row's words, such as the name of a patch, tell it from the others of its time."""
    header: list[str] = []
    for line in path.read_text(errors="replace").splitlines():
        cells = _CELL.findall(_ungrouped(line).removeprefix("#"))
        if line.startswith("#"):
            header = cells[1:] if cells[:1] == ["Time"] else header
        elif cells and (time := _number(cells[0])) is not None:
            is_named = len(header) == len(cells) - 1
            names = header if is_named else [f"{path.stem}[{n}]" for n in range(len(cells) - 1)]
            words = [path.stem] * (by_file and is_named)
            words += [cell for cell in cells[1:] if _number(cell.strip("()").split()[0]) is None]
            for name, cell in zip(names, cells[1:], strict=True):
                for column, value in _components(name, cell):
                    if not _PLACES.match(column) and abs(value) < _OUTSIDE:
                        yield time, " ".join([*words, column]), value


def _ungrouped(line: str) -> str:
    """With a column for each vector of a group, and none for a unit."""
    if line.startswith("#"):
        line = _UNIT.sub("", line)
        return _GROUP.sub(lambda of: " ".join(f"{of[1]}_{part}" for part in of[2].split()), line)
    return line.replace("((", "(").replace("))", ")")


def _components(name: str, cell: str) -> Iterator[tuple[str, float]]:
    values = [_number(word) for word in cell.strip("()").split()]
    names = name.strip("()").split() if name.startswith("(") else [name]
    if len(names) != len(values):
        suffixes = _COMPONENTS.get(len(values), "").split() or map(str, range(len(values)))
        names = [f"{name}_{suffix}" for suffix in suffixes]
    yield from ((n, v) for n, v in zip(names, values, strict=True) if v is not None)


def _number(word: str) -> float | None:
    try:
        return float(word)
    except ValueError:
        return None
