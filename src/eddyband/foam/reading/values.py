"""Read the values of a dictionary: expand their includes, macros and arithmetic, within limits."""

import os
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from eddyband.errors import EddybandError
from eddyband.foam.install import find_openfoam, installed_line
from eddyband.foam.line import Line
from eddyband.foam.reading import limits
from eddyband.foam.reading.arithmetic import evaluate
from eddyband.foam.reading.entries import Entries, Entry
from eddyband.foam.reading.files import existing, included
from eddyband.foam.reading.scanner import Scanner, Token
from eddyband.foam.reading.scopes import find

OPT_IN = "If you trust the case, set `allow_code: true` (--allow-code)."

_ENTRY = 20  # characters charged for any copied entry, since even an empty one takes time
_TYPES = {3: "vector", 9: "tensor"}  # by the number of components in brackets
_REQUIRED_INCLUDES = ("#include", "#includeEtc")
INCLUDES = (*_REQUIRED_INCLUDES, "#includeIfPresent", "#sinclude", "#sincludeEtc")
#: In a string: ${name}, $name, and the typed $[(vector)name] and $<vector>name.
_MACRO = re.compile(
    r"\$(?:<\w+>)?(?:\{(?P<braced>[^{}]*)\}|\[(?:\(\w+\))?\s*(?P<cast>[^\]]*)\]"
    r"|(?P<bare>[:!/]?(?:\.\./|\.)*[A-Za-z_](?:[\w!]|\.(?!\w+\()|/(?=[A-Za-z_]))*))"
)


class CodeError(EddybandError):
    """The file cannot be read without running code from it."""


class ValueReader(ABC):
    """The files and the dictionaries that are open, and what a value means among them."""

    def __init__(self, case: Path, foundation: bool = False) -> None:
        """The Foundation's OpenFOAM reads every case as its own."""
        self.case = case
        self.line: Line = installed_line()
        self.foundation = foundation or self.line.is_foundation
        self.scopes: list[Entries] = [{}]
        self.open: list[Scanner] = []
        self.seen: list[Path] = []
        self.allowance = limits.MACRO_CHARACTERS

    @abstractmethod
    def read(self, scanner: Scanner) -> Entries:
        """Add a file's entries to the innermost dictionary, and return the outermost."""

    @contextmanager
    def _reading(self, scanner: Scanner) -> Iterator[None]:
        if len(self.open) > limits.MAX_INCLUDE_DEPTH:
            raise self._too_much(f"{limits.MAX_INCLUDE_DEPTH} nested includes")
        if len(self.seen) > limits.MAX_INCLUDES:
            raise self._too_much(f"{limits.MAX_INCLUDES:,} includes")
        if scanner.path not in self.seen:
            self.allowance += limits.MACRO_GROWTH * len(scanner.data)
        self.seen.append(scanner.path)
        self.open.append(scanner)
        try:
            yield
        finally:
            self.open.pop()

    @property
    def _file(self) -> Scanner:
        return self.open[-1]

    def _tokens(self, until: str) -> list[Token]:
        tokens: list[Token] = []
        depth = 0
        while depth or self._file.peek() not in (until, ";"):
            token = self._file.next()
            if not isinstance(token, str):
                tokens.append(token)
                continue
            depth += (token in ("(", "{")) - (token in (")", "}"))
            if depth < 0:
                raise self._file.error(f"a ';' is missing before '{token}'. Add it.")
            tokens += self._expanded(token)
        return tokens

    def _expanded(self, token: str) -> tuple[Token, ...]:
        if token in INCLUDES:
            if (scanner := self._included(token, self._file.word())) is None:
                return ()
            with self._reading(scanner):
                return tuple(self._tokens(until=""))
        if token in ("#neg", "-") and self._file.peek().startswith("$"):
            return tuple(map(_negated, _flat(self._macro(self._file.word()))))
        if token.startswith(("#", "${{")) and not token.startswith("#{"):
            return self._calculate(token)
        return _flat(self._macro(token)) if token.startswith("$") else (token,)

    def _parsed(self, text: bytes) -> list[Token]:
        """The expanded tokens of a piece of the present file."""
        self.open.append(Scanner(self._file.path, text))
        try:
            if len(self.open) > 2 * limits.MAX_INCLUDE_DEPTH:
                raise self._too_much(f"{limits.MAX_INCLUDE_DEPTH} nested includes")
            return self._tokens(until="")
        finally:
            self.open.pop()

    def _included(self, directive: str, name: str) -> Scanner | None:
        name = self._in_name(name.strip('"'))
        path = included(name, self._file.path, self.case)
        if directive.endswith("Etc"):
            path = find_openfoam().root / "etc" / name
        if found := existing(path.parent, path.name, orig=self.foundation):
            return Scanner(found)
        if directive in _REQUIRED_INCLUDES:
            raise self._file.error(f"the included file {path} is missing. Restore it.")
        return None

    def _argument(self) -> str:
        """The text of a directive's one argument: in braces, in quotes, or verbatim."""
        if self._file.peek() == "{":
            return self._file.braced()
        word = self._file.word()
        return word[2:-2] if word.startswith("#{") else word.strip('"').replace("\\\n", "")

    def _calculate(self, directive: str) -> tuple[Token, ...]:
        if directive.startswith("${{"):
            source = directive[3:-2]
        elif directive in ("#calc", "#eval"):
            if self._file.peek() == "1":  # the number of values, which later releases may state
                self._file.word()
            source = self._argument()
        elif directive == "#word":
            return (re.sub(r"""[\s"'/;{}#$]""", "", self._in_name(self._argument())),)
        else:
            raise self._unread(directive)
        value = evaluate(self._in_expression(source), integer_division=directive == "#calc")
        if value is None:
            raise self._unread(f"{source.strip()[:60]!r}, which is no finite arithmetic,")
        return value

    def _name(self, macro: str) -> str:
        return self._in_name(macro[2:-1]) if macro.startswith("${") else macro[1:]

    def _macro(self, macro: str) -> Entry:
        """The value of `$name`, `${name:-otherwise}` or `${name:+instead}`. No pattern matches."""
        name, *alternative = re.split(r"(?<=.):([-+])", self._name(macro), maxsplit=1)
        entry = self._find(name, patterns=False, outward=True)
        if entry is None and os.environ.get(name):
            raise self._unread(f"the environment variable {name}")
        if alternative and bool(entry) == (alternative[0] == "+"):
            return tuple(self._parsed(alternative[1].encode("latin-1")))
        if entry is None:
            raise self._file.error(f"{macro} is not defined. Define it above, or write its value.")
        return self._copy(entry, len(self.scopes))

    def _find(self, name: str, patterns: bool, outward: bool) -> Entry | None:
        if name == self.line.version_variable:  # a solver has these set
            return (find_openfoam().version,)
        if name in ("FOAM_APPLICATION", "FOAM_EXECUTABLE"):
            return (self.line.program,)
        file, mark, path = name.partition("!")
        if not (file and mark):
            return find(self.scopes, name, patterns, outward)
        # The Foundation's $file!path/in/it
        scanner = self._included("#include", file)
        around, self.scopes = self.scopes, [{}]
        try:
            return find([self.read(scanner)], path, patterns, outward) if scanner else None
        finally:
            self.scopes = around

    def _in_name(self, name: str) -> str:
        """A name with the macros that are entries written out. Any other stays."""

        def spelled(macro: re.Match[str]) -> str:
            entry = self._find(macro[1] or macro[2], patterns=False, outward=True)
            words = map(str, _flat(self._copy(entry, 0))) if entry is not None else [macro[0]]
            return re.sub('["#]', "", " ".join(words))

        return re.sub(r"\$\{([^{}]*)\}|\$(\w+)", spelled, name)

    def _in_expression(self, expression: str) -> str:
        def spelled(macro: re.Match[str]) -> str:
            name, rest = macro["braced"] or macro["cast"] or macro["bare"] or "", ""
            # $a/b is an entry of the dictionary a if there is one, and else a division.
            while macro["bare"] and "/" in name[1:] and self._find(name, False, True) is None:
                name, slash, last = name.rpartition("/")
                rest = slash + last + rest
            words = [re.sub('["#]', "", str(t)) for t in _flat(self._macro(f"${{{name}}}"))]
            if (kind := _TYPES.get(len(words) - 2)) and words[0] == "(":
                return f"{kind}({', '.join(words[1:-1])}){rest}"
            return " ".join(words) + rest

        return _MACRO.sub(spelled, expression)

    def _copy(self, entry: Entry, depth: int) -> Entry:
        self.allowance -= _ENTRY + sum(map(len, entry))
        if self.allowance < 0:
            raise self._too_much(f"{limits.MACRO_CHARACTERS:,} characters from macros")
        if isinstance(entry, tuple):
            return entry
        if depth > limits.MAX_NESTING:
            raise self._too_much(f"{limits.MAX_NESTING} nested dictionaries")
        return {key: self._copy(item, depth + 1) for key, item in entry.items()}

    def _unread(self, what: str) -> CodeError:
        problem = f"{what} needs OpenFOAM to run it. Write the value in its place. {OPT_IN}"
        return CodeError(str(self._file.error(problem)))

    def _too_much(self, limit: str) -> EddybandError:
        return self._file.error(f"beyond the limit of {limit}. Look for one that repeats itself.")


def _flat(entry: Entry) -> tuple[Token, ...]:
    """The tokens of a value, or of all the entries of a dictionary."""
    if isinstance(entry, tuple):
        return entry
    tokens: list[Token] = []
    for key, item in entry.items():
        tokens += [key, "{", *_flat(item), "}"] if isinstance(item, dict) else [key, *item, ";"]
    return tuple(tokens)


def _negated(token: Token) -> Token:
    if not isinstance(token, str):
        return -token
    if not re.match(r"[-+]?[\d.]", token):
        return token
    return token[1:] if token.startswith("-") else "-" + token.removeprefix("+")
