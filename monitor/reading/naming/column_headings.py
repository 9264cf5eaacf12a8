"""Name the series of a table's columns, from the rows of headings above them."""

import re
from collections import Counter
from enum import Enum, auto
from itertools import groupby, pairwise

import numpy as np
import pandas as pd

from monitor.reading import vocabulary
from monitor.reading.cells.spellings import is_figure
from monitor.reading.naming import names
from monitor.reading.naming.dimensions import Part, group
from monitor.reading.sheet import Rows, text_of
from monitor.reading.vocabulary import heading
from monitor.series.arrays import Array
from monitor.series.place import JOINER

_IN_BRACKETS = re.compile(r"\(.*\)")
# The end of a line that must go on in the cell below: `fees &`, `Balance of`.
_BROKEN_OFF = re.compile(r".*&|(.* )?([Aa]nd|[Oo]f|[Pp]er|[Dd]el|for|to|de|y|et|und)")


class _Reach(Enum):
    """How far a merged heading is carried, from the shortest way to the longest."""

    TO_A_GAP = auto()  # a column with nothing under it, or the start of a group further up
    TO_A_GROUP = auto()
    TO_THE_NEXT = auto()  # heading in its own row


def parts_of(
    heading_rows: Rows, columns: list[int], stub: int | None = None, main: int | None = None, over_periods: int = 0
) -> list[Part]:
    """Describe each of these columns by its headings. A cell in the `stub` column says what its row holds.

    `main` is the position of the row that names the columns, if that is known; the others then only add to the names
    where they must. The first `over_periods` rows stand over periods or months, which are left out.
    """
    written = [[text_of(cell) for cell in row] for row in heading_rows]
    rows = _unmerged(written, columns, over_periods)
    naming, spare = _sorted_rows(rows, columns, stub, main)
    found = _naming_parts(naming, has_main=main is not None)
    if not found and len(columns) > 1:
        found = spare[-1:]
    return _unwrapped(_distinguishing(found, spare), written, columns) if found else []


def _sorted_rows(
    rows: list[list[str]], columns: list[int], stub: int | None, main: int | None
) -> tuple[list[tuple[str, Part]], list[Part]]:
    """Part the rows into those that name, each with what its stub calls it, and those that may at most break a tie."""
    naming = []
    spare = []
    for index, row in enumerate(rows):
        texts = np.array([row[column] for column in columns], dtype=object)
        part = Part("indicator" if index == main else f"header {index:03d}", texts, texts)
        kind = _kind(row, stub, main) if index != main else ""
        is_above_main = main is not None and index < main
        if any(texts) and not (kind and _only_describes(kind, list(filter(None, texts)), is_above_main)):
            naming.append((kind, part))
        elif all(texts):
            spare.append(part)
    return naming, spare


def _kind(row: list[str], stub: int | None, main: int | None) -> str:
    """Return what a row's first cells say that it holds, such as `unit`."""
    if stub is None:
        return ""
    return heading(row[stub] or (row[0] if main is None else ""))


def _naming_parts(rows: list[tuple[str, Part]], has_main: bool) -> list[Part]:
    """Join units to the names above them, drop a row that only says `value`, and let the publisher's ids key all."""
    found: list[Part] = []
    for kind, part in rows:
        filled = list(filter(None, part.label))
        if found and kind in vocabulary.SERIES_IDS and len(set(filled)) == len(part.label):
            return [_identified(part.label, found)]
        if found and not has_main and all(map(_IN_BRACKETS.fullmatch, filled)):
            found[-1] = _with_units(found[-1], part.label)
        elif not all(heading(text) in vocabulary.VALUES for text in part.label):
            found.append(part)
    return found


def groups_of(parts: list[Part], count: int) -> Array:
    """Number the columns so that those with the same description share a number."""
    return group([pd.factorize(part.code)[0] for part in parts], count)


def with_rates_named(heading_rows: Rows) -> Rows:
    """Name a heading such as `% change` after the column before it, if it comes after each of several."""
    top = heading_rows[0].copy()
    uses = Counter(top)
    for column, (left, cell) in enumerate(pairwise(heading_rows[0]), 1):
        if left and uses[left] == 1 < uses[cell] and vocabulary.DERIVED.search(text_of(cell)):
            top[column] = f"{text_of(left)}{JOINER}{cell}"
    return [top, *heading_rows[1:]]


def _only_describes(kind: str, texts: list[str], is_above_main: bool) -> bool:
    """Say whether a row that the stub calls `kind` holds dates, codes or remarks, and not names."""
    return is_above_main or vocabulary.ATTRIBUTE.search(kind) is not None or all(map(is_figure, texts))


def _identified(ids: Array, above: list[Part]) -> Part:
    """Key the series by the publisher's ids, and label them by as little of the rows above as tells them apart."""
    telling = _distinguishing(above[:1], above[1:])
    labels = [JOINER.join(filter(None, texts)) for texts in zip(*(part.label for part in telling), strict=True)]
    return Part("series", ids, np.array(labels, dtype=object))


def _with_units(part: Part, units: Array) -> Part:
    joined = [" ".join(filter(None, pair)) for pair in zip(part.label, units, strict=True)]
    texts = np.array(joined, dtype=object)
    return Part(part.name, texts, texts)


def _distinguishing(parts: list[Part], spare: list[Part]) -> list[Part]:
    """Add those of the spare parts that tell more columns apart, the best first."""
    count = len(parts[0].code)

    def told_apart(some: list[Part]) -> int:
        return int(groups_of(some, count).max()) + 1

    while spare and told_apart(parts) < count:
        best = max(spare, key=lambda part: told_apart([*parts, part]))
        if told_apart([*parts, best]) == told_apart(parts):
            break
        parts = [*parts, best]
    return parts


def _unwrapped(parts: list[Part], written: list[list[str]], columns: list[int]) -> list[Part]:
    """Read each column's headings downward as one phrase, if some heading plainly goes on in the row below."""
    if len(parts) < 2 or not any(_BROKEN_OFF.fullmatch(row[column]) for row in written[:-1] for column in columns):
        return parts
    phrases = [" ".join(row[column] for row in written if row[column]) for column in columns]
    if "" in phrases or len(set(phrases)) < len(columns):
        return parts
    return [Part("indicator", names.keys_of(parts), np.array(phrases, dtype=object))]


# --- Headings that are merged over several columns ---


def _unmerged(rows: list[list[str]], columns: list[int], over_periods: int) -> list[list[str]]:
    """Carry each merged heading over the columns that it spans."""
    written = [*(_moved_to_starts(upper, lower, columns) for upper, lower in pairwise(rows)), *rows[-1:]]
    # Spacing columns, or a stray unit further up, may only seem to end a heading.
    for reach in () if over_periods else _Reach:
        carried = _carried(written, columns, over_periods, reach)
        if _count_distinct(carried, columns) == len(columns):
            return carried
    return _carried(written, columns, over_periods, _Reach.TO_A_GAP)


def _count_distinct(rows: list[list[str]], columns: list[int]) -> int:
    return len({tuple(row[column] for row in rows) for column in columns})


def _carried(written: list[list[str]], columns: list[int], over_periods: int, reach: _Reach) -> list[list[str]]:
    """Carry headings to the right, as far as they `reach`."""
    carried = [row.copy() for row in written]
    for depth, row in enumerate(carried[: max(len(carried) - 1, over_periods)]):
        for column in range(min(columns) + 1, max(columns) + 1):
            if row[column]:
                continue
            is_a_gap = depth >= over_periods and not any(lower[column] for lower in written[depth + 1 :])
            starts_a_group = any(upper[column] for upper in written[:depth])
            if not ((is_a_gap and reach == _Reach.TO_A_GAP) or (starts_a_group and reach != _Reach.TO_THE_NEXT)):
                row[column] = row[column - 1]
    return carried


def _moved_to_starts(upper: list[str], lower: list[str], columns: list[int]) -> list[str]:
    """Move the headings that stand over the middle of their groups to the first column of each."""
    headed = [column for column in range(columns[0], columns[-1] + 1) if upper[column]]
    # A group starts where the first subheading comes again.
    starts = [column for column in columns if lower[column] == lower[columns[0]]]
    is_one_in_each = np.searchsorted(starts, headed, "right").tolist() == list(range(1, len(starts) + 1))
    if lower[columns[0]] and len(starts) > 1 and is_one_in_each:
        moves = dict(zip(headed, starts, strict=True))
    else:
        moves = _moves_between_gaps(upper, lower, columns)
    moved = upper.copy()
    for column, start in moves.items():
        moved[column] = ""
        moved[start] = upper[column]
    return moved


def _moves_between_gaps(upper: list[str], lower: list[str], columns: list[int]) -> dict[int, int]:
    """Where empty columns part the groups, map the one heading over a group to the group's first column."""
    runs = [[column for _, column in run] for _, run in groupby(enumerate(columns), key=lambda pair: pair[1] - pair[0])]
    moves = {}
    for run in runs if len(runs) > 1 else ():
        headed = [column for column in run if upper[column]]
        follows_a_gap = run[0] == columns[0] or not (upper[run[0] - 1] or lower[run[0] - 1])
        if len(headed) == 1 and follows_a_gap and all(lower[column] for column in run):
            moves[headed[0]] = run[0]
    return moves
