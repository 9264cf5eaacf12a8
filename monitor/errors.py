"""The one exception for a user's mistake, and help with wording it."""

import re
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


def with_keywords(text: str) -> str:
    """A message with the commands' options as a Python caller writes them."""

    def listed(match: re.Match[str]) -> str:
        return f" {match[1]}_columns=" + str(re.findall("'([^']*)'", match[0]))

    text = re.sub(r"(?: --(series|value)-column '[^']*')+", listed, text)
    text = re.sub(
        r"--(layout|date-order) ([a-z-]+)", r"--\1 '\2'", re.sub(r"(--(value|series)-column)\b", r"\1s", text)
    )
    return re.sub(r"(?<![\w'-])--([a-z][a-z-]+)( (?='))?", lambda match: match[1].replace("-", "_") + "=", text)
