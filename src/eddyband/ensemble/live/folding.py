"""The small modes that need no solve of their own, and how far each acts as the gain does.

Where the shield is open, every mode adds mixing or takes it away, and the flow answers to the sum
over its shear layers. So a mode's shift is what it adds to that sum, over what the gain adds.
"""

import numpy as np

from eddyband.arrays import Floats
from eddyband.closure.live import QUADRATIC, kernel_sums
from eddyband.model.live.on_flow import Action
from eddyband.model.live.trained import LiveModel, Mode
from eddyband.solve.member import Member

#: Of the destruction, the source and the viscosity: see benchmarks/folding.py.
MIXING = np.array([0.9, 1.0, 1.3])
_LARGEST_SHIFT = 1.2  # beyond it the gain does too little on this flow to stand for a mode
_NOISY = 0.005  # a swing in which the answer to friction and to the quadratic stress is lost


def folded_modes(model: LiveModel, centre: Member, at: Action, volumes: Floats) -> dict[str, float]:
    """As `Design.folded`."""
    gain, *others = output_sums(model, centre, at, volumes) @ MIXING
    is_noisy = bool(centre.windows) and centre.swing > _NOISY
    folded = {}
    for mode, mixing in zip(model.modes[1:], others, strict=True):
        is_small = abs(mixing) <= _LARGEST_SHIFT * abs(gain)
        if is_small and not mode.prandtl and (is_noisy or _is_shielded(mode)):
            folded[mode.name] = float(mixing / gain) if mixing else 0.0
    return folded


def output_sums(model: LiveModel, centre: Member, at: Action, volumes: Floats) -> Floats:
    """(modes, 3) each mode's change of the shielded outputs, weighted by k omega^2.

    That favours the thin start of a shear layer, which all of the rest of it follows.
    """
    assert centre.state
    is_open = at.shield > 0
    weights = (volumes * centre.state.k * centre.state.omega**2 * at.shield)[is_open]
    shielded = np.hstack([mode.weights[:, :QUADRATIC] for mode in model.modes])
    sums = weights @ kernel_sums(at.features[is_open], model.centre, shielded)
    return np.asarray(sums.reshape(-1, QUADRATIC))


def _is_shielded(mode: Mode) -> bool:
    return not (mode.friction or mode.weights[:, QUADRATIC].any())
