"""Follow each bubble through the members of an ensemble.

The main bubble's ends are named `separation` and `reattachment`. Those of every bubble, the main
one too, are named by patch and counted downstream: `separation@lowerWall#1`.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from eddyband.ensemble.moments import Estimate
from eddyband.fields import FlowState
from eddyband.geometry.bubble import Bubble, find_bubbles, main_line, same_bubble
from eddyband.geometry.names import name_of
from eddyband.geometry.survey import Survey
from eddyband.geometry.walls import WallLine

POINTS = ("separation", "reattachment")

#: Of one end of a bubble, with its x in each member that has it.
Located = tuple[Estimate, Sequence[float]]


@dataclass(frozen=True)
class Track:
    """One bubble in the baseline, and in each member."""

    baseline: Bubble
    bubbles: list[Bubble] = field(default_factory=list)
    #: Beside each of `bubbles`, the same under each shift by the error left in an averaged member.
    shifted: list[list[Bubble]] = field(default_factory=list)

    def add(self, bubble: Bubble, shifted: list[list[Bubble]]) -> None:
        self.bubbles.append(bubble)
        self.shifted.append([_match(bubble, candidates) for candidates in shifted])

    def estimate(self, point: str) -> Located | None:
        places, errors = [], []
        for bubble, shifted in zip(self.bubbles, self.shifted, strict=True):
            if (x := getattr(bubble, point)) is not None:
                moved = [getattr(each, point) for each in shifted]
                places.append(x)
                errors.append(max((abs(to - x) for to in moved if to is not None), default=0.0))
        estimate = Estimate.of(getattr(self.baseline, point), places, errors)
        return None if estimate.mean is None and estimate.baseline is None else (estimate, places)


class Separations:
    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        #: On each line, for each member, its bubbles and those of its shifted states.
        self._found: dict[WallLine, list[tuple[list[Bubble], list[list[Bubble]]]]]
        self._found = {line: [] for line in survey.lines}
        self._members = 0

    def add(self, state: FlowState, shifted: Sequence[FlowState]) -> None:
        self._members += 1
        for line, found in self._found.items():
            found.append((_bubbles(line, state), [_bubbles(line, each) for each in shifted]))

    def main(self, mean: FlowState) -> Track:
        """The baseline's longest bubble, or else that of `mean`, or else that of any member."""
        survey = self._survey
        line = survey.main_line if survey.bubble.length else main_line(survey.lines, mean)
        found = self._found[line] if line else [([], [])] * self._members
        of_members = sorted((own[0] for own, _ in found if own), key=lambda each: -each.length)
        candidates = [survey.bubble, *(_bubbles(line, mean) if line else ()), *of_members]
        main = next((each for each in candidates if each.length), Bubble())
        track = Track(survey.bubble)
        for bubbles, shifted in found:
            track.add(same_bubble(main, bubbles), shifted)
        return track

    def estimates(self, mean: FlowState) -> dict[str, Located]:
        main = self.main(mean)
        named = {point: main.estimate(point) for point in POINTS}
        counts: Counter[str] = Counter()
        for line in self._found:
            for anchor, track in self._tracks(line, mean):
                if any(ends := [track.estimate(point) for point in POINTS]):
                    counts[patch := self._patch(line, anchor)] += 1
                    for point, estimate in zip(POINTS, ends, strict=True):
                        named[name_of(point, f"{patch}#{counts[patch]}")] = estimate
        return {name: estimate for name, estimate in named.items() if estimate}

    def _tracks(self, line: WallLine, mean: FlowState) -> list[tuple[Bubble, Track]]:
        """Bubbles that overlap are the same. One that overlaps none so far starts a new track."""
        baseline, found = _bubbles(line, self._survey.state), self._found[line]
        anchors: list[Bubble] = []
        for bubbles in (baseline, _bubbles(line, mean), *(own for own, _ in found)):
            anchors += [new for new in bubbles if all(new.overlap(old) <= 0 for old in anchors)]
        tracks = {each: Track(each if each in baseline else Bubble()) for each in anchors}
        for bubbles, shifted in found:
            for anchor, track in tracks.items():
                bubble = _match(anchor, bubbles)
                if _match(bubble, anchors) == anchor:
                    track.add(bubble, shifted)
        return sorted(tracks.items(), key=lambda item: item[0].start)

    def _patch(self, line: WallLine, bubble: Bubble) -> str:
        walls = self._survey.mesh.walls
        face = np.abs(line.s - (bubble.start + bubble.end) / 2).argmin()
        return f"{walls.names[walls.patch[line.faces[face]]]}{line.suffix}"


def _bubbles(line: WallLine, state: FlowState) -> list[Bubble]:
    return find_bubbles(line, line.shear(state))


def _match(bubble: Bubble, candidates: Sequence[Bubble]) -> Bubble:
    """The candidate that overlaps it most, or no bubble."""
    best = max(candidates, key=bubble.overlap, default=Bubble())
    return best if bubble.overlap(best) > 0 else Bubble()
