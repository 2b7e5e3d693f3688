"""The code behind a rule, so that editing it reruns that rule and no other.

Comments, docstrings and layout are no code.
"""

import ast
import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

from eddyband.foam.cache import cache_root
from eddyband.foam.cpp_text import without_comments
from eddyband.paths import PACKAGE

# Plumbing decides where results go and whether a job can start, never what the results are.
# Config defaults reach a rule through its params.
_PLUMBING = re.compile(
    r"(config|dag)/|(atomic|errors|paths|processes|record|sources/download"
    r"|foam/(cache|cpp_text|headers|install|mpi|runtime|toolchain))\.py"
)
#: All of OpenFOAM is reached through these: its library, and its programs.
_LIBRARY_BUILDER, _PROGRAM_RUNNER = "foam/build.py", "foam/tools.py"
_ASSETS = re.compile(r"^# depends on: (.+)$", re.MULTILINE)


@dataclass(frozen=True)
class _Source:
    checksum: str
    needs: tuple[Path, ...] = ()


@cache
def fingerprint(script: Path) -> dict[str, str]:
    """Checksums of `script`, and of every package file that it imports, directly or not.

    A module names other files that shape its results, such as C++ or templates, in a line
    `# depends on: <glob beside the module>`.
    """
    seen: set[Path] = set()
    waiting = list(_read(script).needs)
    while waiting:
        if (path := waiting.pop()) not in seen:
            seen.add(path)
            waiting += _read(path).needs
    package = {_name(path): _read(path).checksum for path in sorted(seen)}
    return {f"scripts/{script.name}": _read(script).checksum, **package}


def needs_library(code: dict[str, str]) -> bool:
    return _LIBRARY_BUILDER in code


def needs_openfoam(code: dict[str, str]) -> bool:
    return needs_library(code) or _PROGRAM_RUNNER in code


@cache
def _read(path: Path) -> _Source:
    content = path.read_bytes()
    if path.suffix in (".C", ".H") or path.parent.name == "Make":
        return _Source(_checksum(without_comments(content)))
    if path.suffix != ".py":
        return _Source(_checksum(content))

    checksum, *modules = _parsed(path, content)
    found = {file for module in modules for file in _loaded_with(module)}
    for pattern in _ASSETS.findall(content.decode()):
        found.update(filter(Path.is_file, path.parent.glob(pattern)))
    return _Source(checksum, tuple(file for file in found if not _PLUMBING.match(_name(file))))


def _parsed(path: Path, content: bytes) -> list[str]:
    """The checksum of a file's outline, and the names that it imports.

    Parsing the package takes longer than all other planning, so the user's cache keeps them.
    """
    kept = cache_root() / "outlines" / _checksum(_own_code() + bytes(path) + content)
    with suppress(OSError, ValueError):
        return list(json.loads(kept.read_bytes()))
    imports: list[ast.Import | ast.ImportFrom] = []
    outline = _outline(ast.parse(content, path), imports)
    parsed = [_checksum(repr(outline).encode())]
    parsed += [name for statement in imports for name in _imported(statement, path)]
    with suppress(OSError):
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(json.dumps(parsed))
    return parsed


@cache
def _own_code() -> bytes:
    return Path(__file__).read_bytes()


def _outline(node: Any, imports: list[ast.Import | ast.ImportFrom]) -> Any:
    """A syntax tree as nested lists, and its `imports`. Unlike `ast.dump`, it leaves out bare
    strings, and the empty fields that each new Python adds."""
    if isinstance(node, list):
        return [_outline(item, imports) for item in node if not _is_docstring(item)]
    if not isinstance(node, ast.AST):
        return node
    if isinstance(node, ast.Import | ast.ImportFrom):
        imports.append(node)
    outline: list[Any] = [type(node).__name__]
    for name in node._fields:
        value = getattr(node, name, None)
        if value is not None and value != []:
            outline += [name, _outline(value, imports)]
    return outline


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _imported(statement: ast.Import | ast.ImportFrom, importer: Path) -> list[str]:
    names = [alias.name for alias in statement.names]
    if isinstance(statement, ast.Import):
        return names
    module = "." * statement.level + (statement.module or "")
    if statement.level:
        module = resolve_name(module, ".".join(importer.relative_to(PACKAGE.parent).parts[:-1]))
    return [f"{module}.{name}" for name in names]


def _loaded_with(name: str) -> Iterator[Path]:
    """The package's files for a name, and for the packages above it."""
    while name.startswith(f"{PACKAGE.name}."):
        yield from _module_files(name)
        name = name.rpartition(".")[0]


@cache
def _module_files(name: str) -> list[Path]:
    """One file, or none if this is the name of something inside a module."""
    path = PACKAGE.parent.joinpath(*name.split("."))
    return [file for file in (path / "__init__.py", path.with_suffix(".py")) if file.is_file()]


@cache
def _name(path: Path) -> str:
    return path.relative_to(PACKAGE).as_posix()


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]
