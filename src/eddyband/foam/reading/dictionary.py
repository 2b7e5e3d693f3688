"""Read an OpenFOAM dictionary, expanding its includes, macros and arithmetic within limits.

OpenFOAM would compile and run the code that a file carries as it reads it, and foamlib expands
nothing. So a user's files go through this reader, and OpenFOAM sees only what we write.
"""

import re
from collections.abc import Callable, Collection
from pathlib import Path

from eddyband.foam.install import find_openfoam
from eddyband.foam.reading import conditionals, limits
from eddyband.foam.reading.entries import Entries, Entry, merge, stored_key, text
from eddyband.foam.reading.files import CONFIGURED, existing
from eddyband.foam.reading.patterns import is_pattern, matches
from eddyband.foam.reading.scanner import Scanner
from eddyband.foam.reading.values import INCLUDES, ValueReader

#: What becomes of an entry that is stated twice, by the directive in front of the second.
_MODES = {
    "#merge": "merge",
    "#overwrite": "overwrite",
    "#default": "protect",
    "#warn": "warn",
    "#error": "error",
}
#: Entries whose strings OpenFOAM expands when it uses them, by when our copy has lost the macros.
_EXPANDED_LATER = re.compile(r"\w+Expr|expression|variables|file|fileName|code\w*")
_PLACEHOLDER = re.compile(r"(^| )<\w+>( |$)")
_MAY_BE_EMPTY = ("fields", "objects")
_NAMES = ("name", "funcName")
_ARGUMENT = re.compile(r"(\w+)\s*=\s*((?:\([^)]*\)|[^,])+)")


class Reader(ValueReader):
    """Reads one file, with all that it includes. The entries named in `skip` stay unread."""

    def __init__(
        self,
        case: Path,
        skip: Collection[str] = (),
        foundation: bool = False,
        note: Callable[[str], None] = lambda notice: None,
    ) -> None:
        super().__init__(case, foundation)
        self.skip, self.note, self.mode = skip, note, "merge"
        self.given: set[tuple[int, str]] = set()  #: the depth and key of a call's arguments

    def read(self, scanner: Scanner, until: str = "") -> Entries:
        with self._reading(scanner):
            if not until and scanner.peek() == "{":
                scanner.word()
                until = "}"
            self._entries(until)
        return self.scopes[0]

    def _entries(self, until: str) -> None:
        while (key := self._file.peek()) != until:
            if key == "}" and not until:
                self._stray_brace()
                return
            if not key and until == "}" and self.foundation:  # which closes what is left open
                return
            self._entry(self.mode)

    def _stray_brace(self) -> None:
        """The Foundation's releases stop reading at it. With nothing after it, nothing is lost."""
        error = self._file.error("stray '}'. Check the brackets and semicolons above.")
        while self._file.peek() in ("}", ";"):
            self._file.word()
        if self._file.peek() and not self.foundation:
            raise error
        if self._file.peek():
            self.note(f"{error} What follows it is not read, as in the Foundation's releases.")

    def _entry(self, mode: str) -> None:
        key = self._file.word()
        if key in ("}", ")", "{", "(", "/"):
            raise self._file.error(f"stray '{key}'. Check the brackets and semicolons above.")
        if key.startswith(("#", '"#')):
            self._directive(key.strip('"'))
        elif key.startswith(("$", '"$')):
            self._substitute(key.strip('"'), mode)
        elif (key in self.skip and len(self.scopes) == 1) or (len(self.scopes), key) in self.given:
            self._pass_over()
        elif is_pattern(key) and "/" in key and not self.foundation:  # "solvers/p/relTol" 0;
            self._put_by_path(key)
        elif key != ";":
            self._put(key, self._value(key), mode)

    def _put(self, key: str, entry: Entry, mode: str) -> None:
        scope = self.scopes[-1]
        old = scope.get(stored_key(scope, key))
        if old is not None and mode == "error":
            raise self._file.error(f"{key} is stated twice, which #inputMode error forbids.")
        if isinstance(old, dict) and mode == "overwrite":
            old.clear()
        if old is None or mode in ("merge", "overwrite"):
            merge(scope, {key: entry})

    def _put_by_path(self, key: str) -> None:
        scope = self.scopes[0] if key.startswith('"/') else self.scopes[-1]
        *parents, last = key.strip('"/').split("/")
        entry: Entries = {last: self._value(last)}
        for parent in reversed(parents):
            entry = {parent: entry}
        merge(scope, entry)

    def _substitute(self, macro: str, mode: str) -> None:
        """A macro in the place of a key: the name of a dictionary, or the entries of one."""
        if self._file.peek() == "{":
            name = next(iter(self._macro(macro)), "")
            self._put(str(name), self._value(macro), "protect")
            return
        name = self._name(macro)
        entry = self._find(name, patterns=True, outward=self.foundation)
        if entry is None:
            self.note(str(self._file.error(f"{macro} is not defined, and adds nothing.")))
            return
        entry = self._copy(entry, len(self.scopes))
        if not isinstance(entry, dict):
            raise self._file.error(f"{macro} must name a dictionary here. Correct it.")
        replaces = mode in ("merge", "overwrite") and not self.foundation
        for key, item in entry.items():
            self._put(key, item, "merge" if replaces else "protect")

    def _pass_over(self) -> None:
        depth, end = 0, "}" if self._file.peek() == "{" else ";"
        while True:
            word = self._file.word()
            depth += (word == "{") - (word == "}")
            if depth < 0 or (depth == 0 and word == end):
                return

    def _value(self, key: str) -> Entry:
        if self._file.peek() == "{" or (key, self._file.peek()) == ("functions", "("):
            return self._dictionary()
        if self._file.peek().startswith("$") and not self._file.peek().startswith("${{"):
            start, entry = self._file.at, self._macro(self._file.word())
            if isinstance(entry, dict) and self._file.word() == ";":
                return entry
            self._file.at = start
        tokens = self._tokens(until=";")
        self._file.word()
        if _EXPANDED_LATER.fullmatch(key):
            as_text = self._in_name if key.startswith(("file", "code")) else self._in_expression
            tokens = [as_text(token) if isinstance(token, str) else token for token in tokens]
        return tuple(tokens)

    def _dictionary(self) -> Entries:
        closing = "}" if self._file.word() == "{" else ")"
        if len(self.scopes) >= limits.MAX_NESTING:
            raise self._too_much(f"{limits.MAX_NESTING} nested dictionaries")
        self.scopes.append({})
        try:
            self._entries(closing)
        finally:
            entries = self.scopes.pop()
        if self._file.peek():
            self._file.word()
        return entries

    def _directive(self, name: str) -> None:
        if name in INCLUDES:
            if scanner := self._included(name, self._file.word()):
                self.read(scanner)
        elif name in conditionals.DIRECTIVES:
            conditionals.follow(name, self._file, self._parsed)
        elif name in _MODES:
            self._entry(_MODES[name])
        elif name == "#inputMode":
            mode = self._file.word()
            self.mode = mode if mode in _MODES.values() else "merge"
        elif name == "#remove":
            self._remove()
        elif name in ("#message", "#calcInclude", "#codeInclude"):
            self._argument()
        elif name == "#includeFunc" and "functions" in self.skip:
            self._file.call()
        elif name in CONFIGURED:
            self._include_configured(name)
        else:
            raise self._unread(name)

    def _include_configured(self, directive: str) -> None:
        """`name(key = value, ...)` is the case's file of that name, or else a template.

        Of the templates of a line that is not installed, only the name is known.
        """
        call = self._file.call().strip('"')
        name, _, arguments = (part.strip() for part in call.removesuffix(")").partition("("))
        given = dict(_ARGUMENT.findall(arguments))
        fields = _ARGUMENT.sub("", arguments).replace(",", " ").split()
        key = re.sub(r" ?([(),=]) ?", r"\1", " ".join(call.split()))
        if self.line.is_foundation:
            key = _name_of_call(name, fields, given)
            given = {each: value for each, value in given.items() if each not in _NAMES}
        stated = "".join(f"{each} {value};" for each, value in given.items())
        if fields:
            stated += f"fields ({' '.join(fields)});" + f"field {fields[0]};" * (len(fields) == 1)
        path = existing(self.case / CONFIGURED[directive], name) or self._template(directive, name)
        around = self.given
        self.scopes.append({})
        try:
            if self.foundation:  # whose macros see the arguments, and not the file's own values
                self.read(Scanner(self._file.path, stated.encode("latin-1")))
                self.given = around | {(len(self.scopes), each) for each in self.scopes[-1]}
            if path:
                self.read(Scanner(path))
            self.read(Scanner(self._file.path, stated.encode("latin-1")))
        finally:
            entries, self.given = self.scopes.pop(), around
        self._put(key, {"type": (name,)} | self._filled(name, entries), "merge")

    def _filled(self, template: str, entries: Entries) -> Entries:
        """The Foundation's templates have a word such as <patchName> where an argument goes."""
        if not self.line.is_foundation:
            return entries
        lacking = [key for key in entries if _PLACEHOLDER.search(text(entries, key))]
        if needed := [key for key in lacking if key not in _MAY_BE_EMPTY]:
            raise self._file.error(f"{template} needs the argument {needed[0]}=... Add it.")
        return entries | dict.fromkeys(lacking, ("(", ")"))

    def _template(self, directive: str, name: str) -> Path | None:
        if self.foundation != self.line.is_foundation or directive not in self.line.templates:
            return None
        folder = find_openfoam().root / "etc/caseDicts" / self.line.templates[directive]
        found = next((p for p in folder.rglob("*") if p.name == name and p.is_file()), None)
        if self.foundation and not found:
            raise self._file.error(f"{directive} {name} is neither in the case nor in {folder}.")
        return found

    def _remove(self) -> None:
        first = self._file.word()
        for name in list(iter(self._file.word, ")")) if first == "(" else [first]:
            scope = self.scopes[-1]
            if "/" in name:
                parent, _, name = name.strip('"').rpartition("/")
                found = self._find(parent, False, False) if parent else self.scopes[0]
                scope = found if isinstance(found, dict) else {}
            for key in list(scope):
                bare = key.strip('"')
                if matches(name, bare) if is_pattern(name) else name == bare:
                    del scope[key]


def _name_of_call(template: str, fields: list[str], given: dict[str, str]) -> str:
    """As the Foundation's OpenFOAM names the function object, and its folder in postProcessing."""
    arguments = ",".join([*fields, *(f"{key}={value}" for key, value in given.items())])
    whole = f"{template}({arguments})" if arguments else template
    return re.sub(r"""[\s"'/;{}]""", "", next((given[k] for k in _NAMES if k in given), whole))
