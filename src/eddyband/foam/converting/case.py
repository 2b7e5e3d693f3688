"""Convert a case in place, or a stand-in for a case that may not be touched."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from eddyband.errors import EddybandError
from eddyband.foam.applying.editing import DictionaryText
from eddyband.foam.converting.fields import convert_fields
from eddyband.foam.converting.models import SCALE_FIELDS, SST, own_model
from eddyband.foam.converting.numerics import (
    convert_options,
    convert_schemes,
    convert_solution,
    takes_upwind_omega,
)
from eddyband.foam.reading import files
from eddyband.foam.reading.entries import has, section, settings, text
from eddyband.foam.reading.source import Source
from eddyband.text import listed


def convert(case: Path, allow_code: bool = False) -> list[str]:
    """Returns the notices. A case with SST, or with a model that is unknown, stays as it is."""
    if not (model := own_model(case)):
        return []
    source, scale = Source(case, allow_code), SCALE_FIELDS[model]
    times = files.latest(case, *files.FIELDS)
    if not times:
        raise EddybandError(f"{case} has no time folder with its fields. Add them as 0.")
    changes, *_ = [convert_fields(source, time, model) for time in times]
    # A user who goes on with the case may start it afresh.
    for start in (time for time in files.times(case) if not files.is_solved(time)):
        if start not in times and files.existing(start, scale, orig=True):
            try:
                convert_fields(source, start, model)
            except EddybandError:
                changes.append(f"{start.name}, which is not used, could not be converted")
    numerics = [*convert_schemes(source, scale), *convert_solution(source, scale)]
    changes += [f"{listed(numerics)} are added, after those of {scale}"] if numerics else []
    changes += ["omega is convected upwind, to stay positive"] * takes_upwind_omega(scale)
    changes += convert_options(source, scale)
    _select_sst(source, model)
    return [f"{model} is replaced by {SST} in our copy{''.join(f'; {each}' for each in changes)}."]


def _select_sst(source: Source, model: str) -> None:
    for path in filter(None, map(source.optional, files.TURBULENCE)):
        ras, edited = section(source.read(path), "RAS"), DictionaryText(path)
        for key in ("RASModel", "model"):
            if has(ras, key):
                edited.set(key, SST, within="RAS")
        if prandtl := text(settings(ras, f"{model}Coeffs"), "Prt"):
            edited.append(f"{SST}Coeffs {{ Prt {prandtl}; }}\n", within="RAS")
        edited.write()


@contextmanager
def with_sst(case: Path, allow_code: bool) -> Iterator[tuple[Path, list[str]]]:
    """The case itself, or a converted stand-in with its notices.

    The stand-in is made of links, under a copy of the case's whole path. So relative includes find
    their files, and errors name the user's.
    """
    if not own_model(case):
        yield case, []
        return
    with tempfile.TemporaryDirectory(prefix="eddyband-") as scratch:
        try:
            stand_in = _linked(case.resolve(), Path(scratch))
            yield stand_in, convert(stand_in, allow_code)
        except EddybandError as error:
            raise type(error)(str(error).replace(scratch, "")) from None


def _linked(case: Path, scratch: Path) -> Path:
    stand_in = scratch / case.relative_to(case.anchor)
    stand_in.mkdir(parents=True)
    times = [*files.times(case), *files.latest(case, *files.FIELDS)]
    written = [case / "system", case / "constant", *times]
    written += [path for path in (case / files.BOUNDARY_DATA).glob("*/*") if path.is_dir()]
    folders = {above for folder in written for above in (folder, *folder.parents)}
    for folder in folders:
        (scratch / folder.relative_to(case.anchor)).mkdir(parents=True, exist_ok=True)
    for folder in folders:
        with suppress(OSError):  # a folder above the case may be closed to us
            for item in folder.iterdir():
                if not os.path.lexists(link := scratch / item.relative_to(case.anchor)):
                    link.symlink_to(item)
    return stand_in
