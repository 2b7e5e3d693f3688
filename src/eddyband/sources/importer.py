"""Import a flow from its `source`."""

import json
import logging
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from eddyband.atomic import whole
from eddyband.foam.converting.case import with_sst
from eddyband.foam.converting.models import own_model
from eddyband.foam.importing.case import Case, read_case
from eddyband.sources.benchmark import benchmark_folder
from eddyband.sources.ducts import BULK_REYNOLDS, whole_duct
from eddyband.sources.templates import template


def import_flow(
    source: str, data: Path | None, allow_code: bool, case: Path, summary: Path
) -> None:
    """Write the clean `case` and its `summary`. `data` is the user's copy of the benchmark."""
    with folder_of(source, data) as folder:
        imported = read_any_case(folder, allow_code, trial=not is_ours(source))
        facts = imported.summary | {"own_model": own_model(folder)}
    imported.write(case)
    write_summary(summary, source, facts)


def read_any_case(folder: Path, allow_code: bool, trial: bool) -> Case:
    """As `read_case`, of a case with any RANS model."""
    with with_sst(folder, allow_code) as (converted, notices):
        case = read_case(converted, allow_code, trial)
        named = (each.replace(str(converted), str(folder)) for each in case.notices)
        return replace(case, notices=(*notices, *named))


def is_ours(source: str) -> bool:
    return source.startswith(("template:", "benchmark:"))


@contextmanager
def folder_of(source: str, data: Path | None) -> Iterator[Path]:
    kind, _, name = source.partition(":")
    with tempfile.TemporaryDirectory() as scratch:
        if kind == "template":
            template(name, data).write(folder := Path(scratch, name))
        elif kind == "benchmark":
            folder = benchmark_folder(name, data)
            if name in BULK_REYNOLDS:
                folder = whole_duct(folder, Path(scratch, name))
        else:
            folder = Path(source).expanduser()
        yield folder


def write_summary(path: Path, source: str, facts: Mapping[str, Any]) -> None:
    notices = () if is_ours(source) else facts["notices"]  # a user could do nothing about ours
    for notice in notices:
        logging.getLogger(__name__).warning(notice)
    with whole(path) as scratch:
        summary = {**facts, "source": source, "notices": notices}
        scratch.write_text(json.dumps(summary, indent=2) + "\n")
