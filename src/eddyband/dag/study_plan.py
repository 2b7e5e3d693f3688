"""Which files a study's tables and figures are made from. The Snakefile plans with this."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from eddyband import paths
from eddyband.assess.rows import TABLES
from eddyband.assess.study import EnsemblePlan, FlowPlan, GridPlan
from eddyband.config.decisions import grids_of
from eddyband.config.top_level import Config
from eddyband.dag.configure import is_live
from eddyband.dag.provenance import checksum
from eddyband.dag.training_plan import has_band
from eddyband.observe.flow_inputs import FlowInputs


def flow_inputs(config: Config, name: str) -> FlowInputs:
    """The flow with its data, and nothing that needs an inversion or a model."""
    flow = config.flows[name]
    files = {"mesh": paths.MESH, "baseline": paths.BASELINE, "mask": paths.MASK}
    if flow.reference:
        files["reference"] = paths.REFERENCE
    return FlowInputs(
        **flow.model_dump(exclude={"members", "family", "discharge", "route"}),
        name=name,
        files={kind: path.format(flow=name) for kind, path in files.items()},
        case_summary=paths.CASE_SUMMARY.format(flow=name),
        checksums=tuple(_content(keys.file) for keys in flow.measurements),
    )


@dataclass(frozen=True)
class Planner:
    """Answers the rules' questions about a study, in plain values."""

    config: Config
    can_invert: Callable[[str], bool]
    best_possible: Callable[[str, str], str]
    is_gap: Callable[[str], bool] = lambda _: False  #: of a flow that is an angle of a polar
    is_converted: Callable[[str], bool] = lambda _: False  #: whether SST replaces a flow's model

    def pairs(self, study: str) -> list[tuple[str, str]]:
        return [pair for pair in self.config.studies[study].pairs if not self.is_gap(pair[0])]

    def flows(self, study: str, only: Iterable[str] | None = None) -> list[dict[str, Any]]:
        """A `FlowPlan` of each flow that has an ensemble, or of `only` those."""
        return [plan.model_dump() for plan in self._plans(study, only)]

    def inputs(self, study: str, only: Iterable[str] | None = None) -> list[str]:
        plans = self._plans(study, only)
        return list(dict.fromkeys(path for plan in plans for path in plan.inputs))

    def requests(self, study: str) -> list[str]:
        """The checks of what its flows ask for. The angles of a polar share one."""
        flows = {name.partition("@")[0] for name in self.config.studies[study].flows}
        asking = (
            f for f in flows if self.config.flows[f].changed & {"lines", "uncertain", "grids"}
        )
        return [paths.REQUEST_FITS.format(flow=flow) for flow in sorted(asking)]

    def names(self, study: str) -> list[str]:
        return list(dict.fromkeys(flow for flow, _ in self.pairs(study)))

    def tables(self, study: str) -> list[str]:
        names = list(TABLES)
        if self.challenged(study):
            names.append("challenge")
        if self.checked(study):
            names.append("baselines")
        return [paths.TABLE.format(study=study, table=name) for name in names]

    def challenged(self, study: str) -> list[str]:
        flows = self.names(study) if self._is_plain(study) else ()
        return [flow for flow in flows if self.config.flows[flow].challenge]

    def checked(self, study: str) -> list[dict[str, Any]]:
        """The `FlowInputs` of each validation flow."""
        names = self.names(study) if self._is_plain(study) else ()
        flows = (flow_inputs(self.config, name) for name in names)
        return [flow.model_dump() for flow in flows if flow.validation]

    def models(self, study: str) -> list[str]:
        pairs = self.config.studies[study].pairs
        return list(dict.fromkeys(self.config.settings[setting].model for _, setting in pairs))

    def left_out(self, study: str) -> dict[str, str]:
        """The errors on left-out flows of each model that is calibrated in this folder."""
        models = (name for name in self.models(study) if self.config.models[name].calibrate)
        return {name: paths.LEFT_OUT_TABLE.format(model=name) for name in models}

    def excerpt(self, study: str) -> dict[str, Any]:
        """The config without what has no part in this study."""
        config, models = self.config, self.models(study)
        for name in models:  # which grows, by what its models start from
            models += filter(None, [config.models[name].start])
        taught = [(*config.models[name].train, *config.models[name].calibrate) for name in models]
        used = {
            "flows": {*self.names(study)}.union(*taught),
            "models": set(models),
            "settings": set(config.studies[study].settings),
            "studies": {study},
        }
        include = {key: used.get(key, True) for key in type(config).model_fields}
        return config.model_dump(mode="json", include=include)

    def ensemble(self, flow: str, setting: str) -> EnsemblePlan:
        keys = self.config.settings[setting]
        files = {
            "model": paths.MODEL.format(model=keys.model),
            "prediction": paths.PREDICTION.format(flow=flow, model=keys.model),
            "statistics": paths.STATISTICS.format(flow=flow, setting=setting),
        }
        live = is_live(self.config.models[keys.model])
        if live:
            files["prediction"] = paths.LIVE_PREDICTION.format(flow=flow, setting=setting)
            files["suggestions"] = paths.SUGGESTIONS.format(flow=flow, setting=setting)
            files |= self._of_the_budget(flow, setting)
        if has_band(self.config, setting):
            files["band"] = paths.BAND.format(flow=flow, setting=setting)
        if self.can_invert(flow) and not live:
            files["best_possible"] = self.best_possible(flow, setting)
        return EnsemblePlan(
            **keys.model_dump(exclude={"members"}),
            setting=setting,
            files=files,
            trained_here=self.config.models[keys.model].file is None,
            grids=tuple(self._grids(flow, setting)) if live else (),
        )

    def _of_the_budget(self, flow: str, setting: str) -> dict[str, str]:
        keys, where = self.config.flows[flow], {"flow": flow, "setting": setting}
        files = {name: paths.VARIED.format(**where, varied=name) for name in keys.uncertain.sizes}
        return files | ({"centre": paths.CENTRE.format(**where)} if files or keys.grids else {})

    def _grids(self, flow: str, setting: str) -> Iterator[GridPlan]:
        patterns = {"mesh": paths.MESH, "baseline": paths.BASELINE, "centre": paths.CENTRE}
        for grid in grids_of(flow, self.config.flows[flow]):
            yield GridPlan(
                **{k: of.format(flow=grid, setting=setting) for k, of in patterns.items()}
            )

    def _is_plain(self, study: str) -> bool:
        return self.config.studies[study].kind == "predict"

    def _plans(self, study: str, only: Iterable[str] | None) -> Iterator[FlowPlan]:
        pairs = self.config.studies[study].pairs
        for name in self.names(study) if only is None else only:
            ensembles = tuple(self.ensemble(*pair) for pair in pairs if pair[0] == name)
            plan = FlowPlan(**dict(flow_inputs(self.config, name)), ensembles=ensembles)
            plan.files["inspection"] = paths.INSPECTION.format(flow=name)
            # The inverted corrections are what a frozen model is measured against.
            if any("best_possible" in each.files for each in ensembles):
                plan.files["inversion"] = paths.INVERSION.format(flow=name)
            if self.is_converted(name):
                plan.files["own_model"] = paths.OWN_MODEL.format(flow=name)
            yield plan


def _content(table: str) -> str:
    """A missing file is left for the job to explain."""
    path = Path(table).expanduser()
    return checksum(path) if path.is_file() else ""
