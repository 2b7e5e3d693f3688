"""One solve and its outcome: the member file."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self, TypeVar

import numpy as np

from eddyband.arrays import Ints
from eddyband.fields import Correction, FlowState
from eddyband.record import Record

_WITH_A_LEVEL = (
    "p",
    "wall_pressure",
    "opening_total_pressure",
    "T",
    "wall_T",
    "opening_T",
    "monitors",
)
_Fields = TypeVar("_Fields", FlowState, Correction)


@dataclass(frozen=True, eq=False)
class Member(Record):
    """A failed solve is a result too. It has no state, so it cannot reach a statistic.

    Centre and best-possible solves are saved in this form as well, with index -1.
    """

    index: int
    status: Literal["converged", "averaged", "failed"]  #: `averaged` over a limit cycle
    solver: Literal["newton", "simple", "own"]  #: the last one tried
    iterations: int
    residual: float
    seconds: float
    state: FlowState | None
    cause: str = ""  #: why it failed, and where its log is
    sturdy: bool = False  #: whether it took the slower, sturdier settings of `simple`
    own_settings: bool = False  #: whether it took those that the case came with
    fingerprint: str = ""  #: of all that determines the solution
    uncertainty: FlowState | None = None  #: one sigma of the error left in an averaged state
    swing: float = 0.0  #: the RMS amplitude of SIMPLE's limit cycle, in the flow's own scales
    #: In 3D, the means over windows of a limit cycle. They show how far each quantity moves in it.
    windows: tuple[FlowState, ...] = ()
    #: The route that reached the solution, such as "chord". Empty if none did, and in older files.
    route: str = ""
    #: Of a live closure: the source of k and the anisotropy that the solution ended with.
    ended_with: Correction | None = None
    #: Of a case's own solver: the bytes of each file of its last time, by their path in the case.
    restart: dict[str, Ints] = field(default_factory=dict)

    def in_single_precision(self) -> Self:
        """That resolves a hundredth of the solver's tolerance, in half the space."""
        return replace(
            self,
            state=self.state and _single(self.state),
            uncertainty=self.uncertainty and _single(self.uncertainty),
            windows=tuple(map(_single, self.windows)),
            ended_with=self.ended_with and _single(self.ended_with),
        )


def _single(fields: _Fields) -> _Fields:
    """Pressures and their like stay, for their level may be a million times their differences."""
    arrays: dict[str, Any] = {
        name: value.astype(np.float32)
        for name, value in vars(fields).items()
        if isinstance(value, np.ndarray) and name not in _WITH_A_LEVEL
    }
    return replace(fields, **arrays)
