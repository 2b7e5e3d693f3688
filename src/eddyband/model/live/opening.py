"""Open a live model's file, and refuse one whose numbers the solver could not use."""

from pathlib import Path

import numpy as np

from eddyband.closure.live import FEATURES, OUTPUTS
from eddyband.foam.live_dictionary import FORMULAS
from eddyband.model.live.trained import LiveModel
from eddyband.record import UnreadableRecordError

MOST_MODES = 8


def open_live_model(path: str | Path) -> LiveModel:
    model = LiveModel.load(path)
    if model.formulas != FORMULAS:
        raise UnreadableRecordError(
            f"{path} is for version {model.formulas} of the closure's formulas, and this release "
            f"has version {FORMULAS}. Upgrade eddyband, or train the model again."
        )
    try:
        _check(model)
    except (AttributeError, TypeError, ValueError) as error:
        raise UnreadableRecordError(
            f"{path} is damaged: {error}. Restore it, or train the model again."
        ) from None
    return model


def _check(model: LiveModel) -> None:
    centre, features = model.centre, len(FEATURES)
    kernels = len(centre.centres)
    weights = (1 + kernels, len(OUTPUTS))
    if len(model.modes) > MOST_MODES:
        raise ValueError(f"it has {len(model.modes)} modes, and a model has at most {MOST_MODES}")
    _expect("the kernels' centres", centre.centres, (kernels, features))
    _expect("the kernels' radii", centre.radii, (kernels, features))
    if not np.all(centre.radii > 0):
        raise ValueError("a kernel's radius is not positive")
    _expect("the centre's weights", centre.weights, weights)
    _expect("the centre's friction", (centre.friction, centre.prandtl), (2,))
    for mode in model.modes:
        _expect(f"the weights of the mode `{mode.name}`", mode.weights, weights)
        _expect(f"the friction of the mode `{mode.name}`", (mode.friction, mode.prandtl), (2,))
    for quantity, terms in model.misfit.items():
        _expect(f"the misfit of {quantity}", list(terms.values()), (len(terms),))
    if not model.likeness > 0:
        raise ValueError("its likeness is not positive")
    if domain := model.domain:
        _expect("the training range", [domain.low, domain.high], (2, features))
        _expect("the training cells", domain.landmarks, (len(domain.landmarks), features))


def _expect(what: str, values: object, shape: tuple[int, ...]) -> None:
    numbers = np.asarray(values, float)
    if numbers.shape != shape:
        raise ValueError(f"the shape of {what} is {numbers.shape}, not {shape}")
    if not np.isfinite(numbers).all():
        raise ValueError(f"a number in {what} is not finite")
