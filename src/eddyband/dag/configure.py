"""The config as the workflow uses it: checked, and with the model files that it names opened."""

import re
import sys
from collections.abc import Collection, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from eddyband.config.decisions import with_implied_entries
from eddyband.config.load import CONFIG_FILE, load_config
from eddyband.config.model_keys import ModelSpec, Region
from eddyband.config.problems import KeyProblem, suggestion
from eddyband.config.top_level import Config
from eddyband.errors import EddybandError
from eddyband.model.frozen.trained import Model
from eddyband.model.kinds import holds_live_model
from eddyband.model.live.opening import open_live_model
from eddyband.model.shipped import SHIPPED, model_path

_RULE = re.compile(r"^\s*(?:rule|checkpoint|use rule \w+ as) (\w+)(?: with)?:", re.MULTILINE)
_LIVE_SETTING_KEYS = {"model", "gain", "members"}


def workflow_config(root: Path, overrides: Mapping[str, Any], started: Path = Path()) -> Config:
    """The first config of: the working folder, that of the `started` Snakefile, and `root`.

    A fault ends the process, because Snakemake would print a traceback around any exception.
    """
    path = next(filter(Path.exists, (CONFIG_FILE, started / CONFIG_FILE)), root / CONFIG_FILE)
    texts = [file.read_text(encoding="utf-8") for file in root.glob("rules/*.smk")]
    try:
        config = checked_config(path, overrides, _RULE.findall("\n".join(texts)))
    except EddybandError as error:
        sys.exit(f"Error: {error}")
    return with_implied_entries(config)


def checked_config(
    path: str | Path, overrides: Mapping[str, Any] | None = None, rules: Collection[str] = ()
) -> Config:
    """As `load_config`, and every model file must open."""
    return load_config(path, overrides, rules, _check_models)


def first_start(config: Config, model: str) -> ModelSpec:
    """The model that gave this one its networks: itself, unless it has a `start`."""
    spec = config.models[model]
    return first_start(config, spec.start) if spec.start else spec


def is_live(spec: ModelSpec) -> bool:
    """Whether the solver evaluates the model. A model file decides that for itself."""
    path = _stored_path(spec)
    return _is_live_file(path, path.stat().st_mtime_ns) if path else spec.kind == "live"


def needs_live(what: str, model: object) -> str:
    return (
        f"{what} needs a live model, whose members are the same few numbers on every case. "
        f"{model} is frozen. Use the shipped `live`."
    )


def live_settings(config: Config) -> list[str]:
    return [name for name, keys in config.settings.items() if is_live(config.models[keys.model])]


def region_of(spec: ModelSpec) -> Region:
    """Where a model corrects. A model file decides that for itself."""
    stored = _stored(spec)
    return stored.region if stored else spec.region


def is_calibrated(spec: ModelSpec) -> bool:
    """Whether a model has a measured error of transfer."""
    stored = _stored(spec)
    return stored.calibration is not None if stored else bool(spec.calibrate)


def _stored_path(spec: ModelSpec) -> Path | None:
    # The workflow must still load without a shipped file, for it is what rebuilds them.
    if spec.file is None or (spec.file in SHIPPED and not model_path(spec.file).exists()):
        return None
    return model_path(spec.file)


def _stored(spec: ModelSpec) -> Model | None:
    """A frozen model's file."""
    if not (path := _stored_path(spec)):
        return None
    model = _opened(path, path.stat().st_mtime_ns)
    return model.shielded() if spec.shield else model


@cache
def _opened(path: Path, _date: int) -> Model:
    """Planning asks about each model many times."""
    return Model.load(path)


@cache
def _is_live_file(path: Path, _date: int) -> bool:
    return holds_live_model(path)


def _check_models(config: Config) -> None:
    _check_model_files(config)
    _check_live_keys(config)
    for name, study in config.studies.items():
        setting = config.settings[study.settings[0]]
        if study.kind != "predict" and not is_live(config.models[setting.model]):
            problem = needs_live(f"`kind: {study.kind}`", setting.model)
            raise KeyProblem(("studies", name, "settings"), problem)
        for flow in study.flows if not set(study.settings) & set(live_settings(config)) else ():
            for key in config.flows[flow].changed & {"uncertain", "grids"}:
                raise KeyProblem(("flows", flow, key), needs_live(f"`{key}`", setting.model))


def _check_model_files(config: Config) -> None:
    for name, spec in config.models.items():
        if spec.file is None or spec.file in SHIPPED:
            continue
        key = ("models", name, "file")
        if not (path := model_path(spec.file)).is_file():
            cure = suggestion(spec.file, SHIPPED)
            raise KeyProblem(key, f"{spec.file!r} is neither a file nor a shipped model. {cure}")
        try:
            if is_live(spec):
                open_live_model(path)
            else:
                _opened(path, path.stat().st_mtime_ns)
        except EddybandError as error:
            raise KeyProblem(key, str(error)) from None


def _check_live_keys(config: Config) -> None:
    """Refuse what only a frozen model can do."""
    for name, spec in config.models.items():
        if spec.kind == "live" and not is_live(spec):
            raise KeyProblem(("models", name, "kind"), f"{spec.file} is a frozen model. Remove it.")
        if spec.start and is_live(config.models[spec.start]):
            problem = f"{spec.start!r} is a live model, and only a frozen one can be refined."
            raise KeyProblem(("models", name, "start"), problem)
        if is_live(spec):
            try:
                spec.check_as_live()
            except ValueError as error:
                raise KeyProblem(("models", name), f"{error}. Remove it.") from None
    for name in live_settings(config):
        if idle := config.settings[name].changed - _LIVE_SETTING_KEYS:
            problem = f"acts only on a frozen model, and {config.settings[name].model!r} is live."
            raise KeyProblem(("settings", name, min(idle)), f"{problem} Remove it.")
