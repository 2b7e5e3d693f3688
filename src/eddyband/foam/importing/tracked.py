"""The files that the import of a case reads, found without importing it."""

import re
from collections.abc import Iterator
from pathlib import Path

from eddyband.foam.reading import files
from eddyband.foam.reading.lenient import LenientReader

# Each starts with plain text, which is found quickly even in the files of a large mesh.
_INCLUDE = re.compile(rb'#s?include(?:IfPresent)?\s*"([^"\n\0]+)"')
_TABLE = re.compile(rb'file(?:Name)?\s*"([^"\n\0]+)"')
_CONFIGURED = re.compile(rb"(#include(?:Func|Constraint|Model))\s+([\w.-]+)")
_OTHER_FILE = re.compile(rb"\$[A-Za-z.{/][\w.${}/]{0,200}!\w")  # the Foundation's $file!entry
_MACRO = re.compile(rb"\$(?!\{?FOAM_CASE\b)")


def case_files(case: Path) -> list[Path]:
    """All that the import reads, but for what those files mention."""
    found = [files.existing(case, name, orig=True) for name in files.DICTIONARIES]
    found += [files.existing(case, files.OLD_TURBULENCE)]
    for time in files.latest(case, *files.FIELDS):
        found += [files.existing(time, name, orig=True) for name in files.FIELDS]
        found += [files.mesh_file(time, name) for name in (*files.MESH_FILES, *files.ADDRESSING)]
        found += sorted(files.on_disk(time).glob("uniform/*Properties*"))
    found += [path for path in (case / files.BOUNDARY_DATA).glob("*/**/*") if path.is_file()]
    wanted = (path for path in found if path and not path.name.startswith("functionObject"))
    return list(dict.fromkeys(map(files.on_disk, wanted)))


def mentioned(data: bytes, path: Path, case: Path, whole: bool = False) -> Iterator[Path]:
    """The files that a file with this content brings in. Some may be missing."""
    for name in _INCLUDE.findall(data):
        yield files.included(name.decode(errors="replace"), path, case)
    for name in _TABLE.findall(data):
        yield files.named(name.decode(errors="replace"), case)
    for directive, name in _CONFIGURED.findall(data):
        file = files.existing(case / files.CONFIGURED[directive.decode()], name.decode())
        is_used = whole or directive != b"#includeFunc"  # the import uses forceCoeffs alone
        if file and (is_used or re.search(b"force|Aref", files.contents(file))):
            yield file


def names_by_macros(data: bytes) -> bool:
    """Whether only reading a file can tell which others it brings in."""
    return any(map(_MACRO.search, _INCLUDE.findall(data))) or bool(_OTHER_FILE.search(data))


def read_with(path: Path, case: Path) -> list[Path]:
    """The files that reading this one opens."""
    reader = LenientReader(case, skip={"functions"}, foundation=True)
    reader.resolvable(str(path.absolute()))
    return reader.seen
