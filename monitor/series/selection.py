"""Finding series by what a person types: case and accents do not matter."""

import re
import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches
from fnmatch import fnmatchcase

from monitor.errors import PathsurgeError


def folded(text: str) -> str:
    if text.isascii():
        return text.strip().lower()
    letters = unicodedata.normalize("NFKD", text.strip().replace("’", "'")).casefold()
    return "".join(char for char in letters if not unicodedata.combining(char))


def matching(wanted: str, names: Sequence[str], labels: Sequence[str]) -> list[int]:
    """By the strictest rule that finds any: the name, the full label, a part of it, a pattern, or its words."""
    if exact := [index for index, name in enumerate(names) if name == wanted]:
        return exact
    text, short, full = folded(wanted), [*map(folded, names)], [*map(folded, labels)]
    words = re.compile(rf"(?<!\w){re.escape(text)}(?!\w)")
    rules = [
        lambda name, label: text == name,
        lambda name, label: text == label,
        lambda name, label: text in label.split(" | "),
        lambda name, label: fnmatchcase(name, text.replace("[", "[[]")),
        lambda name, label: text and words.search(name),
    ]
    for rule in rules:
        if found := [index for index, pair in enumerate(zip(short, full, strict=True)) if rule(*pair)]:  # type: ignore[no-untyped-call]
            return found
    spelled = {part: name for name, own in zip(names, short, strict=True) for part in re.split(r" \| | \(", own)}
    spelled |= dict(zip(short, names, strict=True))
    close = [spelled[near] for near in get_close_matches(text, spelled, n=4)]
    close += [name for name, own in zip(names, short, strict=True) if text and text in own][:4]
    hint = (
        f"did you mean {_listed(list(dict.fromkeys(close)), ' or ')}?"
        if close
        else f"there is {_listed(names, ', ') or 'none'}"
    )
    raise PathsurgeError(f"no series is called '{wanted}'; {hint}")


def select(wanted: str | Sequence[str], names: Sequence[str], labels: Sequence[str]) -> list[int]:
    patterns = [wanted] if isinstance(wanted, str) else wanted
    return sorted({index for pattern in patterns for index in matching(str(pattern), names, labels)})


def only(wanted: str, names: Sequence[str], labels: Sequence[str]) -> int:
    found = matching(wanted, names, labels)
    if len(found) > 1:
        if len({names[index] for index in found}) == 1:
            raise PathsurgeError(f"'{wanted}' is in several datasets; choose one with --dataset")
        raise PathsurgeError(f"'{wanted}' fits {_listed([names[index] for index in found], ', ')}; give the whole name")
    return found[0]


def _listed(names: Sequence[str], joiner: str) -> str:
    return joiner.join(f"'{name}'" for name in names[:5]) + (f" and {len(names) - 5:,} more" if len(names) > 5 else "")
