"""A member of a live model is its amplitudes: one standard normal number for each mode."""

from collections.abc import Iterable

import numpy as np
from scipy.special import ndtri

from eddyband.arrays import Floats

# Each mode steps through the probabilities (0, 1) by an irrational fraction. The gain takes the
# golden ratio, which fills them most evenly. The others are square roots of primes, chosen so
# that no two modes correlate much among the first 100 members.
_STEPS = np.array([(np.sqrt(5) - 1) / 2, *np.sqrt([131, 11, 19, 13, 137, 37, 173])]) % 1
_OF_INPUTS = np.sqrt([41, 263, 3, 283]) % 1


def amplitudes(seed: int, members: Iterable[int], modes: int) -> Floats:
    """(members, modes). They depend on the seed and a member's index alone, on every flow.

    The sequence is quasi-random, from a random start. So 100 members give a sigma to about 2%,
    where independent ones would give 7%.
    """
    start = np.random.default_rng(seed).random(len(_STEPS))
    probabilities = (start + np.outer(list(members), _STEPS)) % 1
    return np.asarray(ndtri(probabilities[:, :modes]))


def input_amplitudes(members: int, inputs: int) -> Floats:
    """(members, inputs) of the uncertain inputs, each with a mean of 0 and a sigma of 1."""
    drawn = ndtri((0.5 + np.outer(np.arange(members), _OF_INPUTS[:inputs])) % 1)
    return np.asarray((drawn - drawn.mean(axis=0)) / drawn.std(axis=0, ddof=1))
