"""What a model's file records of where the model can be trusted."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Self

#: Without a shield, a gated model adds mixing in these kinds of flow, which SST has about right.
HARMED_WITHOUT_SHIELD = (
    "fully attached boundary layers",
    "a duct's secondary flow",
    "a body",
    "a sharp step",
)


@dataclass(frozen=True)
class Evidence:
    """Each tuple holds traits of flows, in the words of `geometry.traits`."""

    learned: tuple[str, ...] = ()  #: of the flows that it was trained on
    harmed: tuple[str, ...] = ()  #: where it is known to be worse than plain SST
    checked: tuple[str, ...] = ()  #: of the left-out flows that its band was fitted on
    worsened: tuple[str, ...] = ()  #: kinds of flow of which it made a left-out family worse
    #: A change of the velocity, as an RMS over U. Every left-out flow that changed by more
    #: ended with less than half of SST's error.
    least_change: float = 0.0
    #: Not traits, but those whose left-out errors sized a live model's band, such as Ux or Cl.
    quantities: tuple[str, ...] = ()
    #: By a trait, what tests on flows with it have shown the model to miss, in a sentence.
    misses: dict[str, str] = field(default_factory=dict)

    def having_learned(self, traits: Iterable[str]) -> Self:
        learned = tuple(dict.fromkeys([*self.learned, *traits]))
        harmed = tuple(trait for trait in self.harmed if trait not in learned)
        return replace(self, learned=learned, harmed=harmed)
