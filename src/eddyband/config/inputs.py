"""The inputs of a case that may be uncertain, and their sizes as people write them."""

from typing import Literal, get_args

from eddyband.config.problems import suggestion
from eddyband.config.scalars import number

InputName = Literal["speed", "viscosity", "inlet_turbulence", "angle"]
INPUTS: tuple[InputName, ...] = get_args(InputName)

_LARGEST_ANGLE = 10.0


def relative_size(text: str) -> str:
    """In one spelling, such as `2%`."""
    size, per_cent, rest = text.partition("%")
    value = number(size)
    if not per_cent or rest.strip():
        raise ValueError(f"{text} lacks its %. Give one sigma as a share of the input, such as 2%.")
    if not 0 < value < 100:
        raise ValueError(f"{text} is out of range. One sigma must be above 0% and below 100%.")
    return f"{value:.15g}%"


def angular_size(text: str) -> str:
    if "%" in text:
        raise ValueError(f"{text} is no angle. Give one sigma in degrees, such as 0.3.")
    if not 0 < (value := number(text.removesuffix("deg").removesuffix("°"))) <= _LARGEST_ANGLE:
        raise ValueError(f"{text} is out of range. Make it above 0 and at most {_LARGEST_ANGLE:g}.")
    return f"{value:.15g}"


def size_of(text: str) -> float:
    """A fraction, or degrees."""
    return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)


def stated_input(text: str) -> tuple[str, str]:
    """From NAME=SIZE."""
    name, is_whole, size = (part.strip() for part in text.partition("="))
    if (name := name.lower().replace("-", "_")) not in INPUTS:
        raise ValueError(f"{name!r} is no input. {suggestion(name, INPUTS)}")
    if not (is_whole and size):
        raise ValueError(f"{name} has no size. Write it like speed=2% or angle=0.3.")
    return name, (angular_size if name == "angle" else relative_size)(size)
