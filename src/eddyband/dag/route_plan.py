"""Which flows their own solver runs. It is settled before any job is planned."""

from contextlib import suppress
from pathlib import Path

from eddyband.config.decisions import grids_of
from eddyband.config.top_level import Config
from eddyband.dag.configure import live_settings
from eddyband.dag.start import openfoam_release
from eddyband.errors import EddybandError
from eddyband.foam.line import line_of


def own_flows(config: Config) -> list[str]:
    """A flow that no live setting is applied to is imported, and a damaged one refused by that."""
    live = live_settings(config)
    pairs = (pair for study in config.studies.values() for pair in study.pairs)
    names = dict.fromkeys(flow.partition("@")[0] for flow, setting in pairs if setting in live)
    own = [name for name in names if _is_own(config, name)]
    return own + [grid for name in own for grid in grids_of(name, config.flows[name])]


def _is_own(config: Config, name: str) -> bool:
    flow = config.flows[name]
    if flow.route != "auto" or config.solver == "own":
        return flow.route != "imported"
    if config.solver == "auto" and line_of(openfoam_release()).is_foundation:
        return True
    if config.solver != "auto" or flow.source.startswith(("template:", "benchmark:")):
        return False
    from eddyband.sources.route import imported_summary  # slow to load, and seldom needed

    with suppress(EddybandError, OSError):
        return not imported_summary(Path(flow.source).expanduser(), config.allow_code, is_live=True)
    return False
