"""What a study's tables and figures are made from: its part of the config, and its files."""

from eddyband.config.keys import Keys, Setting
from eddyband.observe.flow_inputs import FlowInputs


class GridPlan(Keys):
    """The files of the same design on another mesh."""

    mesh: str
    baseline: str
    centre: str


class EnsemblePlan(Setting):
    setting: str
    #: `model`, `prediction` and `statistics`; `band`, `best_possible` and `suggestions` if any.
    #: With uncertain inputs or grids also `centre`, and a file under the name of each input.
    files: dict[str, str]
    trained_here: bool = True  #: false for a model that comes from a file
    grids: tuple[GridPlan, ...] = ()


class FlowPlan(FlowInputs):
    ensembles: tuple[EnsemblePlan, ...] = ()

    @property
    def own_inputs(self) -> list[str]:
        of_ensembles = (path for each in self.ensembles for path in each.files.values())
        return [*self.files.values(), *of_ensembles]

    @property
    def inputs(self) -> list[str]:
        """With those of its other meshes."""
        grids = (grid for each in self.ensembles for grid in each.grids)
        return [*self.own_inputs, *(path for grid in grids for _, path in grid)]
