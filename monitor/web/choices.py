"""The choices that several pages offer, in the words that they have there."""

from contextlib import suppress
from typing import NamedTuple

from monitor.errors import PathsurgeError


class Question(NamedTuple):
    """What a rule asks."""

    words: str
    meaning: str


# The planner's comes first, and is where a page begins.
QUESTIONS = {
    "sustained": Question(
        "Is it in a boom?", "Fast growth that keeps going, however uneven. This is the sustained rule."
    ),
    "paper": Question(
        "Is it path-explosive?",
        "Ever larger gains at a steady rate, which few real booms have. This is the paper's rule.",
    ),
    "adaptive": Question(
        "Path-explosive after a flat start?",
        "The paper's test, for a series that was flat before it rose. This is the adaptive rule.",
    ),
}
FIRST_RULE = next(iter(QUESTIONS))

# A smaller number is likelier to be meant as a share, as `0.1` for 10% is.
_SLOWEST_PERCENT = 1
_FASTEST_PERCENT = 100

KINDS = {
    "flow": "amounts that add up, as nights do",
    "level": "a level, as prices and people are",
    "asset-price": "prices of houses or other assets",
    "peak": "the highest of each period",
    "running-total": "totals for the year to date",
    "yearly-change": "changes on a year earlier",
    "period-change": "changes on the period before",
}
ATTACHMENTS = {"": "Nothing", "brief": "The one-page brief", "report": "The full report"}
BULLETINS = {
    "": "Never",
    "release": "After each release",
    "0 8 * * mon": "Every Monday, at 8",
    "0 8 1 * *": "On the first of each month, at 8",
    "0 8 1 1,4,7,10 *": "On the first of each quarter, at 8",
}


def pace(typed: str) -> str:
    """Read a boom's growth a year, which on a page is always in percent."""
    number = typed.replace("%", "").replace(",", ".").strip()
    with suppress(ValueError):
        if ("%" in typed or float(number) >= _SLOWEST_PERCENT) and 0 < float(number) <= _FASTEST_PERCENT:
            return f"{float(number):g}%"
    raise PathsurgeError(f"'{typed}' is not clear as a boom's growth a year; write it in percent, such as 10%")
