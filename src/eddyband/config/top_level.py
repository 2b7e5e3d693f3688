"""The whole config."""

from typing import Annotated

from pydantic import Field

from eddyband.config.keys import (
    MAX_RANKS,
    Convergence,
    Flow,
    Keys,
    Rita,
    Setting,
    SolverName,
    Study,
)
from eddyband.config.model_keys import ModelSpec
from eddyband.paths import SAMPLES_PER_FILE

DESIGNED_MEMBERS = 16


class Config(Keys):
    flows: dict[str, Flow]
    """The cases."""
    models: dict[str, ModelSpec]
    """What is learned, and from which flows."""
    settings: dict[str, Setting]
    """A model, plus the way that its corrections are applied."""
    studies: dict[str, Study]
    """Flows times settings. Each is a Snakemake target, and the first is the default."""
    data: str | None = None
    """Folder of the reference flows. EDDYBAND_DATA overrides it; without both they download."""
    solver: SolverName = "auto"
    """`auto` takes `newton`; `simple` in 3D or for lack of memory; `own` if no import can be."""
    ranks: Annotated[int, Field(ge=1, le=MAX_RANKS)] | None = None
    """MPI ranks of a solve by `simple` or `own`. The default goes by cells, cores and memory."""
    designed_members: Annotated[int, Field(ge=4, le=SAMPLES_PER_FILE)] = DESIGNED_MEMBERS
    """Size of the designed set of a 3D flow without `members`. If set, of any flow on `simple`."""
    members_per_job: Annotated[int, Field(ge=1)] | None = None
    """Members solved in one job. The default is 1 for `simple`, otherwise 50."""
    max_failed: Annotated[float, Field(ge=0, le=1)] = 0.05
    """An ensemble fails if more than this fraction of its members do."""
    seed: Annotated[int, Field(ge=0)] = 0
    """Seeds the members."""
    rita: Rita = Rita()
    """Thresholds of the mask."""
    convergence: Convergence = Convergence()
    """When a solve counts as converged."""
    openfoam_setup: str = ""
    """A shell line that makes OpenFOAM available in a job, such as `module load openfoam`."""
    allow_code: bool = False
    """Let OpenFOAM compile and load code that a case carries."""

    def members(self, flow: str, setting: str) -> int:
        """The size of one ensemble, if it is random."""
        return self.settings[setting].members or self.flows[flow].members

    def sets_members(self, flow: str, setting: str) -> bool:
        """Whether the config asks for a number of members, each of which is then solved."""
        return (
            bool(self.settings[setting].members) or "members" in self.flows[flow].model_fields_set
        )

    def designed(self, flow: str, setting: str, planar: bool) -> int:
        """The size of one ensemble if it is a designed set, or else 0."""
        if self.sets_members(flow, setting):
            return 0
        asked_for = self.solver == "simple" and "designed_members" in self.model_fields_set
        return self.designed_members if asked_for or not planar else 0
