"""The test flows, which no model may learn from. They are known by the source of their data.

That is a keyword of `source` or `reference`, or a file with the checksum of a published one.
"""

import csv
import hashlib
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from eddyband.config.keys import Flow
from eddyband.config.model_keys import ModelKind
from eddyband.paths import workflow_root

#: The test cases of the Closure Challenge, as `closure-challenge` 0.3.1 splits them.
HELD_OUT = (
    "alpha_15_13929_4048",
    "alpha_15_13929_2024",
    "alpha_05_4071_4048",
    "alpha_05_4071_2024",
    "NASA_2DWMH",
    "AR_1_Ret_360",
    "AR_3_Ret_360",
    "AR_14_Ret_180",
)
WITH_HEAT = ("impinging_jet", "channel_heated", "channel_heated_395")
_IN_3D = ("ahmed_25", "ahmed_35", "diffuser_ohlsson", "building_aij_a")
_OF_EVERY_MODEL = {*HELD_OUT, *WITH_HEAT, *_IN_3D, "naca0012", "step_kim", "cone_swirl_clausen"}
#: By the names of config/benchmark.tsv and config/validation.tsv. The frozen models were scored
#: on two more flows, which a live model learns from.
_TEST_DATA: dict[ModelKind, set[str]] = {
    "live": _OF_EVERY_MODEL,
    "frozen": _OF_EVERY_MODEL | {"naca4412", "driver_cylinder"},
}
_LARGEST = 10_000_000  # bytes: no published file of a test flow comes near


def held_out_case(flow: Flow, kind: ModelKind = "frozen") -> str | None:
    """The test data that a flow holds, for a model of this kind."""
    tests = _TEST_DATA[kind]
    found = (min(sources) for sources in _sources(flow) if sources and sources <= tests)
    return flow.challenge or next(found, None)


def blob_sha1(path: Path) -> str:
    """What `git hash-object` prints."""
    data = path.read_bytes()
    return hashlib.sha1(b"blob %d\0" % len(data) + data).hexdigest()


def _sources(flow: Flow) -> Iterator[set[str]]:
    """For each part of a flow, the published data that it may be from. Some share a file."""
    files = [table.file for table in flow.measurements]
    for origin in filter(None, (flow.source, flow.reference)):
        keyword, _, name = origin.partition(":")
        if keyword == "template":
            yield {_data_of_template(name)}
        elif keyword in ("benchmark", "challenge", "validation"):
            yield {name}
        else:  # a table, or a case, which is known by its mesh
            files += [origin, f"{origin}/constant/polyMesh/points"]
    for file in files:
        with suppress(OSError, RuntimeError, ValueError):  # its own job says what is wrong
            path = Path(file).expanduser()
            if path.is_file() and path.stat().st_size < _LARGEST:
                yield _published().get(blob_sha1(path), set())


def _data_of_template(name: str) -> str:
    """A replica that reads no data has the name of its data set."""
    name = _templates().get(name, {}).get("like", name)
    return _templates().get(name, {}).get("data", name)


@cache
def _templates() -> dict[str, dict[str, str]]:
    return tomllib.loads((workflow_root() / "cases/templates.toml").read_text(encoding="utf-8"))


@cache
def _published() -> dict[str, set[str]]:
    """The cases and data sets that hold a file, by its checksum."""
    holders = defaultdict(set)
    for manifest, column in (("benchmark.tsv", "case"), ("validation.tsv", "data")):
        lines = (workflow_root() / "config" / manifest).read_text(encoding="utf-8").splitlines()
        for row in csv.DictReader(lines, delimiter="\t"):
            holders[row["git_blob_sha1"]].add(Path(row[column]).name)
    return dict(holders)
