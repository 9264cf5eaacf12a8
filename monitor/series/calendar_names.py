"""The names of months and quarters, from Babel's data."""

from collections import defaultdict
from functools import cache

LANGUAGES = "en es fr de de_AT it pt nl pl cs sk sv da nb fi hu ro tr ru uk el bg id ca".split()  # noqa: SIM905


def _plain(name: str) -> str:
    return " ".join(name.lower().replace(".", " ").replace("\u202f", " ").split()).removeprefix("de ")


@cache
def _names(languages: tuple[str, ...]) -> dict[str, tuple[int, int]]:
    from babel import Locale

    meanings, stems = defaultdict(set), defaultdict(set)
    for locale in map(Locale.parse, languages):
        for names, frequency, widths in ((locale.months, 12, ("wide", "abbreviated")), (locale.quarters, 4, ("wide",))):
            for spelled in (names[context][width] for context in ("format", "stand-alone") for width in widths):
                for number, name in spelled.items():
                    meanings[_plain(name)].add((number - 1, frequency))
                    for length in (3, 4) if frequency == 12 else ():
                        stems[_plain(name)[:length]].add((number - 1, frequency))
    # A name that two languages use for different months tells nothing.
    return {name: next(iter(own)) for name, own in (stems | meanings).items() if len(own) == 1 and not name.isdigit()}


def part_named(text: str) -> tuple[int, int] | None:
    """The index within the year, and the frequency. Most files need only English, which loads faster."""
    name = _plain(text)
    return _names(("en",)).get(name) or _names(tuple(LANGUAGES)).get(name)


def month_named(text: str) -> int | None:
    """From 0."""
    index, frequency = part_named(text) or (0, 0)
    return index if frequency == 12 else None
