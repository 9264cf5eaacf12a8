"""The parts of each series' key and label, and the countries among them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from alerts.names import folded
from monitor.series.arrays import Array
from monitor.series.choosing import countries
from monitor.series.choosing.aggregates import is_aggregate

JOINER = " | "
# Half of the US states' codes, and two thirds of the Swiss cantons', are some country's too.
# Aggregates are not counted.
CODES_OF_COUNTRIES = 0.75
# Georgia among the US states is a namesake, but a table of regions may well hold their countries too.
NAMES_OF_COUNTRIES = 0.1
# Three letters are seldom a country's by chance, so a shorter list of such codes than this is taken at its word.
FEW_CODES = 10
_CODE = re.compile(r"[A-Z]{2,3}")
# As in "23 Jaén".
_NUMBERING = re.compile(r"^\d+ (?=\D)")

Parts = tuple[str, ...]


@dataclass
class Places:
    """Three ways to describe each of some series: by codes, by labels, and by labels with countries made uniform."""

    series: Array

    @cached_property
    def codes(self) -> list[Parts]:
        """The parts of each key."""
        return [tuple(key.split(JOINER)) for key in self.series["key"]]

    @cached_property
    def labels(self) -> list[Parts]:
        """The parts of each label, in which case, accents and a leading number do not count."""
        return [tuple(map(_plain, parts)) for parts in self._as_written]

    @cached_property
    def countries(self) -> list[Parts]:
        """The parts of each label, with a country's code in place of whatever stands for a country."""
        found = [list(parts) for parts in self.labels]
        for position, country_of in enumerate(self._country_columns()):
            for parts, country in zip(found, country_of, strict=True):
                if country and position < len(parts):
                    parts[position] = f"country {country}"
        return [tuple(parts) for parts in found]

    def is_country(self, row: int) -> bool:
        """Say whether this series is of a country."""
        return self.countries[row] != self.labels[row]

    @cached_property
    def mostly_countries(self) -> bool:
        """Whether more than half of the series are of countries."""
        return 2 * sum(map(self.is_country, range(len(self.series)))) > len(self.series)

    @cached_property
    def _as_written(self) -> list[Parts]:
        return [tuple(label.split(JOINER)) for label in self.series["label"]]

    def _country_columns(self) -> list[list[str | None]]:
        """For each position in the labels, give each series' country, if that position holds countries."""
        label_columns = zip_longest(*self._as_written, fillvalue="")
        code_columns = zip_longest(*self.codes, fillvalue="")
        columns: list[list[str | None]] = []
        for labels, codes in zip(label_columns, code_columns, strict=False):
            by_name = _countries_by_name(labels)
            by_code = _countries_by_code(codes)
            column = [by_name.get(label) or by_code.get(code) for label, code in zip(labels, codes, strict=True)]
            # The place comes first. A later code that never varies is a unit, such as NR for a number, and not Nauru.
            if columns and not by_name and len(by_code) < 2:
                column = [None] * len(column)
            columns.append(column)
        return columns


def _plain(part: str) -> str:
    return _NUMBERING.sub("", folded(part))


def _countries_by_name(column: Sequence[str]) -> dict[str, str]:
    """Give the country of each name in a column, unless so few are countries that they must be namesakes."""
    names = set(column)
    found = _known(names, countries.by_name)
    return found if len(found) >= NAMES_OF_COUNTRIES * len(names) else {}


def _countries_by_code(column: Sequence[str]) -> dict[str, str]:
    """Give the country of each code in a column, unless the codes are plainly of something else."""
    codes = {code for code in set(column) if _CODE.fullmatch(code) and not is_aggregate(code)}
    found = _known(codes, countries.by_code)
    few_and_long = len(codes) < FEW_CODES and all(len(code) == 3 for code in codes)
    return found if few_and_long or len(found) >= CODES_OF_COUNTRIES * len(codes) else {}


def _known(texts: set[str], country_of: Callable[[str], str | None]) -> dict[str, str]:
    found = {text: country_of(text) for text in texts}
    return {text: country for text, country in found.items() if country}
