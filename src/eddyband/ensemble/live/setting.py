"""A live model as a setting applies it."""

from dataclasses import replace
from pathlib import Path

from eddyband.fields import Baseline
from eddyband.model.live.opening import MOST_MODES
from eddyband.model.live.trained import LiveModel, Mode

#: One sigma of the logarithm of the turbulent Prandtl number. Two sigma about 0.85 span 0.63 to
#: 1.15: from free jets to the wall's neighbourhood, in Kays's review (J. Heat Transfer 116, 1994).
_PRANDTL = 0.15


def applied_model(path: str | Path, gain: float) -> LiveModel:
    """Its centre and its modes times `gain`. The band was checked at a gain of one alone."""
    model = LiveModel.load(path)
    if gain == 1:
        return model
    modes = tuple(
        replace(mode, weights=gain * mode.weights, friction=gain * mode.friction)
        for mode in model.modes
    )
    evidence = replace(model.evidence, quantities=())
    return replace(model, centre=model.centre.scaled(gain), modes=modes, evidence=evidence)


def on_physics(model: LiveModel, baseline: Baseline) -> LiveModel:
    """With heat it has one more mode. That is the last, so members keep their other amplitudes."""
    has_room = len(model.modes) < MOST_MODES and not any(mode.prandtl for mode in model.modes)
    if "heat" not in baseline.physics or not model.modes or not has_room:
        return model
    mode = Mode("turbulent Prandtl number", 0 * model.centre.weights, prandtl=_PRANDTL)
    return replace(model, modes=(*model.modes, mode))
