"""What a dictionary may ask of a solver. What is not known to be harmless needs consent.

A case can make OpenFOAM run code, load a library, and write to any path. Consent allows the first
two. Nothing allows a path that leads out of the case.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from eddyband.errors import EddybandError
from eddyband.foam.importing.code import loads_library, runs_code
from eddyband.foam.reading import files
from eddyband.foam.reading.entries import Entries, Entry
from eddyband.foam.reading.scanner import Token
from eddyband.foam.reading.source import Source
from eddyband.foam.reading.values import OPT_IN

#: Of OpenFOAM's own. They only add models and function objects, which are vetted by themselves.
_STOCK = re.compile(
    r"(lib)?((field|utility|solver|initialisation)FunctionObjects|forces|sampling|fvOptions"
    r"|atmosphericModels|radiationModels|thermalBaffleModels|finiteVolume|OpenFOAM|meshTools"
    r"|(in)?compressible(Turbulence|Transport)Models|turbulenceModels|turbulenceModelSchemes"
    r"|fluidThermophysicalModels|specie|thermoTools|fvMotionSolvers|lumpedPointMotion"
    r"|fvModels|fvConstraints|rotorDisk|propellerDisk|((in)?compressibleM|m)omentumTransportModels"
    r")(\.so)?"
)
_OURS = re.compile(r".*/libeddybandLive\.so")  # of `apply`. Each run loads the one that we built.
_CODE = re.compile(r"code[A-Z]\w*|localCode")
_TABLES = ("file", "fileName")
_NO_PATHS = re.compile(r"code\w*|localCode|\w+Expr|expression|variables|note")
_IN_THE_CASE = re.compile(r"^(\$FOAM_CASE|\$\{FOAM_CASE\}|<case>|<system>|<constant>)(/|$)")
_LEADS_OUT = re.compile(r"^[/~<]|(^|/)\.\.(/|$)|\$[\w{]")


@dataclass(frozen=True)
class Guard:
    """Of one file."""

    source: Source
    path: Path
    take_along: Callable[[Path], str]  #: copies a table, and returns its name in the copy

    def vetted(self, entries: Entries) -> Entries:
        return {key: self._vetted(key, entry) for key, entry in entries.items()}

    def ask_consent(self, what: str) -> None:
        if not self.source.allow_code:
            raise EddybandError(f"{self.path}: {what}. {OPT_IN}")

    def _vetted(self, key: str, entry: Entry) -> Entry:
        if runs_code(key, entry) or _CODE.fullmatch(key):
            self.ask_consent(f"'{key}' runs code")
        if isinstance(entry, dict):
            return self.vetted(entry)
        if loads_library(key, entry):
            names = (str(token).strip('"') for token in entry if str(token) not in "()")
            wanted = (name for name in names if not name.isdecimal() and not _OURS.fullmatch(name))
            return ("(", *map(self._library, wanted), ")")
        if _NO_PATHS.fullmatch(key):
            return entry
        # A value may hold dictionaries, so a word's key is the word before it.
        keys = [key, *map(str, entry[:-1])]
        return tuple(map(self._word, keys, entry))

    def _library(self, name: str) -> str:
        if not _STOCK.fullmatch(name):
            self.ask_consent(f"it loads the library {name}")
            name = str(files.named(name, self.source.folder.resolve())) if "/" in name else name
        return f'"{name}"'

    def _word(self, key: str, token: Token) -> Token:
        if not isinstance(token, str) or not token.startswith(('"', "#{")):
            return token
        name = token.removeprefix("#{").removesuffix("#}").strip('"').strip()
        if key in _TABLES and (table := files.named(name, self.source.folder)).is_file():
            return f'"{self.take_along(table)}"'
        if _LEADS_OUT.search(_IN_THE_CASE.sub("", name)):
            problem = "is missing" if key in _TABLES else "may lead out of the case"
            raise EddybandError(
                f"{self.path}: the path {token} of '{key}' {problem}. Nothing may be written "
                "there, so name one inside the case."
            )
        return token
