"""The one exception for a user's mistake, and help with wording it."""

from collections.abc import Iterable
from difflib import get_close_matches


class PathsurgeError(ValueError):
    """Bad input or settings. The message is one line, with the cause and the remedy."""


def did_you_mean(wrong: str, known: Iterable[str]) -> str:
    """A hint that names the nearest known word, or else lists them."""
    known = list(known)
    if close := get_close_matches(wrong, known, n=1):
        return f"did you mean '{close[0]}'?"
    return f"choose from {', '.join(known[:30])}"
