"""Finding series by what a person types: case and accents do not matter."""

import re
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from typing import Any, NamedTuple

from alerts.names import fits_pattern, folded
from monitor.errors import PathsurgeError
from monitor.series.choosing import countries
from monitor.series.place import JOINER, Place

# These keep an error message to a line or two.
_MOST_SUGGESTIONS = 4
_MOST_LISTED = 5
# The parts of a name are divided by " | ", and a remark opens with " (".
_BETWEEN_PARTS = re.compile(r" \| | \(")


# A text for each series, and the test that it must pass.
_Rule = tuple[Sequence[str], Callable[[str], object]]


class Names(NamedTuple):
    """All by which a person can ask for each of some series."""

    names: Sequence[str]
    labels: Sequence[str]
    places: Sequence[Place]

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
    names, labels, _ = known
    text = folded(wanted)
    folded_names = [folded(name) for name in names]
    found = _by_first_rule(
        [
            (names, lambda name: name == wanted),
            (folded_names, lambda name: name == text),
            ([folded(label) for label in labels], lambda label: label == text),
            (folded_names, lambda name: fits_pattern(name, text)),
        ]
    )
    return found or _in_other_spelling(wanted, known)


def called_or_coded(wanted: str, known: Names) -> list[int]:
    """Return the indices of the series that are called `wanted`, or else of those with it as a part of their label."""
    text = folded(wanted)
    by_part: _Rule = ([folded(label) for label in known.labels], lambda label: text in label.split(JOINER))
    return called(wanted, known) or _by_first_rule([by_part]) or of_country(wanted, known)


def fitting(wanted: str, known: Names) -> list[int]:
    """Return the indices of the series that fit `wanted`, if any do.

    The strictest rule that finds any decides: the name, the full label, a part of it, a pattern, a country in any
    spelling, or words in the name.
    """
    names, labels, _ = known
    exact = [index for index, name in enumerate(names) if name == wanted]
    if exact:
        return exact

    text = folded(wanted)
    whole_words = re.compile(rf"(?<!\w){re.escape(text)}(?!\w)")
    folded_names = [folded(name) for name in names]
    folded_labels = [folded(label) for label in labels]
    rules: list[_Rule] = [
        (folded_names, lambda name: name == text),
        (folded_labels, lambda label: label == text),
        (folded_labels, lambda label: text in label.split(JOINER)),
        (folded_names, lambda name: fits_pattern(name, text)),
    ]
    by_words: _Rule = (folded_names, lambda name: text and whole_words.search(name))
    found = _by_first_rule(rules) or _in_other_spelling(wanted, known) or of_country(wanted, known)
    return found or _by_first_rule([by_words])


def _in_other_spelling(wanted: str, known: Names) -> list[int]:
    """Find the series whose whole name is `wanted` as people read it, or with its country spelled another way."""
    with_areas = [row for row, place in enumerate(known.places) if place.areas]
    text = folded(wanted)
    as_read = [row for row in with_areas if fits_pattern(folded(known.places[row].spelled_out(known.names[row])), text)]
    if as_read or not with_areas:
        return as_read
    return [row for row in of_country(wanted, known) if JOINER not in known.labels[row]]


def of_country(wanted: str, known: Names) -> list[int]:
    """Find the series of the country that `wanted` names, if it names one."""
    if not any(place.areas for place in known.places):
        return []  # for speed, the names of countries are not loaded
    country = countries.by_name(wanted) or countries.by_code(wanted.upper())
    return [row for row, place in enumerate(known.places) if country in place.countries]


def _by_first_rule(rules: Sequence[_Rule]) -> list[int]:
    for candidates, fits in rules:
        found = [index for index, candidate in enumerate(candidates) if fits(candidate)]
        if found:
            return found
    return []


def only(wanted: str, known: Names) -> int:
    """Return the index of the one series that fits `wanted`, or raise PathsurgeError if none or several do."""
    return single(wanted, matching(wanted, known), known.names)


def single(wanted: str, found: Sequence[int], names: Sequence[str]) -> int:
    """Return the one index that `wanted` has found, or raise PathsurgeError if it has found several."""
    if len(found) == 1:
        return found[0]
    found_names = [names[index] for index in found]
    if len(set(found_names)) == 1:
        raise PathsurgeError(f"'{wanted}' is in several datasets; choose one with --dataset")
    raise PathsurgeError(f"'{wanted}' fits {_listed(found_names, ', ')}; give the whole name")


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
