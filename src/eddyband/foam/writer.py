"""Write OpenFOAM's dictionaries and lists as ASCII, or in binary for a large mesh."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

#: The components of each type that a list can hold.
COMPONENTS = {"label": 1, "scalar": 1, "vector": 3, "symmTensor": 6, "tensor": 9}

_KINDS = {width: kind for kind, width in COMPONENTS.items() if kind != "label"}
_ROWS_AT_ONCE = 50_000
_LARGE = 100_000  # cells
_BINARY = {"format": "binary", "arch": '"LSB;label=32;scalar=64"'}


def is_large(cells: int) -> bool:
    """Whether a mesh and its fields are written in binary. Small ones are kept readable."""
    return cells >= _LARGE


def fits_binary(entries: Mapping[str, Any]) -> bool:
    """In a binary file, OpenFOAM would take the text of a list such as `2 (a b)` for bytes."""
    for entry in entries.values():
        if isinstance(entry, Mapping):
            if not fits_binary(entry):
                return False
        elif isinstance(entry, tuple):
            words = ["" if isinstance(token, np.ndarray) else str(token) for token in entry]
            if any(a.isdecimal() and b.startswith(("(", "{")) for a, b in pairwise(words)):
                return False
    return True


def controls(iterations: int) -> dict[str, Any]:
    """A controlDict that writes the last iteration alone."""
    return {
        "application": "simpleFoam",
        "startFrom": "latestTime",
        "startTime": 0,
        "stopAt": "endTime",
        "endTime": iterations,
        "deltaT": 1,
        "writeControl": "timeStep",
        "writeInterval": iterations,
        "writeFormat": "ascii",
        "writePrecision": 17,
        "timePrecision": 9,
        "runTimeModifiable": "false",
    }


def write_dictionary(
    path: Path, content: Mapping[str, Any] | str, kind: str = "dictionary", binary: bool = False
) -> None:
    """Write entries, in which a plain string or number may stand for a value, or ready text."""
    header = {"version": 2.0, "format": "ascii", "class": kind, "object": path.name}
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)  # it may be a link, or read-only
    with path.open("w", encoding="latin-1") as file:
        file.writelines(lines({"FoamFile": (header | _BINARY) if binary else header}))
        file.write("\n")
        file.writelines([content, "\n"] if isinstance(content, str) else lines(content, "", binary))


def amend(dictionary: Path, entries: Mapping[str, object]) -> None:
    """Append entries, which OpenFOAM merges into those that are there."""
    with dictionary.open("a") as file:
        file.writelines(["\n", *lines(entries)])


def lines(entries: Mapping[str, Any], indent: str = "", binary: bool = False) -> Iterator[str]:
    for key, entry in entries.items():
        if isinstance(entry, Mapping):
            yield f"{indent}{key}\n{indent}{{\n"
            yield from lines(entry, indent + "    ", binary)
            yield f"{indent}}}\n"
        else:
            tokens = entry if isinstance(entry, tuple) else (entry,)
            yield f"{indent}{key} {' '.join(_spelled(token, binary) for token in tokens)};\n"


def listed(values: NDArray[Any], binary: bool = False) -> str:
    """An array as an OpenFOAM list. Every number reads back exactly."""
    if binary:
        data = values.astype("<i4" if values.dtype.kind == "i" else "<f8").tobytes()
        return f"{len(values)}\n({data.decode('latin-1')})\n" if len(values) else "0\n"
    row = "%r\n" if values.ndim == 1 else f"({' '.join(['%r'] * values.shape[1])})\n"
    blocks = (values[i : i + _ROWS_AT_ONCE] for i in range(0, len(values), _ROWS_AT_ONCE))
    body = "".join(row * len(block) % tuple(block.ravel().tolist()) for block in blocks)
    return f"{len(values)}\n(\n{body})\n"


def _spelled(token: Any, binary: bool) -> str:
    if not isinstance(token, np.ndarray):
        return str(token)
    kind = "label" if token.dtype.kind == "i" else _KINDS[token.shape[1] if token.ndim > 1 else 1]
    return f"List<{kind}>\n{listed(token, binary)}"
