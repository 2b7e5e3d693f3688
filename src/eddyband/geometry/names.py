"""A named number is `quantity@place`, such as `Fx@lowerWall`, `Cd@all` or `Ux@probe1`."""

from collections.abc import Iterator

ALL = "all"
MONITOR = "monitor"  #: its place is its index in `Baseline.monitors`

Readings = Iterator[tuple[str, float]]


def name_of(quantity: str, place: str = ALL) -> str:
    return f"{quantity}@{place}"


def parts_of(name: str) -> tuple[str, str]:
    """The quantity and the place."""
    quantity, _, place = name.partition("@")
    return quantity, place
