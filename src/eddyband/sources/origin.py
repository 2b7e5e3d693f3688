"""What the DAG must know of a flow before any job runs: the files behind it, and their content.

Checksums go into params, not paths into inputs. So putting an older file back reruns what depends
on it, while touching a file reruns nothing.
"""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from eddyband.errors import EddybandError
from eddyband.foam.converting.models import own_model
from eddyband.foam.importing import tracked
from eddyband.foam.own import copying
from eddyband.foam.reading import files
from eddyband.foam.reading.release import release_of
from eddyband.foam.reading.thickness import case_is_planar, stated_cells
from eddyband.sources.benchmark import DOWNLOADS, benchmark_case, benchmark_folder, manifest
from eddyband.sources.reference.case_fields import STRESS_FIELDS, reference_files
from eddyband.sources.reference.lines import require_table
from eddyband.sources.reference.table import has_stresses
from eddyband.sources.templates import Replica, Shape, template
from eddyband.sources.validation.files import DataSet, data_sets

_NAMED_REFERENCES = ("challenge:", "validation:")


@dataclass(frozen=True)
class Origin:
    """A flow's `source` and `reference`. A mistake in either is left for a job to explain."""

    source: str
    reference: str | None
    data: Path | None  #: the user's copy of the benchmark
    table_options: Mapping[str, Any] | None = None  #: how to read a reference that is a table

    @property
    def benchmark(self) -> str:
        """The name of the benchmark case, if it is one."""
        return self._named("benchmark")

    @property
    def own(self) -> bool:
        return not self.benchmark and not self._named("template")

    @property
    def downloads(self) -> list[str]:
        """The mark that the download rule leaves, if this flow needs it."""
        return self._marks(self.benchmark or self.case_data.name)

    @property
    def reference_downloads(self) -> list[str]:
        return self._marks(self.validation.name)

    @property
    def validation(self) -> DataSet:
        """The data set that is the reference. It has no name if there is none."""
        kind, _, name = (self.reference or "").partition(":")
        return DataSet(name if kind == "validation" else "", self.data)

    @cached_property
    def case_data(self) -> DataSet:
        """Likewise, the one that a template takes its grid, shape or inlet from."""
        with suppress(EddybandError):
            name = self._named("template")
            if name and isinstance(made := template(name, self.data), Replica):
                return made.data
        return DataSet("", self.data)

    @property
    def uses_data(self) -> bool:
        """Whether the case comes from the reference data."""
        return bool(self.benchmark or self.case_data.name)

    @property
    def scattered(self) -> bool:
        """Whether the reference has to be interpolated onto the mesh."""
        return self.reference not in (None, "fields", "twin")

    @cached_property
    def planar(self) -> bool:
        """Whether the mesh is one cell thick. Yes if it is unreadable: its job reports why."""
        with suppress(EddybandError, OSError):
            if self.own:
                return case_is_planar(self.folder()) is not False
            if name := self._named("template"):
                made = template(name)
                return not isinstance(made, Shape) or made.layers == 1
        return True

    @property
    def stated_cells(self) -> int | None:
        """The size of a user's mesh, if it can be read."""
        with suppress(EddybandError, OSError):
            return stated_cells(self.folder()) if self.own else None
        return None

    def folder(self) -> Path:
        if name := self.benchmark:
            return benchmark_folder(name, self.data)
        if name := self._named("template"):
            return template(name).folder
        return Path(self.source).expanduser()

    def absence(self, part: str) -> str | None:
        """The message if the `source` or the `reference` is not where the config puts it."""
        try:
            if part == "source" and not self.downloads and not self._named("template"):
                files.require_case(self.folder())
            data = self.case_data if part == "source" else self.validation
            if data.name and not self._marks(data.name):
                data.require()
            if part == "reference" and self._table:
                require_table(self._table)
        except EddybandError as error:
            return str(error)
        return None

    @cached_property
    def own_model(self) -> str:
        """The turbulence model of a user's case, if SST takes its place."""
        with suppress(EddybandError, OSError):
            return own_model(self.folder()) if self.own else ""
        return ""

    def case_checksums(self, whole: bool = False) -> dict[str, str]:
        """Of what the import reads, or of the `whole` that the case's own solver may."""
        with suppress(EddybandError, OSError):
            if self.downloads and self.benchmark:
                return {}  # pinned
            folder = self.folder()
            if name := self._named("template"):
                made = template(name)
                sums = _checksums(folder.parent, made.files) | _data_checksums(self.case_data)
                return sums | {"template": repr(made)}
            is_whole = whole or (self.own and self.own_model)
            read = copying.case_files(folder).values() if is_whole else tracked.case_files(folder)
            sums = _checksums(folder, list(read), whole)
            # A log may show the release, which decides how some entries are read.
            release = release_of(folder)
            return sums | ({"release": str(release)} if self.own else {})
        return {}

    def reference_checksums(self) -> dict[str, str]:
        with suppress(EddybandError, OSError):
            if self.reference == "fields" and not self.downloads:
                found = reference_files(self.folder()).values()
                return _checksums(self.folder(), [*map(files.on_disk, chain(*found))])
            if table := self._table:
                require_table(table)  # one past the limit is not to be loaded
                return {table.name: _scan(table, table.parent).checksum}
            return _data_checksums(self.validation)
        return {}

    @cached_property
    def can_invert(self) -> bool:
        """Whether the reference has stresses. Yes if it is unreadable: its job reports why."""
        with suppress(EddybandError, OSError):
            if self.reference == "fields" and (name := self.benchmark):
                return any(Path(file).name in STRESS_FIELDS for file in benchmark_case(name).files)
            if self.reference == "fields":
                return "tau" in reference_files(self.folder())
            if table := self._table:
                return has_stresses(table, self.table_options)
            return self.reference == "twin"
        return True

    @property
    def _table(self) -> Path | None:
        if self.reference and self.scattered and not self.reference.startswith(_NAMED_REFERENCES):
            return Path(self.reference).expanduser()
        return None

    def _marks(self, name: str) -> list[str]:
        known = name in manifest() or name in data_sets()
        return [f"{DOWNLOADS}/{name}.done"] if known and not self.data else []

    def _named(self, kind: str) -> str:
        return self.source.removeprefix(f"{kind}:") if self.source.startswith(f"{kind}:") else ""


def _data_checksums(data: DataSet) -> dict[str, str]:
    """Downloads are pinned, so only a copy of the user's can change."""
    paths = data.require() if data.name and data.data else []
    return {path.name: _scan(path, path.parent).checksum for path in paths}


def _checksums(case: Path, paths: list[Path], whole: bool = False) -> dict[str, str]:
    sums: dict[Path, str] = {}
    waiting = list(paths)
    by_macros = False
    while waiting:
        if (path := waiting.pop()).resolve() not in sums:
            scan = _scan(path, case, whole)
            sums[path.resolve()] = scan.checksum
            by_macros |= scan.by_macros
            found = (files.existing(file.parent, file.name, orig=True) for file in scan.mentioned)
            waiting += filter(None, found)
    if by_macros:  # rare, and slow: it takes reading them
        dictionaries = (path for path in paths if "polyMesh" not in path.parts)
        for file in (file for path in dictionaries for file in tracked.read_with(path, case)):
            sums[file.resolve()] = _scan(file, case).checksum
    root = f"{case.resolve()}/"
    return {str(path).removeprefix(root): sums[path] for path in sorted(sums)}


class _Scan(NamedTuple):
    checksum: str
    mentioned: tuple[Path, ...]
    by_macros: bool  #: whether it may bring in more files than those


def _scan(path: Path, case: Path, whole: bool = False) -> _Scan:
    status = path.stat()
    return _scan_version(
        path.absolute(), case.absolute(), whole, status.st_size, status.st_ctime_ns
    )


@cache
def _scan_version(path: Path, case: Path, whole: bool, *_version: int) -> _Scan:
    data = files.contents(path)
    checksum = hashlib.sha256(data).hexdigest()[:16]
    return _Scan(
        checksum, (*tracked.mentioned(data, path, case, whole),), tracked.names_by_macros(data)
    )
