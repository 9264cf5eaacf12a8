"""How a name is shown, and how one that a person types fits it. Plain Python, and shared with `monitor`."""

import unicodedata
from collections.abc import Iterable
from fnmatch import fnmatchcase

# The zero-width non-joiner and joiner are part of Persian and Indian spelling, though Python calls them unprintable.
_JOINERS = "\u200c\u200d"
_REPLACEMENT = "\ufffd"


def is_harmless(char: str) -> bool:
    """Say whether a character only shows itself, and neither steers a terminal nor turns the text around."""
    return char.isprintable() or char in _JOINERS or unicodedata.category(char) == "Zs"  # any kind of space


def printable(text: str, width: int | None = None) -> str:
    """Replace the characters that cannot be shown, and cut the text to `width` with an ellipsis."""
    if not text.isprintable():
        text = "".join(char if is_harmless(char) else _REPLACEMENT for char in text)
    if width is None or len(text) <= width:
        return text
    return text[: width - 1] + "…"


def folded(text: str) -> str:
    """Return the text in lower case, without accents or spaces around it."""
    if text.isascii():
        return text.strip().lower()
    letters = unicodedata.normalize("NFKD", text.strip().replace("’", "'")).casefold()
    return "".join(char for char in letters if not unicodedata.combining(char))


def fits_pattern(folded_name: str, folded_pattern: str) -> bool:
    """Say whether a name fits a pattern in which `*` and `?` are wildcards. Brackets are text, as in `GDP [real]`."""
    return fnmatchcase(folded_name, folded_pattern.replace("[", "[[]"))


def any_fits(names: Iterable[str], patterns: Iterable[str]) -> bool:
    """Say whether any of the names fits any of the patterns, whatever their case and accents."""
    folded_names = [folded(name) for name in names]
    return any(fits_pattern(name, folded(pattern)) for pattern in patterns for name in folded_names)
