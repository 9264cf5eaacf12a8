"""How a name that a person types fits a series or a source. Plain Python, and shared with `monitor`."""

import unicodedata
from collections.abc import Iterable
from fnmatch import fnmatchcase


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
