"""The names of months and quarters, from Babel's data."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

LANGUAGES = "en es fr de de_AT it pt nl pl cs sk sv da nb fi hu ro tr ru uk el bg id ca th".split()  # noqa: SIM905
_MONTHS_A_YEAR = 12
_QUARTERS_A_YEAR = 4
# Publishers cut a month's name to so many letters, whatever its official abbreviation.
_STEM_LENGTHS = (3, 4)


class PartOfYear(NamedTuple):
    """A month or a quarter, of no year in particular."""

    ordinal: int  # within the year, from 0
    frequency: int


def part_named(text: str) -> PartOfYear | None:
    """Return the month or quarter that has this name in any of the languages."""
    name = _normalised(text)
    # Most files need only English, which loads faster.
    return _parts_by_name(("en",)).get(name) or _parts_by_name(tuple(LANGUAGES)).get(name)


def month_named(text: str) -> int | None:
    """Return the month that has this name, counting January as 0."""
    part = part_named(text)
    if part is None or part.frequency != _MONTHS_A_YEAR:
        return None
    return part.ordinal


def english_month(number: int) -> str:
    """Return the English name of a month, counting January as 1."""
    from babel import Locale

    return str(Locale("en").months["format"]["wide"][number])


def _normalised(name: str) -> str:
    words = name.lower().replace(".", " ").replace("\u202f", " ").split()
    # Catalan writes "de gener" within a date.
    return " ".join(words).removeprefix("de ")


@cache
def _parts_by_name(languages: tuple[str, ...]) -> dict[str, PartOfYear]:
    """Map each name and stem in these languages to what it means. A name outranks a stem that is spelled the same."""
    by_name = defaultdict(set)
    by_stem = defaultdict(set)
    for language in languages:
        for name, part in _names_in(language):
            by_name[name].add(part)
            if part.frequency == _MONTHS_A_YEAR:
                for length in _STEM_LENGTHS:
                    by_stem[name[:length]].add(part)
    unambiguous = {}
    for name, parts in (by_stem | by_name).items():
        # A name that two languages use for different months tells nothing.
        if len(parts) == 1 and not name.isdigit():
            unambiguous[name] = parts.pop()
    return unambiguous


def _names_in(language: str) -> Iterator[tuple[str, PartOfYear]]:
    """Yield each name that a language has for a month or a quarter, with its meaning."""
    from babel import Locale

    locale = Locale.parse(language)
    for context in ("format", "stand-alone"):
        for width in ("wide", "abbreviated"):
            for number, name in locale.months[context][width].items():
                yield _normalised(name), PartOfYear(number - 1, _MONTHS_A_YEAR)
        for number, name in locale.quarters[context]["wide"].items():
            yield _normalised(name), PartOfYear(number - 1, _QUARTERS_A_YEAR)
