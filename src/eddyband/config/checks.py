"""What no single key shows: safe names, references between the maps, and held-out flows."""

import re
from collections.abc import Collection, Iterable, Sequence
from difflib import get_close_matches
from pathlib import Path

from eddyband.config.decisions import check_decision
from eddyband.config.held_out import held_out_case
from eddyband.config.problems import KeyPath, KeyProblem, suggestion
from eddyband.config.top_level import Config
from eddyband.paths import SHARED_FOLDERS

#: What these keys of a flow take in place of a path.
KEYWORDS = {
    "source": ("benchmark:", "template:"),
    "grids": ("benchmark:", "template:"),
    "reference": ("fields", "twin", "challenge:", "validation:", "none"),
}

_NAME = re.compile(r"[A-Za-z0-9]([A-Za-z0-9_.-]{0,98}[A-Za-z0-9_])?")
_STUDY_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,99}")


def check(config: Config, rules: Collection[str] = ()) -> None:
    """Raise a KeyProblem at the first fault."""
    for section in ("flows", "models", "settings", "studies"):
        _check_names(section, getattr(config, section))
    for name, flow in config.flows.items():
        _check_keyword(("flows", name, "source"), flow.source)
        for grid in flow.grids:
            _check_keyword(("flows", name, "grids"), grid)
        _check_keyword(("flows", name, "reference"), flow.reference or "")
    for name, model in config.models.items():
        _check_learning(config, ("models", name, "train"), model.train)
        _check_learning(config, ("models", name, "calibrate"), model.calibrate)
        _check_start(config, name)
    for name, setting in config.settings.items():
        _check_known(("settings", name, "model"), setting.model, config.models, "models")
        _check_once(("settings", name, "corrections"), setting.corrections)
    for name in config.studies:
        _check_study(config, name, rules)


def _check_names(section: str, names: Collection[str]) -> None:
    if not names:
        raise KeyProblem(
            (section,), "is empty. Add an entry, as docs/reference/config.md describes."
        )
    is_study = section == "studies"
    seen: dict[str, str] = {}
    for name in names:
        if not (_STUDY_NAME if is_study else _NAME).fullmatch(name):
            raise KeyProblem(
                (section, name),
                f"{name!r} cannot name a folder of results. Use up to 100 of A-Z, a-z, 0-9, _ "
                f"and -, starting with a letter{'' if is_study else ' or digit'}."
                + (" Free text goes in `title`." if section in ("flows", "studies") else ""),
            )
        if (first := seen.setdefault(name.lower(), name)) != name:
            raise KeyProblem(
                (section, name),
                f"differs from {first!r} only in letter case, which some disks ignore. Rename one.",
            )


def _check_keyword(key: KeyPath, text: str) -> None:
    """Whether a path exists is the import's concern, unless it is a keyword mistyped."""
    word, keywords = "".join(text.partition(":")[:2]), KEYWORDS[str(key[-1])]
    if word in keywords or re.search(r"/|\.\w", word) or Path(text).exists():
        return
    if near := get_close_matches(word.lower(), keywords, n=1, cutoff=0.75):
        raise KeyProblem(key, f"there is no file {text!r}. Did you mean {near[0]!r}?")


def _check_known(key: KeyPath, name: str, known: Collection[str], where: str) -> None:
    if name not in known:
        raise KeyProblem(key, f"{name!r} is not among the {where}. {suggestion(name, known)}")


def _check_once(key: KeyPath, names: Iterable[str]) -> None:
    seen = set()
    for index, name in enumerate(names):
        if name in seen:
            raise KeyProblem((*key, index), f"{name!r} is listed twice. Remove one.")
        seen.add(name)


def _check_list(key: KeyPath, names: Sequence[str], known: Collection[str], where: str) -> None:
    for index, name in enumerate(names):
        _check_known((*key, index), name, known, where)
    _check_once(key, names)


def _check_start(config: Config, name: str) -> None:
    chain = [name]
    while start := config.models[chain[-1]].start:
        key = ("models", chain[-1], "start")
        _check_known(key, start, config.models, "models")
        if start in chain:
            raise KeyProblem(key, f"{start!r} would start from itself. Name another model.")
        chain.append(start)


def _check_learning(config: Config, key: KeyPath, names: Sequence[str]) -> None:
    _check_list(key, names, config.flows, "flows")
    model = config.models[str(key[1])]
    for index, name in enumerate(names):
        flow = config.flows[name]
        if case := held_out_case(flow, model.kind):
            raise KeyProblem(
                (*key, index),
                f"{name!r} is the held-out test case {case}. No model may train or calibrate on "
                "it, or its scores there would mean nothing. Remove it from this list.",
            )
        through_the_solver = model.start or model.kind == "live"
        if flow.reference is None and not (through_the_solver and flow.measurements):
            raise KeyProblem(
                (*key, index),
                f"{name!r} has no reference to learn from. Set flows.{name}.reference, "
                "or remove it from this list.",
            )


def _check_study(config: Config, name: str, rules: Collection[str]) -> None:
    key, study = ("studies", name), config.studies[name]
    if name in rules:
        raise KeyProblem(key, f"the workflow has a rule named {name!r}. Rename the study.")
    if name.lower() in SHARED_FOLDERS:
        raise KeyProblem(key, f"results/{name} is shared by all studies. Rename the study.")
    _check_list((*key, "flows"), study.flows, config.flows, "flows")
    _check_list((*key, "settings"), study.settings, config.settings, "settings")
    for index, (flow, setting) in enumerate(study.skip):
        _check_known((*key, "skip", index, 0), flow, study.flows, "study's flows")
        _check_known((*key, "skip", index, 1), setting, study.settings, "study's settings")
    if not study.pairs:
        raise KeyProblem((*key, "skip"), "leaves nothing to run. Remove a pair.")
    check_decision(config, name)
