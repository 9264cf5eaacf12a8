"""Finding series by what a person types: case and accents do not matter."""

import re
from collections.abc import Callable, Sequence
from difflib import get_close_matches

from alerts.names import fits_pattern, folded
from monitor.errors import PathsurgeError

# These keep an error message to a line or two.
_MOST_SUGGESTIONS = 4
_MOST_LISTED = 5
# The parts of a name are divided by " | ", and a remark opens with " (".
_BETWEEN_PARTS = re.compile(r" \| | \(")


# A text for each series, and the test that it must pass.
_Rule = tuple[Sequence[str], Callable[[str], object]]


def matching(wanted: str, names: Sequence[str], labels: Sequence[str]) -> list[int]:
    """Return the indices of the series that fit `wanted`, or raise PathsurgeError if none does."""
    found = fitting(wanted, names, labels)
    if not found:
        raise none_called(wanted, names)
    return found


def none_called(wanted: str, names: Sequence[str]) -> PathsurgeError:
    """Build the error for a name that fits none of these series, with those that may be meant."""
    suggestions = _suggestions(folded(wanted), names)
    if suggestions:
        return PathsurgeError(f"no series is called '{wanted}'; did you mean {_listed(suggestions, ' or ')}?")
    return PathsurgeError(f"no series is called '{wanted}'; there is {_listed(names, ', ') or 'none'}")


def called(wanted: str, names: Sequence[str], labels: Sequence[str]) -> list[int]:
    """Return the indices of the series that a command which writes may take `wanted` to mean.

    Those are the series with that whole name or label or, if there is none and it has a wildcard, all that it fits.
    """
    text = folded(wanted)
    folded_names = [folded(name) for name in names]
    return _by_first_rule(
        [
            (names, lambda name: name == wanted),
            (folded_names, lambda name: name == text),
            ([folded(label) for label in labels], lambda label: label == text),
            (folded_names, lambda name: fits_pattern(name, text)),
        ]
    )


def called_or_coded(wanted: str, names: Sequence[str], labels: Sequence[str]) -> list[int]:
    """Return the indices of the series that are called `wanted`, or else of those with it as a part of their label."""
    text = folded(wanted)
    by_part: _Rule = ([folded(label) for label in labels], lambda label: text in label.split(" | "))
    return called(wanted, names, labels) or _by_first_rule([by_part])


def fitting(wanted: str, names: Sequence[str], labels: Sequence[str]) -> list[int]:
    """Return the indices of the series that fit `wanted`, if any do.

    The strictest rule that finds any decides: the name, the full label, a part of it, a pattern, or words in the name.
    """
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
        (folded_labels, lambda label: text in label.split(" | ")),
        (folded_names, lambda name: fits_pattern(name, text)),
        (folded_names, lambda name: text and whole_words.search(name)),
    ]
    return _by_first_rule(rules)


def _by_first_rule(rules: Sequence[_Rule]) -> list[int]:
    for candidates, fits in rules:
        found = [index for index, candidate in enumerate(candidates) if fits(candidate)]
        if found:
            return found
    return []


def only(wanted: str, names: Sequence[str], labels: Sequence[str]) -> int:
    """Return the index of the one series that fits `wanted`, or raise PathsurgeError if none or several do."""
    return single(wanted, matching(wanted, names, labels), names)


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
