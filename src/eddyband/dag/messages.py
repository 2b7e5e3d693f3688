"""What the workflow tells its user: on the terminal, or through the command that runs it."""

import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, TextIO


@dataclass(frozen=True)
class Message:
    kind: Literal["Started", "Finished", "Progress", "Note", "Error"]
    text: str = ""
    rule: str = ""  #: of the job that it comes from, if any
    wildcards: Mapping[str, str] = field(default_factory=dict)

    @property
    def job(self) -> list[str]:
        return [self.rule, *self.wildcards.values()] if self.rule else []

    def __str__(self) -> str:
        origin = f" ({' '.join(self.job)})" if self.job else ""
        line = f"{self.kind}{origin}: {self.text}"
        return f"\n{line}\n" if self.kind == "Error" else line


_listener: Callable[[Message], None] | None = None


def listen(listener: Callable[[Message], None]) -> None:
    """From now on, it gets this process's messages in place of the terminal."""
    global _listener
    _listener = listener


def tell(message: Message, terminal: TextIO | None = None) -> None:
    if _listener:
        _listener(message)
    else:
        print(message, file=terminal or sys.stderr)
