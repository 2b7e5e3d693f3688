"""Where one method ended."""

from dataclasses import dataclass
from typing import Literal

from eddyband.fields import FlowState
from eddyband.solve.choice import Method
from eddyband.solve.member import Member


@dataclass(frozen=True, eq=False)
class Outcome:
    method: Method
    status: Literal["converged", "averaged", "failed", "unsteady"]
    iterations: int
    residual: float
    state: FlowState | None = None  #: also of a solve that stalled
    uncertainty: FlowState | None = None  #: one sigma of the error left in an averaged state
    cause: str = ""  #: why it does not count
    settings: Literal["usual", "own", "sturdy"] = "usual"  #: of SIMPLE
    swing: float = 0.0  #: about an averaged state in 3D, in the measure of `averaging.distance`
    windows: tuple[FlowState, ...] = ()  #: the means of which an averaged state is the mean

    @property
    def counts(self) -> bool:
        return self.status in ("converged", "averaged")

    def member(self, index: int, iterations: int, seconds: float) -> Member:
        """As the result of a solve that took `iterations` and `seconds` in all."""
        return Member(
            index=index,
            status="failed" if self.status == "unsteady" else self.status,
            solver=self.method,
            iterations=iterations,
            residual=self.residual,
            seconds=seconds,
            state=self.state if self.counts else None,
            cause=self.cause,
            sturdy=self.settings == "sturdy",
            own_settings=self.settings == "own",
            uncertainty=self.uncertainty,
            swing=self.swing,
            windows=self.windows,
        )
