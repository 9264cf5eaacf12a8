"""What kind of measure a series is, as far as its label, its codes and its table's title say.

Plain Python, so that `status` starts fast.
"""

import re
from collections.abc import Iterable
from functools import cache
from typing import Any

RATE_OF_CHANGE = "rate of change"
CURRENT_PRICES = "current prices"

# A panel's `series` array, or a dictionary of lists, with each series' `label`, `key`, `context` and `terms`.
Descriptions = Any

_RATE_OF_CHANGE = re.compile(
    r"\bgrowth\b|\binflation\b(?![ -]adjusted)|annual %|(%|per ?cent(age)?|annual|yearly|rates? of) changes?\b"
    r"|year[ -]on[ -]year|\byoy\b|\bvariaci[oó]n\b|\bcrecimiento\b|\bcroissance\b|[ée]volution (en|annuelle)"
    r"|ver[aä]nderung|wachstum|\bvariazion|(?<![a-z])(pch|rch)(?![a-z])|\.zg\b|_rpch\b",
    re.IGNORECASE,
)
_CURRENT_PRICES = re.compile(
    r"\bcurrent (prices|us ?\$|u\.?s\.? dollars|dollars|lcu|international|euros?|\$)|\bnominal\b|\bcp_[a-z]"
    r"|precios corrientes|prix courants|jeweiligen preisen|prezzi correnti",
    re.IGNORECASE,
)
_CONSTANT_PRICES = re.compile(
    r"\bconstant (prices|\d{4}|lcu|us ?\$|dollars)|\breal\b(?! estate)|chain(ed|[ -]linked) (volume|\d{4})|\bclv\d"
    r"|in \d{4} prices|inflation[ -]adjusted|precios constantes|prix constants|preisbereinigt",
    re.IGNORECASE,
)
# A ratio of two sums in current prices has no inflation in it.
_SHARE = re.compile(r"%|\bper ?cent|\bshare\b|\bratio\b", re.IGNORECASE)

_PUBLISHED_FIELDS = ("label", "key", "context")
_DIGITS_AS_ZERO = str.maketrans("123456789", "000000000")


def kinds(series: Descriptions) -> dict[int, str]:
    """Return RATE_OF_CHANGE or CURRENT_PRICES, by row, for the series whose growth may mislead for that reason."""
    found: dict[int, str] = {}
    for field in _PUBLISHED_FIELDS:
        parts = _distinct_parts(series[field])
        if _CURRENT_PRICES.search(parts):
            for row in _rows_that_say(series[field], _CURRENT_PRICES):
                if _has_inflation_in_it(series, row):
                    found.setdefault(row, CURRENT_PRICES)
        if _RATE_OF_CHANGE.search(parts):
            found |= dict.fromkeys(_rows_that_say(series[field], _RATE_OF_CHANGE), RATE_OF_CHANGE)
    return dict(sorted(found.items()))


def in_constant_prices(series: Descriptions) -> list[int]:
    """Return the rows of the series that are said to be in constant prices."""
    rows = set()
    for field in (*_PUBLISHED_FIELDS, "terms"):
        if _CONSTANT_PRICES.search(_distinct_parts(series[field])):
            rows.update(_rows_that_say(series[field], _CONSTANT_PRICES))
    return sorted(rows)


def _has_inflation_in_it(series: Descriptions, row: int) -> bool:
    """Say whether a series that was published in current prices is still a plain sum of money, or one per unit."""
    terms = series["terms"][row]
    if terms and not terms.startswith("per "):
        return False
    return not any(_SHARE.search(series[field][row]) for field in _PUBLISHED_FIELDS)


def _distinct_parts(texts: Iterable[str]) -> str:
    """Join the distinct parts of many texts. For speed, one search of these shows that a panel has no such word."""
    lines = "\n".join(texts).replace(" | ", "\n").translate(_DIGITS_AS_ZERO)
    return "\n".join(set(lines.split("\n")))


def _rows_that_say(texts: Iterable[str], pattern: re.Pattern[str]) -> list[int]:
    search = cache(pattern.search)
    return [row for row, text in enumerate(texts) if search(text)]
