"""The text of a user's file, however it was saved; and times and names as a message gives them."""

import codecs
from collections.abc import Sequence

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(data: bytes) -> str:
    """The encoding that the first bytes show. Without a sign of another, it is UTF-8."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Our inputs start with an ASCII character, so UTF-16 shows even without its mark.
    if data[:2].count(0) == 1:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"


def decoded(data: bytes) -> str:
    """The text without its byte-order mark. A byte that does not decode becomes U+FFFD."""
    return data.decode(encoding_of(data), errors="replace").lstrip("\ufeff")


def listed(words: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def abridged(names: Sequence[str], most: int = 6) -> str:
    """A car has a patch for each of its parts."""
    if len(names) <= most:
        return ", ".join(names)
    return f"{', '.join(names[: most // 2])} and {len(names) - most // 2} more"


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def within_a_sentence(label: str) -> str:
    is_a_name = " " not in label or label.startswith(("Nusselt", "U", "T "))
    return label if is_a_name else label[0].lower() + label[1:]
