"""Read and check the config."""

import logging
import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from eddyband.config.checks import KEYWORDS, check
from eddyband.config.conform import Places, conform
from eddyband.config.layers import Values, laid_over, redefined
from eddyband.config.problems import KeyProblem, dotted
from eddyband.config.top_level import Config
from eddyband.config.tree import as_tree, read_tree
from eddyband.errors import EddybandError

CONFIG_FILE = Path("config/config.yaml")

_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


def load_config(
    path: str | Path,
    overrides: Mapping[str, Any] | None = None,
    rules: Collection[str] = (),
    check_more: Callable[[Config], None] | None = None,
) -> Config:
    """The config in `path`, with Snakemake's --config and --configfile values laid over it.

    No study may be named like one of `rules`. `check_more` may raise a KeyProblem too.
    """
    trees = [read_tree(Path(path)), as_tree(overrides or {}, "--config or --configfile")]
    places: Places = {}
    try:
        below, above = (_lower_keywords(conform(tree, Config, places)) for tree in trees)
        places[()] = str(path)
        config = _combined(below, above, rules)
        if check_more:
            check_more(config)
    except KeyProblem as problem:
        key = problem.key
        place = next(places[key[:n]] for n in range(len(key), -1, -1) if key[:n] in places)
        raise EddybandError(f"{place}: {dotted(key) or 'the config'}: {problem}") from None
    return config


def _combined(below: Values, above: Values, rules: Collection[str]) -> Config:
    stands_alone = False
    with suppress(KeyProblem):
        stands_alone = bool(_checked(above, rules))
    entries = redefined(below, above, stands_alone)
    try:
        config = _checked(laid_over(below, above, entries), rules)
    except KeyProblem:
        with suppress(KeyProblem):  # the file's other entries may need the keys that were dropped
            return _checked(laid_over(below, above, ()), rules)
        raise
    if entries:
        note = "Note: --config or --configfile defines %s anew, so no key of a namesake applies."
        logging.getLogger(__name__).warning(note, ", ".join(map(dotted, entries)))
    return config


def _checked(values: Values, rules: Collection[str]) -> Config:
    try:
        config = Config.model_validate(values)
    except ValidationError as error:
        raise _explained(error.errors()[0]) from None
    check(config, rules)
    return config


def _lower_keywords(values: Values) -> Values:
    """Those keys hold a path, whose case matters, or a keyword, whose does not."""
    for flow in values.get("flows", {}).values():
        for key in flow.keys() & KEYWORDS:
            if isinstance(flow[key], list):
                flow[key] = [_lowered(text, KEYWORDS[key]) for text in flow[key]]
            elif flow[key]:
                flow[key] = _lowered(flow[key], KEYWORDS[key])
        if flow.get("reference") == "none":
            flow["reference"] = None
    return values


def _lowered(text: str, keywords: Collection[str]) -> str:
    word, colon, rest = text.strip().partition(":")
    return word.lower() + colon + rest.strip() if word.lower() + colon in keywords else text


def _explained(error: Mapping[str, Any]) -> KeyProblem:
    # In a union, pydantic's path also names the type that it tried.
    key = tuple(part for part in error["loc"] if not re.search(r"\[|^constrained-", str(part)))
    context = error.get("ctx", {})
    if error["type"] == "missing":
        return KeyProblem(key, "is missing. Add it, as docs/reference/config.md describes.")
    if error["type"] == "too_short":
        return KeyProblem(key, f"has too few entries. Give at least {context['min_length']}.")
    if error["type"] == "too_long":
        return KeyProblem(key, f"has too many entries. Give at most {context['max_length']}.")
    for bound, words in _BOUNDS.items():
        if bound in context:
            return KeyProblem(
                key, f"{error['input']} is out of range. Make it {words} {context[bound]:g}."
            )
    return KeyProblem(key, str(context.get("error", error["msg"])).rstrip(".") + ".")
