"""A user's case with the live closure in it."""

import math
from pathlib import Path

from eddyband.config.problems import suggestion
from eddyband.errors import EddybandError
from eddyband.foam.live_case import apply_closure
from eddyband.model.kinds import holds_live_model
from eddyband.model.live.opening import open_live_model
from eddyband.model.live.trained import LiveModel
from eddyband.model.shipped import SHIPPED, model_path


def apply(
    case: str | Path, out: str | Path, model: str | Path = "live", gain: float = 1.0
) -> tuple[str, ...]:
    """Copy a RANS case to the new folder `out`, where its own solver runs the closure.

    `gain` scales the whole correction. Nothing is solved. Returns notices for the user.
    """
    case, out = Path(case).expanduser(), Path(out).expanduser()
    if not math.isfinite(gain):
        raise EddybandError(f"The gain is {gain}. Give a number: 1 is the model, and 0 is SST.")
    if out.resolve().is_relative_to(case.resolve()):
        raise EddybandError(
            f"{out} lies in the case {case}, which is never written to. Name a folder beside it."
        )
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise EddybandError(f"{out} exists, and is never overwritten. Name a new folder.")
    centre = _live_model(model).centre
    return tuple(apply_closure(case, out.resolve(), centre, gain, Path(model).name))


def _live_model(name: str | Path) -> LiveModel:
    if not model_path(name).is_file():
        raise EddybandError(
            f"{name} is neither a model file nor a shipped model. {suggestion(str(name), SHIPPED)}"
        )
    if not holds_live_model(model_path(name)):
        raise EddybandError(
            f"{name} is a frozen model: its correction is fields for one solution, which cannot "
            "follow a case as it changes. Name a live model, or run `predict` and then `export`."
        )
    return open_live_model(model_path(name))
