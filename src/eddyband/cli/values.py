"""The types of command-line values. Each refuses a bad one with its cure."""

import math
from argparse import ArgumentTypeError
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from eddyband.config.goals import checked_goal
from eddyband.config.inputs import stated_input
from eddyband.config.keys import MAX_ANGLE
from eddyband.config.scalars import number, stated_error, whole_number

_Number = TypeVar("_Number", int, float)
_Value = TypeVar("_Value")


def path(text: str) -> Path:
    if not text:
        raise ArgumentTypeError("the path is empty. Is a shell variable not set?")
    return Path(text).expanduser()  # the shell leaves the ~ of --out=~/band alone


def whole(least: int, most: float = math.inf) -> Callable[[str], int]:
    return lambda text: _within(whole_number, text, least, most)


def real(text: str) -> float:
    return _within(number, text)


def positive(text: str) -> float:
    if (value := _within(number, text)) <= 0:
        raise ArgumentTypeError(f"{text} is out of range. Make it above 0.")
    return value


def fraction(text: str) -> float:
    return _within(number, text, 0, 1)


def coordinate(text: str) -> float:
    """Of a station or a vector."""
    if "," in text:  # 1,2 could be one number or two
        raise ArgumentTypeError(f"{text} has a comma. Write the numbers like this: 1.5 0.2 4")
    return _within(number, text)


def angle(text: str) -> float:
    return _within(number, str(coordinate(text)), -MAX_ANGLE, MAX_ANGLE)


def goal(text: str) -> str:
    return _parsed(checked_goal, text)


def error(text: str) -> str:
    return _parsed(stated_error, text)


def uncertain_input(text: str) -> tuple[str, str]:
    return _parsed(stated_input, text)


def member(text: str) -> int | None:
    """A member's index, or None for the mean."""
    return None if text.lower() == "mean" else _within(whole_number, text, 0)


def _within(
    parse: Callable[[str], _Number], text: str, least: float = -math.inf, most: float = math.inf
) -> _Number:
    value = _parsed(parse, text)
    if not least <= value <= most:
        bound = f"at least {least}" if value < least else f"at most {most}"
        raise ArgumentTypeError(f"{text} is out of range. Make it {bound}.")
    return value


def _parsed(parse: Callable[[str], _Value], text: str) -> _Value:
    try:
        return parse(text)
    except ValueError as problem:
        raise ArgumentTypeError(str(problem)) from None
