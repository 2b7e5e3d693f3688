"""A case folder that is only ever read."""

import re
import tempfile
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from eddyband.foam.install import find_openfoam, installed_line
from eddyband.foam.reading.dictionary import Reader
from eddyband.foam.reading.entries import Entries
from eddyband.foam.reading.files import existing, head
from eddyband.foam.reading.release import Release, release_of
from eddyband.foam.reading.scanner import Scanner
from eddyband.foam.reading.values import CodeError
from eddyband.foam.tools import run_tool
from eddyband.foam.writer import fits_binary, is_large, write_dictionary


@dataclass(frozen=True)
class Source:
    folder: Path
    allow_code: bool = False
    notices: list[str] = field(default_factory=list)  #: what the user should hear of the import

    @cached_property
    def release(self) -> Release:
        """As which the case is read. The Foundation's OpenFOAM takes every case for its own."""
        if installed_line().is_foundation:
            return Release(True, int(find_openfoam().version), "that is installed")
        return release_of(self.folder)

    def optional(self, *names: str) -> Path | None:
        """The first of these files that the case's own release would find."""
        return existing(self.folder, *names, orig=self.release.foundation)

    def note(self, notice: str) -> None:
        if notice not in self.notices:
            self.notices.append(notice)

    def read(self, path: Path, skip: Collection[str] = (), as_installed: bool = False) -> Entries:
        """The expanded entries of one file, as the case's own release reads it, or else ours."""
        foundation = self.release.foundation and not as_installed
        try:
            return Reader(self.folder, skip, foundation, self.note).read(Scanner(path))
        except CodeError:
            if not self.allow_code:
                raise
        return self.expanded_by_openfoam(path, skip)

    def expanded_by_openfoam(self, path: Path, skip: Collection[str] = ()) -> Entries:
        """The same from foamDictionary, which runs any code in the file."""
        # OpenFOAM compiles into the case that it runs in, so it gets a scratch one made of links.
        with tempfile.TemporaryDirectory() as scratch:
            case, log = Path(scratch, "case"), Path(scratch, "log")
            case.mkdir()
            for item in self.folder.absolute().iterdir():
                if item.name != "dynamicCode":
                    (case / item.name).symlink_to(item)
            file = case / path.relative_to(self.folder)
            digits = installed_line().all_digits
            run_tool("foamDictionary", *digits, "-expand", file, case=case, log=log)
            _, banner, rest = log.read_bytes().partition(b"/*---")  # past warnings and compilers
            return Reader(self.folder, skip).read(Scanner(path, banner + rest))


def rewrite(path: Path, entries: Entries, target: Path) -> None:
    """Write `entries` in the place of the file `path`, with its class."""
    kind = re.search(r"\bclass\s+([\w:<>]+)\s*;", head(path))
    values = entries.get("internalField", ())
    cells = max((len(each) for each in values if not isinstance(each, str)), default=0)
    binary = is_large(cells) and fits_binary(entries)
    target.with_name(f"{target.name}.gz").unlink(missing_ok=True)
    write_dictionary(target, entries, kind[1] if kind else "dictionary", binary)
