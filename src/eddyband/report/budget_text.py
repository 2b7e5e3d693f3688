"""The error budget and the validation in plain words, for the page and for the terminal."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from eddyband.decide.grids import ADVISED_RATIO
from eddyband.text import listed, within_a_sentence

#: Those of one ensemble, without their empty values. The terminal has them as text.
Rows = Sequence[Mapping[str, Any]]

SOURCES = {"model": "Model", "grid": "Mesh", "iteration": "Iteration", "speed": "Speed"}
SOURCES |= {"viscosity": "Viscosity", "inlet_turbulence": "Inlet turbulence", "angle": "Angle"}
SOURCES |= {"total": "Total"}

_CURES = {
    "model": "measure next, and assimilate",
    "grid": "refine the mesh",
    "iteration": "iterate or average for longer",
}
_LEADING = 3  # answers, which the sentences speak of
_MOST = 90  # per cent of the points, where 95 are expected
_UNSURE = {
    "two meshes": "Two meshes show no order, so the schemes' own is assumed, with a safety factor "
    "of 3. A third mesh would tell.",
    "oscillating": "The meshes oscillate in {}, so there is no order and no limit. The index is "
    "1.25 times their range, or SST's if that is larger.",
    "slow": "The meshes converge too slowly in {} to show a limit. The index is three times their "
    "range.",
    "diverging": "The meshes do not converge in {}. The index is at least three times their range, "
    "and may still be too small: refine further.",
    "not on every mesh": "Not every mesh has {}, so its mesh's error is not counted.",
}


def two_digits(sigma: float) -> str:
    return f"{sigma:#.2g}".removesuffix(".") if sigma else "0"


def by_answer(budget: Rows) -> dict[str, dict[str, float]]:
    """The sigma of each source, by the answer's label."""
    found: dict[str, dict[str, float]] = {}
    for row in budget:
        if row.get("label") and "sigma" in row:
            found.setdefault(row["label"], {})[row["source"]] = float(row["sigma"])
    return found


def has_more_than_the_model(budget: Rows) -> bool:
    return any(row["source"] not in ("model", "iteration", "total") for row in budget)


def largest_source(sigmas: Mapping[str, float]) -> str:
    return max(sigmas.keys() - {"total"}, key=lambda each: (sigmas[each], each))


def budget_sentence(budget: Rows) -> str:
    """Which error is the largest, and what is not counted."""
    if not has_more_than_the_model(budget):
        return "The mesh's error is not counted, nor the inputs'. --grids and --uncertain add them."
    largest: dict[str, list[str]] = {}
    for label, sigmas in list(by_answer(budget).items())[:_LEADING]:
        largest.setdefault(largest_source(sigmas), []).append(within_a_sentence(label))
    clauses = []
    for source, labels in largest.items():
        name = SOURCES[source].lower()
        where = f" for {listed(labels)}" if len(largest) > 1 else ""
        clauses.append(f"the {name}'s{where}, so {_CURES.get(source, f'pin the {name} down')}")
    sentences = [f"The largest error is {'; and '.join(clauses)}."] if clauses else []
    if not any(row["source"] == "grid" for row in budget):
        sentences.append("The mesh's error is not counted: --grids adds it.")
    return " ".join(sentences)


def grid_sentences(grids: Rows) -> Iterator[str]:
    """Where the index is less than a three-mesh study promises."""
    answers = [row for row in grids if row.get("label")][:_LEADING]
    for behaviour, sentence in _UNSURE.items():
        if own := [row["label"] for row in answers if row["convergence"] == behaviour]:
            yield sentence.format(listed(list(map(within_a_sentence, own))))
    for row in answers[:1]:
        sizes = sorted([1.0, *(float(row[key]) for key in ("size1", "size2") if key in row)])
        ratio = min(coarse / fine for fine, coarse in pairwise(sizes))
        if round(ratio, 1) < ADVISED_RATIO:
            yield f"Two meshes differ by only {ratio:.2f} in size. {ADVISED_RATIO} is advised."


def validation_sentences(sums: Rows) -> Iterator[str]:
    """Whether the difference from the data is explained, and whether the band holds it."""
    if not sums:
        return

    def verdict(column: str, does: str, does_not: str) -> str:
        """By the quantities in which most points are within that uncertainty, and the others."""
        yes = listed([row["quantity"] for row in sums if float(row[column]) >= _MOST])
        no = listed([row["quantity"] for row in sums if float(row[column]) < _MOST])
        if yes and no:
            return f"{does} in {yes}, but not in {no}."
        return f"{does} in {yes}." if yes else f"{does_not} in {no}."

    errors, of_sst = (
        "The errors of the mesh, the inputs and the data",
        "SST's difference from the data",
    )
    yield verdict(
        "baseline_explained", f"{errors} explain {of_sst}", f"{errors} do not explain {of_sst}"
    )
    yield verdict(
        "explained", "They explain the corrected flow's", "They do not explain the corrected flow's"
    )
    yield verdict(
        "held", "With them, the model's band holds it", "Nor does the model's band hold it"
    )
    lacking = {
        "the mesh's error": str(sums[0]["has_grids"]) != "True",
        "the inputs' errors": not any("u_input" in row for row in sums),
    }
    unstated = [row["quantity"] for row in sums if "u_measured" not in row]
    lacking[f"the measurements' error in {listed(unstated or [''])}"] = bool(unstated)
    if missing := [what for what in lacking if lacking[what]]:
        yield f"This leaves out {listed(missing)}."
