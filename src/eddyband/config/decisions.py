"""Studies that decide something: what their keys must be, and the entries that they imply.

An implied entry has an @ or a ~ in its name, which none of a user's can have.
"""

from eddyband.config.keys import Flow, Setting, Study
from eddyband.config.model_keys import ModelSpec
from eddyband.config.problems import KeyProblem
from eddyband.config.top_level import Config

_KIND_OF_KEY = {"minimise": "compare", "maximise": "compare", "angles": "polar", "skip": "predict"}


def check_decision(config: Config, name: str) -> None:
    key, study = ("studies", name), config.studies[name]
    for idle in sorted(study.changed & _KIND_OF_KEY.keys()):
        if study.kind != (kind := _KIND_OF_KEY[idle]):
            raise KeyProblem(
                (*key, idle), f"acts only with `kind: {kind}`. Set that, or remove it."
            )
    if study.kind == "predict":
        return
    if len(study.settings) > 1:
        raise KeyProblem((*key, "settings"), f"`kind: {study.kind}` takes one. Remove the others.")
    if study.kind == "compare":
        _check_comparison(config, name)
    elif len(study.flows) > 1:
        raise KeyProblem((*key, "flows"), f"`kind: {study.kind}` takes one. Remove the others.")
    flow, of_flow = config.flows[study.flows[0]], ("flows", study.flows[0])
    if study.kind == "assimilate" and not flow.measurements:
        raise KeyProblem(of_flow, f"has no `measurements` for {name} to learn from. Add a table.")
    if study.kind == "polar":
        if len({f"{angle + 0.0:g}" for angle in study.angles}) < max(len(study.angles), 1):
            raise KeyProblem((*key, "angles"), "needs the polar's angles, each of them once.")
        if flow.grids:
            raise KeyProblem((*of_flow, "grids"), "cannot turn with a polar. Remove them.")
        if flow.forces.drag_direction or flow.forces.lift_direction:
            problem = "has fixed directions, and those of a polar turn. Remove them."
            raise KeyProblem((*of_flow, "forces"), problem)


def _check_comparison(config: Config, name: str) -> None:
    key, study = ("studies", name), config.studies[name]
    if len(study.flows) < 2:
        raise KeyProblem((*key, "flows"), "has one design, and nothing to compare it with.")
    if study.minimise and study.maximise:
        raise KeyProblem((*key, "maximise"), "is a second goal. Keep either it or `minimise`.")
    if len({config.members(*pair) for pair in study.pairs}) > 1:
        problem = "differ in `members`, and each member must be in every design. Make them equal."
        raise KeyProblem((*key, "flows"), problem)


def flow_at(flow: str, study: str, angle: float) -> str:
    return f"{flow}@{study}@{angle + 0.0:g}"


def parts_of_flow(name: str) -> tuple[str, str, float]:
    """The flow, the study and the angle of `flow_at`."""
    flow, study, angle = name.split("@")
    return flow, study, float(angle)


def grids_of(name: str, flow: Flow) -> list[str]:
    """The flows that are its other meshes."""
    return [f"{name}~{number}" for number in range(1, len(flow.grids) + 1)]


def taught(setting: str, study: str) -> str:
    """The name of both the model that an assimilation makes, and its setting."""
    return f"{setting}@{study}"


def with_implied_entries(config: Config) -> Config:
    """A flow for each grid and each angle of a polar, and an assimilation's model and setting."""
    flows, models, settings = dict(config.flows), dict(config.models), dict(config.settings)
    for name, entry in config.flows.items():
        for grid, source in zip(grids_of(name, entry), entry.grids, strict=True):
            flows[grid] = entry.model_copy(update={"source": source, "grids": ()})
    studies: dict[str, Study] = {}
    for name, study in config.studies.items():
        (flow, *_), (setting, *_) = study.flows, study.settings
        studies[name] = study
        if study.kind == "polar":
            turned = {
                flow_at(flow, name, a): _at(flows[flow], flow, a) for a in sorted(study.angles)
            }
            flows |= turned
            studies[name] = study.model_copy(update={"flows": tuple(turned), "figures": "none"})
            studies |= {each: _alone(each, flows[each], study) for each in turned}
        elif study.kind == "assimilate":
            own, members = taught(setting, name), settings[setting].members
            flows[flow] = _with_errors(flows[flow])
            models[own] = ModelSpec.model_construct(kind="live")
            settings[own] = Setting(model=own, members=members)
            studies[name] = study.model_copy(update={"settings": (own,)})
    entries = {"flows": flows, "models": models, "settings": settings, "studies": studies}
    return config.model_copy(update=entries)


def _at(flow: Flow, name: str, angle: float) -> Flow:
    """Its data are of other angles, or are a polar."""
    title = f"{flow.title or name} at {angle + 0.0:g}°"
    return flow.model_copy(update={"title": title, "reference": None, "measurements": ()})


def _alone(name: str, flow: Flow, polar: Study) -> Study:
    """The study of one angle, which is made only on request."""
    return Study(flows=(name,), settings=polar.settings, title=flow.title, figures=polar.figures)


def _with_errors(flow: Flow) -> Flow:
    """So that its tables' columns of errors are read."""
    tables = (
        each.model_copy(update={"error": each.error or "default"}) for each in flow.measurements
    )
    return flow.model_copy(update={"measurements": tuple(tables)})
