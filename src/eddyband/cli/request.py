"""What `eddyband predict` or its like was asked for, and the config that asks for the same."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from typing import Any

from eddyband.config.keys import DEFAULT_MEMBERS, SolverName
from eddyband.config.top_level import DESIGNED_MEMBERS
from eddyband.errors import EddybandError
from eddyband.model.shipped import SHIPPED
from eddyband.paths import REQUEST_FITS, SAMPLES_PER_FILE
from eddyband.solve.choice import Method, planned_method

# A member depends on its flow's name, so a fixed one gives the same band wherever CASE lies.
FLOW = "case"
STUDY = "result"

_LEAST_GROUP = 16  # each job factorises anew, which a smaller group would not repay


@dataclass(frozen=True)
class Request:
    """The options of the command. None leaves a value to its default or estimate."""

    case: Path
    out: Path
    model: str
    members: int | None
    cores: int
    length: float | None
    velocity: float | None
    stations: Sequence[float] | None
    reference: str | None
    reference_label: str | None
    solver: SolverName | None
    seed: int | None
    max_failed: float | None
    allow_code: bool
    patches: Sequence[str] | None = None
    drag_direction: Sequence[float] | None = None
    lift_direction: Sequence[float] | None = None
    area: float | None = None
    probe: Sequence[Sequence[float]] | None = None
    figures: str = "all"
    measurements: Sequence[str] | None = None
    measured_in: Sequence[float] | None = None  #: their units of length and velocity
    ranks: int | None = None
    columns: Sequence[Sequence[str]] | None = None  #: the words after each --columns
    density: float | None = None
    error: str | None = None
    line: Sequence[Sequence[float]] | None = None
    uncertain: Sequence[tuple[str, str]] | None = None
    grids: Sequence[Path] | None = None

    @property
    def setting(self) -> str:
        """The name of both the model and its setting."""
        return self.model if self.model in SHIPPED else "own"

    @property
    def table(self) -> Path | None:
        """The reference, if it is a file."""
        if self.reference is None or self.reference.lower() == "fields":
            return None
        return Path(self.reference).expanduser().resolve()

    @property
    def tables(self) -> list[dict[str, Any]]:
        """The file and the options of each table. That of the reference comes first."""
        files = [Path(file).expanduser().resolve() for file in self.measurements or ()]
        files[:0] = [self.table] if self.table else []
        columns = [_as_one_text(words) for words in self.columns or [[]]]
        if self.columns and len(columns) not in (1 if files else 0, len(files)):
            raise EddybandError(
                f"--columns is given {len(columns)} times for {len(files)} tables. Give it once "
                "for all, or once for each: --reference first, and '' to keep a table's header."
            )
        length, velocity = self.measured_in or (None, None)
        options = _given(length=length, velocity=velocity, density=self.density, error=self.error)
        return [
            _given(file=str(file), columns=names or None, **options)
            for file, names in zip(files, cycle(columns))
        ]

    @property
    def given(self) -> dict[str, Any]:
        """The keys of the flow that `geometry.survey.Given` holds."""
        forces = _given(
            patches=self.patches,
            drag_direction=self.drag_direction,
            lift_direction=self.lift_direction,
            area=self.area,
        )
        return _given(
            length=self.length,
            velocity=self.velocity,
            stations=self.stations and list(self.stations),
            probes=self.probe,
            lines=self.line,
            forces=forces or None,
        )

    @property
    def flow(self) -> dict[str, Any]:
        """The case's entry in the config. Paths are absolute, since that runs elsewhere."""
        case = self.case.resolve()
        compared = self.reference or self.measurements
        measurements = self.tables
        options = _given(**measurements.pop(0) | {"file": None}) if self.table else {}
        return _given(
            source=str(case),
            title=case.name,
            reference=self.reference and str(self.table or "fields"),
            reference_options=options or None,
            measurements=measurements or None,
            reference_label=(self.reference_label or "reference") if compared else None,
            **self.given,
            uncertain=self.sizes or None,
            grids=self.grids and [str(grid.resolve()) for grid in self.grids],
            members=self.members,
        )

    @property
    def sizes(self) -> dict[str, str]:
        """Of the uncertain inputs."""
        sizes: dict[str, str] = {}
        for name, size in self.uncertain or ():
            if sizes.setdefault(name, size) != size:
                raise EddybandError(f"--uncertain gives {name} as {sizes[name]} and as {size}.")
        return sizes

    def checks(self, flows: Iterable[str]) -> list[str]:
        """The targets that refuse what does not fit these flows, before anything is solved."""
        is_needed = self.line or self.uncertain or self.grids
        return [REQUEST_FITS.format(flow=flow) for flow in flows if is_needed]

    def flow_of(self, summary: Mapping[str, Any]) -> dict[str, Any]:
        """With the route that the case was vetted for, so that planning need not read it again."""
        return self.flow | {"route": "own" if "application" in summary else "imported"}

    def study(self, title: str, flows: Sequence[str], **keys: Any) -> dict[str, Any]:
        """An entry of `studies`."""
        entry = {"title": title, "flows": list(flows), "settings": [self.setting]}
        return entry | {"figures": self.figures} | _given(**keys)

    def config(
        self, planar: bool, flows: Mapping[str, Any], studies: Mapping[str, Any]
    ) -> dict[str, Any]:
        """With these entries, and one setting."""
        file = self.model if self.model in SHIPPED else str(Path(self.model).expanduser().resolve())
        return _given(
            flows=dict(flows),
            models={self.setting: {"file": file}},
            settings={self.setting: {"model": self.setting}},
            studies=dict(studies),
            solver=self.solver,
            ranks=self.ranks,
            members_per_job=self._members_per_job(planar),
            seed=self.seed,
            max_failed=self.max_failed,
            allow_code=self.allow_code,
        )

    def method(self, planar: bool) -> Method:
        return planned_method(self.solver or "auto", planar)

    def size(self, planar: bool) -> int:
        """Of the ensemble."""
        return self.members or (DEFAULT_MEMBERS if planar else DESIGNED_MEMBERS)

    def _members_per_job(self, planar: bool) -> int:
        """Few enough to keep all cores busy."""
        if self.method(planar) == "simple":
            return 1
        return min(max(math.ceil(self.size(planar) / self.cores), _LEAST_GROUP), SAMPLES_PER_FILE)


def suits_newton(summary: Mapping[str, Any]) -> bool:
    return bool(summary["planar"]) and "application" not in summary


def _as_one_text(words: Sequence[str]) -> str:
    """A name with blanks gets back the quotes that the shell took."""
    words = [word.strip() for word in words]
    return " ".join(f'"{word}"' if " " in word and len(words) > 1 else word for word in words)


def _given(**keys: Any) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}
