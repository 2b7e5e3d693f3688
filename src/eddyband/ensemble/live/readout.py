"""What the live closure does in a solution, in the terms of a frozen model's prediction."""

import numpy as np

from eddyband.arrays import Bools, Floats
from eddyband.model.live.on_flow import Action
from eddyband.model.live.trained import LiveModel
from eddyband.model.novelty import NoveltyV1
from eddyband.model.prediction import Prediction

_NO_DOMAIN = "The model's file does not record its training range, so no cell counts as new."


def prediction_of(model: LiveModel, centre: Action) -> Prediction:
    """The centre's correction, shield and novelty. Its sigmas are still zero."""
    cells, features = centre.features.shape
    novelty: Floats = np.zeros(cells)
    outside: Bools = np.zeros(cells, bool)
    if model.domain:
        novelty = NoveltyV1().distance(model.domain, centre.features, np.ones(features))
        outside = NoveltyV1().outside_range(model.domain, centre.features)
    return Prediction(
        mean=centre.fields,
        k_epistemic=np.zeros(cells),
        k_aleatoric=np.zeros(cells),
        b_epistemic=np.zeros((cells, 6)),
        b_aleatoric=np.zeros((cells, 6)),
        region=centre.shield,
        novelty=novelty,
        outside_training=outside,
        notices=() if model.domain else (_NO_DOMAIN,),
    )
