"""Finding each series' partner among the divisors: from a table, by code, by label, or as the same country.

Nothing is guessed: a series that fits two divisors has no partner. The work grows with the number of series.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from alerts.names import folded
from monitor.errors import PathsurgeError
from monitor.series.arrays import Array
from monitor.series.choosing import selection
from monitor.series.place import JOINER
from monitor.terms.places import Parts, Places

NO_PARTNER = -1
# So many of the divisors that a series fits are enough to show that it fits several.
_RIVALS_KEPT = 2


@dataclass
class Pairing:
    """The partner of each of some series."""

    partner: Array  # a row among the divisors, or NO_PARTNER
    rivals: dict[int, list[int]] = field(default_factory=dict)  # for a series that fits several divisors, two of them


def pair(series: Array, divisors: Array, table: Mapping[str, str]) -> Pairing:
    """Pair series with divisors. `table` names the partners of some series, and a lone divisor serves all."""
    if len(divisors) == 1:
        return Pairing(np.zeros(len(series), dtype=int))
    found = Pairing(_twins(series, divisors))
    listed = _listed(series, divisors, table)
    matcher = _Matcher(Places(series), Places(divisors))
    for row in np.flatnonzero(found.partner == NO_PARTNER).tolist():
        if row in listed:
            continue
        candidates = matcher.candidates(row)
        if len(candidates) == 1:
            found.partner[row] = candidates[0]
        elif candidates:
            found.rivals[row] = candidates[:_RIVALS_KEPT]
    found.partner[list(listed)] = list(listed.values())
    return found


def _twins(series: Array, divisors: Array) -> Array:
    """For speed: where most series have a divisor with the very same key and label, pair those at once."""
    descriptions = list(zip(divisors["key"], divisors["label"], strict=True))
    row_of = {description: row for row, description in enumerate(descriptions)}
    wanted = zip(series["key"], series["label"], strict=True)
    twins = np.array([row_of.get(description, NO_PARTNER) for description in wanted], dtype=int)
    distinct = len(row_of) == len(descriptions)
    if distinct and 2 * (twins != NO_PARTNER).sum() > len(series):
        return twins
    return np.full(len(series), NO_PARTNER)


class _Index:
    """The divisors under one kind of description, to be found by the parts that tell them apart."""

    def __init__(self, series: Sequence[Parts], divisors: Sequence[Parts]) -> None:
        self.series = series
        # What every series has, such as its unit, does not say which one it is.
        self.common_to_series = _common(series) if len(set(series)) > 1 else frozenset()
        self.by_parts: dict[frozenset[str], list[int]] = defaultdict(list)
        self.by_place: dict[str, list[int]] = defaultdict(list)
        self.telling: list[frozenset[str]] = []
        common_to_divisors = _common(divisors)
        for row, parts in enumerate(divisors):
            telling = [part for part in parts if part not in common_to_divisors]
            self.telling.append(frozenset(telling))
            if telling:
                self.by_parts[frozenset(telling)].append(row)
                self.by_place[telling[0]].append(row)
        self.vocabulary = frozenset().union(*self.telling)

    def candidates(self, row: int) -> list[int]:
        """List some of the divisors that this series fits: all of them, if there are fewer than two."""
        shared = self.vocabulary.intersection(self.series[row])
        distinctive = shared - self.common_to_series
        for parts in (shared, distinctive):
            if parts in self.by_parts and (distinctive or not self.common_to_series or self._names_no_place(row)):
                return self.by_parts[parts][:_RIVALS_KEPT]

        same_place = []
        for place in sorted(distinctive):
            same_place += self.by_place.get(place, [])[:_RIVALS_KEPT]
        # A place's only divisor is its partner, unless they differ in something else, as women do from men.
        details = {part for part in shared if part not in self.by_place}
        if len(same_place) == 1 and not details <= self.telling[same_place[0]]:
            return []
        return same_place

    def _names_no_place(self, row: int) -> bool:
        """Say whether this series' place is one that all the series share, as in several measures of one country."""
        return self.series[row][0] in self.common_to_series


def _common(descriptions: Sequence[Parts]) -> frozenset[str]:
    """Return the parts that every description has."""
    return frozenset(descriptions[0]).intersection(*descriptions) if descriptions else frozenset()


@dataclass
class _Matcher:
    """The three ways of pairing, in their order. Each index is built when it is first needed."""

    series: Places
    divisors: Places

    def candidates(self, row: int) -> list[int]:
        """List the divisors that this series fits, by its code, else by its label, else as a country."""
        by_code = self._codes.candidates(row)
        by_label = self._labels.candidates(row)
        if len(by_code) == 1 and len(by_label) == 1 and by_code != by_label:
            return by_code + by_label
        found = by_code or by_label
        if len(found) == 1 and self._is_namesake(row, found[0]):
            return []
        if len(found) == 1:
            return found
        return found or self._countries.candidates(row)

    def _is_namesake(self, row: int, divisor: int) -> bool:
        """Say whether a series only shares a country's name or code, as the state of Georgia does."""
        return self.divisors.mostly_countries and self.divisors.is_country(divisor) and not self.series.is_country(row)

    @cached_property
    def _codes(self) -> _Index:
        return _Index(self.series.codes, self.divisors.codes)

    @cached_property
    def _labels(self) -> _Index:
        return _Index(self.series.labels, self.divisors.labels)

    @cached_property
    def _countries(self) -> _Index:
        return _Index(self.series.countries, self.divisors.countries)


def _listed(series: Array, divisors: Array, table: Mapping[str, str]) -> dict[int, int]:
    """Give the partner of each series that the table names. A whole name wins over a pattern."""
    if not table:
        return {}
    divisor_of = _divisors_named(divisors, list(dict.fromkeys(table.values())))
    rows_called = _rows_by_name(series)
    listed: dict[int, int] = {}
    patterns_first = sorted(table, key=lambda name: "*" not in name)
    for name in patterns_first:
        if "*" in name:
            rows = selection.fitting(name, selection.Names.of(series))
        else:
            rows = rows_called.get(folded(name)) or selection.of_country(name, selection.Names.of(series))
        listed |= dict.fromkeys(rows, divisor_of[table[name]])
    return listed


def _rows_by_name(series: Array) -> dict[str, list[int]]:
    """Index series by their names, labels, keys, and the parts of those."""
    places = Places(series)
    rows_called: dict[str, list[int]] = defaultdict(list)
    for row, entry in enumerate(series[["name", "label", "key"]].tolist()):
        texts = {*entry, *places.codes[row], *places.labels[row], *entry[1].split(JOINER)}
        for text in {folded(text) for text in texts}:
            rows_called[text].append(row)
    return rows_called


def _divisors_named(divisors: Array, names: list[str]) -> dict[str, int]:
    """Find the one divisor that each of the table's partners means, a country in any of its spellings."""
    rows_called = _rows_by_name(divisors)
    known = selection.Names.of(divisors)
    found = {}
    for name in names:
        rows = rows_called.get(folded(name)) or selection.of_country(name, known)
        if not rows:
            raise PathsurgeError(f"the table of partners names '{name}', which is not among the divisors; correct it")
        if len(rows) > 1:
            fits = " and ".join(f"'{each}'" for each in divisors["name"][rows[:_RIVALS_KEPT]])
            raise PathsurgeError(f"in the table of partners, '{name}' fits both {fits}; give the whole name")
        found[name] = rows[0]
    return found
