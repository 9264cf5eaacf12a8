"""Finding which of the stored series that a release lacks may be which of its new ones, by names and by values."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress
from operator import attrgetter

import numpy as np

from monitor.ingest.identity.respelling import Description, Respelling, bare, descriptions, undated
from monitor.series.comparing import lookalikes, similarity
from monitor.series.comparing.lookalikes import Pairs, Search
from monitor.series.comparing.similarity import Similarity
from monitor.series.panel import Panel
from monitor.series.place import JOINER

Described = Sequence[Description]
ByName = Callable[[Described, Described], Pairs]


@dataclass(slots=True)
class Candidate:
    """A stored series that the release lacks, and a new one that may be it."""

    old: int  # its row among the absent series
    new: int  # its row among the new ones
    spelling: Respelling
    similarity: Similarity
    by_name: bool  # whether their names led to the pair, and not their values alone


def find(absent: Panel, new: Panel, named_by_file: bool, former_self: int | None) -> list[Candidate]:
    """Try each way of pairing in turn, on the series for which no earlier way has found alike values.

    `former_self` is the row of the absent series that a file's only series seems to have been.
    """
    old_names = descriptions(absent)
    new_names = descriptions(new)
    old_is_open = np.ones(len(absent), dtype=bool)
    new_is_open = np.ones(len(new), dtype=bool)

    found: dict[tuple[int, int], Candidate] = {}
    by_name = [_by_label, _by_shared_words, _by_parts, *([_by_file_name] if named_by_file else [])]
    ways: list[ByName | Search] = [*by_name, *lookalikes.SEARCHES, _by_country]
    if former_self is not None:
        ways.insert(0, lambda old, new: _pairs([(former_self, 0)]))
    for way in ways:
        if not (old_is_open.any() and new_is_open.any()):
            break
        if isinstance(way, Search):
            pairs = lookalikes.nearest(absent.take(old_is_open), new.take(new_is_open), way)
        else:
            pairs = way(list(compress(old_names, old_is_open)), list(compress(new_names, new_is_open)))
        old_rows = np.flatnonzero(old_is_open)[pairs.old]
        new_rows = np.flatnonzero(new_is_open)[pairs.new]
        likenesses = similarity.compare(absent.take(old_rows), new.take(new_rows))
        is_by_name = not isinstance(way, Search)
        for old, row, likeness in zip(old_rows.tolist(), new_rows.tolist(), likenesses, strict=True):
            is_alike = likeness.alike
            if is_alike or is_by_name:
                spelling = Respelling(old_names[old], new_names[row])
                found.setdefault((old, row), Candidate(old, row, spelling, likeness, is_by_name))
            if is_alike:
                old_is_open[old] = False
                new_is_open[row] = False
    return list(found.values())


def _by_label(old: Described, new: Described) -> Pairs:
    """Pair series that have the same label, whatever their codes and titles."""
    shared = {each.label for each in old} & {each.label for each in new}
    if not shared:
        return _pairs([])
    return _pairs(_matching(_signed(old, lambda each: each.label), _signed(new, lambda each: each.label)))


def _by_country(old: Described, new: Described) -> Pairs:
    """Pair series whose labels differ only as two names of one country do."""
    signature = attrgetter("with_country_codes")
    return _pairs(_matching(_signed(old, signature), _signed(new, signature)))


def _by_file_name(old: Described, new: Described) -> Pairs:
    """Pair series that are named after files whose names differ only in a date."""
    return _pairs(_matching(_signed(old, lambda each: undated(each.key)), _signed(new, lambda each: undated(each.key))))


def _by_shared_words(old: Described, new: Described) -> Pairs:
    """Pair series whose labels are the same once the words that only one side uses are left out."""
    old_words = [each.words for each in old]
    new_words = [each.words for each in new]
    shared = set().union(*old_words) & set().union(*new_words)
    if not shared:
        return _pairs([])

    def signatures(described: Described, labels: Sequence[list[str]]) -> dict[Hashable, list[int]]:
        rows = defaultdict(list)
        for row, (series, words) in enumerate(zip(described, labels, strict=True)):
            rows[series.frequency, *filter(shared.__contains__, words)].append(row)
        return {signature: own for signature, own in rows.items() if len(own) == 1 and len(signature) > 1}

    return _pairs(_matching(signatures(old, old_words), signatures(new, new_words)))


def _by_parts(old: Described, new: Described) -> Pairs:
    """Pair series whose keys differ only in footnotes, or else in one part in which no other series differs."""
    old_whole = _signed(old, _bare_parts)
    new_whole = _signed(new, _bare_parts)
    old_less = _less_one_part(old)
    new_less = _less_one_part(new)
    unique_old_less = {signature: rows for signature, rows in old_less.items() if len(rows) == 1}
    return _pairs(
        [
            *_matching(old_whole, new_whole),
            *_matching(old_less, new_whole),
            *_matching(old_whole, new_less),
            *_matching(unique_old_less, new_less),
        ]
    )


def _bare_parts(series: Description) -> frozenset[str]:
    return frozenset(bare((part,)) for part in series.key.split(JOINER))


def _less_one_part(described: Described) -> dict[Hashable, list[int]]:
    """Index the rows of some series by their keys with each part left out in turn."""
    rows: dict[Hashable, list[int]] = defaultdict(list)
    for row, series in enumerate(described):
        if JOINER in series.key:
            parts = _bare_parts(series)
            for part in sorted(parts):
                rows[series.frequency, parts - {part}].append(row)
    return rows


def _signed(described: Described, signature: Callable[[Description], Hashable]) -> dict[Hashable, list[int]]:
    """Index the rows of some series by their frequency and some signature."""
    rows: dict[Hashable, list[int]] = defaultdict(list)
    for row, series in enumerate(described):
        rows[series.frequency, signature(series)].append(row)
    return rows


def _matching(old: dict[Hashable, list[int]], new: dict[Hashable, list[int]]) -> Iterator[tuple[int, int]]:
    """Yield the old and the new row of each pair that has the same signature."""
    for signature, new_rows in new.items():
        for old_row in old.get(signature, ()):
            yield from ((old_row, new_row) for new_row in new_rows)


def _pairs(rows: Iterator[tuple[int, int]] | list[tuple[int, int]]) -> Pairs:
    table = np.array(list(rows), dtype=int).reshape(-1, 2)
    return Pairs(table[:, 0], table[:, 1])
