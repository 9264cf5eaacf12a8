"""Numbers and names made fit to show. Plain Python, so that the terminal can use it too."""

import re
from collections.abc import Sequence
from datetime import date

from alerts.names import printable as printable

SUFFIXES = ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k"))
# Below this, four digits show the number itself.
_SMALLEST_SHORTENED = 1e4
# From here on, six digits leave no decimals.
_SMALLEST_WHOLE = 1e5
# From here on, a number is a thousand times the largest suffix or more.
_TOO_LARGE_TO_SHORTEN = 1e15
# At four digits, this share of a million rounds up to a million, and so on for each suffix.
_ROUNDS_UP = 0.99995
_URL = re.compile(r"\b[\w+]+://[^\s;]*[^\s;:,]")
# From the word with a path's first separator to its last separator. A folder's name may have spaces in it.
_FOLDERS = re.compile(r"""[^\s'"(;]*[/\\](?:[^/\\;:]*[/\\])*""")


def compact(value: float) -> str:
    """Write a number short enough for an axis or a table, as in `1.25bn`, `48.3k` or `0.0312`."""
    magnitude = abs(value)
    if _SMALLEST_SHORTENED <= magnitude < _TOO_LARGE_TO_SHORTEN:
        for size, suffix in SUFFIXES:
            if magnitude >= size * _ROUNDS_UP:
                return f"{value / size:.4g}{suffix}"
    return f"{value:,.4g}"


def unshortened(value: float) -> str:
    """Write a number to the same four digits without a suffix, as in `48,300`."""
    if _SMALLEST_SHORTENED * _ROUNDS_UP <= abs(value) < _TOO_LARGE_TO_SHORTEN:
        return f"{float(f'{value:.4g}'):,.0f}"
    return f"{value:,.4g}"


def in_full(value: float) -> str:
    """Write a number for someone who looks it up: whole if it is large, and else to six digits."""
    is_large = _SMALLEST_WHOLE <= abs(value) < _TOO_LARGE_TO_SHORTEN
    return f"{value:,.0f}" if is_large else f"{value:,.6g}"


def as_sentence(clause: str) -> str:
    """Give a note or a clause a capital and a full stop."""
    ending = "" if clause.endswith(".") else "."
    return f"{clause[:1].upper()}{clause[1:]}{ending}"


def counted(count: int, noun: str) -> str:
    """Write a count with its noun, as in `1 value`, `1,200 values` or `3 series`."""
    if count == 1 or noun.endswith("s"):
        return f"{count:,} {noun}"
    return f"{count:,} {noun}s"


def ordinal(number: int) -> str:
    """Write a place in an order, such as `1st` or `112th`."""
    ending = "th" if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number:,}{ending}"


def some_of(texts: Sequence[str], most: int = 5) -> str:
    """List the first few texts, and say how many more there are."""
    listed = "; ".join(texts[:most])
    if len(texts) > most:
        return f"{listed}; and {len(texts) - most:,} more"
    return listed


def without_paths(message: str) -> str:
    """Take the folders and the addresses out of a message that people beyond its author's machine will read."""
    return _FOLDERS.sub("", _URL.sub("…", message))


def file_names(source: str) -> list[str]:
    """Name the files of a release without their folders, for which a page that is forwarded has no use."""
    return [re.split(r"[/\\]", path)[-1] for path in source.split(", ")]


def day_of(moment: str | None) -> str:
    """Cut a time to its day, or write "never" for none."""
    return moment.partition("T")[0] if moment else "never"


def day_in_words(day: date) -> str:
    """Write a day as in `3 May 2026`."""
    return f"{day.day} {day:%B %Y}"
