"""Finding series by what a person types: case and accents do not matter."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from typing import Any

from alerts.names import fits_pattern, folded
from monitor.errors import PathsurgeError
from monitor.series.choosing import countries
from monitor.series.place import JOINER, Place

# These keep an error message to a line or two.
_MOST_SUGGESTIONS = 4
_MOST_LISTED = 5
# The parts of a name are divided by " | ", and a remark opens with " (".
_BETWEEN_PARTS = re.compile(r" \| | \(")


_WORD = re.compile(r"\w+")
_WILDCARD = re.compile(r"[*?]")

# The rows of the series, by some text of theirs.
_Index = Mapping[str, list[int]]


def _indexed(texts_by_row: Iterable[Iterable[str]]) -> _Index:
    index = defaultdict(list)
    for row, texts in enumerate(texts_by_row):
        for text in texts:
            index[text].append(row)
    return dict(index)


@dataclass(frozen=True)
class Names:
    """All by which a person can ask for each of some series.

    Each way of asking has an index, which is made at its first use. So a table of many names is no slower for a name.
    """

    names: Sequence[str]
    labels: Sequence[str]
    places: Sequence[Place]

    @cached_property
    def folded_names(self) -> list[str]:
        return list(map(folded, self.names))

    @cached_property
    def by_name(self) -> _Index:
        return _indexed(zip(self.names))

    @cached_property
    def by_folded_name(self) -> _Index:
        return _indexed(zip(self.folded_names))

    @cached_property
    def by_label(self) -> _Index:
        return _indexed(zip(map(folded, self.labels)))

    @cached_property
    def by_part_of_label(self) -> _Index:
        return _indexed(set(folded(label).split(JOINER)) for label in self.labels)

    @cached_property
    def by_word(self) -> _Index:
        return _indexed(set(_WORD.findall(name)) for name in self.folded_names)

    @cached_property
    def by_name_as_read(self) -> _Index:
        """Only the series whose names have a place in them are here."""
        pairs = zip(self.names, self.places, strict=True)
        return _indexed([folded(place.spelled_out(name))] if place.areas else [] for name, place in pairs)

    @cached_property
    def by_country(self) -> _Index:
        return _indexed(set(place.countries) for place in self.places)

    @classmethod
    def of(cls, series: Any) -> "Names":
        """Take them from a panel's `series`."""
        return cls(series["name"].tolist(), series["label"].tolist(), series["place"].tolist())

    @classmethod
    def of_each(cls, records: Sequence[Any]) -> "Names":
        """Take them from records that each have a `name`, a `label` and a `place`."""
        return cls(*([getattr(record, field) for record in records] for field in ("name", "label", "place")))


def matching(wanted: str, known: Names) -> list[int]:
    """Return the indices of the series that fit `wanted`, or raise PathsurgeError if none does."""
    found = fitting(wanted, known)
    if not found:
        raise none_called(wanted, known.names)
    return found


def none_called(wanted: str, names: Sequence[str]) -> PathsurgeError:
    """Build the error for a name that fits none of these series, with those that may be meant."""
    suggestions = _suggestions(folded(wanted), names)
    if suggestions:
        return PathsurgeError(f"no series is called '{wanted}'; did you mean {_listed(suggestions, ' or ')}?")
    return PathsurgeError(f"no series is called '{wanted}'; there is {_listed(names, ', ') or 'none'}")


def called(wanted: str, known: Names) -> list[int]:
    """Return the indices of the series that a command which writes may take `wanted` to mean.

    Those are the series with that whole name or label or, if there is none and it has a wildcard, all that it fits.
    """
    text = folded(wanted)
    return list(_whole(wanted, known) or _by_pattern(text, known.by_folded_name) or _in_other_spelling(wanted, known))


def called_or_coded(wanted: str, known: Names) -> list[int]:
    """Return the indices of the series that are called `wanted`, or else of those with it as a part of their label."""
    return list(called(wanted, known) or known.by_part_of_label.get(folded(wanted)) or of_country(wanted, known))


def fitting(wanted: str, known: Names) -> list[int]:
    """Return the indices of the series that fit `wanted`, if any do.

    The strictest rule that finds any decides: the name, the full label, a part of it, a pattern, a country in any
    spelling, or words in the name.
    """
    text = folded(wanted)
    return list(
        _whole(wanted, known)
        or known.by_part_of_label.get(text)
        or _by_pattern(text, known.by_folded_name)
        or _in_other_spelling(wanted, known)
        or of_country(wanted, known)
        or _by_words(text, known)
    )


def _whole(wanted: str, known: Names) -> list[int] | None:
    """Find the series with this very name, or else with this name or label in any case."""
    text = folded(wanted)
    return known.by_name.get(wanted) or known.by_folded_name.get(text) or known.by_label.get(text)


def _by_pattern(pattern: str, index: _Index) -> list[int]:
    if not _WILDCARD.search(pattern):
        return index.get(pattern, [])
    return sorted(row for text, rows in index.items() if fits_pattern(text, pattern) for row in rows)


def _by_words(text: str, known: Names) -> list[int]:
    """Find the names that have this text in them, as whole words. They are among those that have its rarest word."""
    with_each_word = (known.by_word.get(word, []) for word in _WORD.findall(text))
    candidates: Sequence[int] = min(with_each_word, key=len, default=range(len(known.names)))
    if not (text and candidates):
        return []
    whole_words = re.compile(rf"(?<!\w){re.escape(text)}(?!\w)")
    return [row for row in candidates if whole_words.search(known.folded_names[row])]


def _in_other_spelling(wanted: str, known: Names) -> list[int]:
    """Find the series whose whole name is `wanted` as people read it, or with its country spelled another way."""
    as_read = _by_pattern(folded(wanted), known.by_name_as_read)
    return as_read or [row for row in of_country(wanted, known) if JOINER not in known.labels[row]]


def of_country(wanted: str, known: Names) -> list[int]:
    """Find the series of the country that `wanted` names, if it names one."""
    if not known.by_country:
        return []  # for speed, the names of countries are not loaded
    country = countries.by_name(wanted) or countries.by_code(wanted.upper())
    return list(known.by_country.get(country or "", []))


def only(wanted: str, known: Names) -> int:
    """Return the index of the one series that fits `wanted`, or raise PathsurgeError if none or several do."""
    return single(wanted, matching(wanted, known), known.names)


def single(wanted: str, found: Sequence[int], names: Sequence[str]) -> int:
    """Return the one index that `wanted` has found, or raise PathsurgeError if it has found several."""
    if len(found) == 1:
        return found[0]
    raise not_just_one(wanted, found, names)


def not_just_one(wanted: str, found: Sequence[int], names: Sequence[str]) -> PathsurgeError:
    """Build the error for a name that has found several series, or none."""
    found_names = [names[index] for index in found]
    if not found_names:
        return none_called(wanted, names)
    if len(set(found_names)) == 1:
        return PathsurgeError(f"'{wanted}' is in several datasets; choose one with --dataset")
    return PathsurgeError(f"'{wanted}' fits {_listed(found_names, ', ')}; give the whole name")


def _suggestions(text: str, names: Sequence[str]) -> list[str]:
    """Return the names that are spelled much like `text`, in whole or in a part, and then those that contain it."""
    pairs = [(folded(name), name) for name in names]
    name_by_spelling = {}
    for folded_name, name in pairs:
        for part in _BETWEEN_PARTS.split(folded_name):
            name_by_spelling[part] = name
    name_by_spelling.update(pairs)
    close = [name_by_spelling[near] for near in get_close_matches(text, name_by_spelling, n=_MOST_SUGGESTIONS)]
    containing = [name for folded_name, name in pairs if text and text in folded_name]
    return list(dict.fromkeys(close + containing[:_MOST_SUGGESTIONS]))


def _listed(names: Sequence[str], joiner: str) -> str:
    """Quote the first few names, and count the rest."""
    listed = joiner.join(f"'{name}'" for name in names[:_MOST_LISTED])
    if len(names) > _MOST_LISTED:
        listed += f" and {len(names) - _MOST_LISTED:,} more"
    return listed
