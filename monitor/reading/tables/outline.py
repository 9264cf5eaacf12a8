"""Rows whose labels repeat are told apart by what they stand under: a merged cell, a heading, a shallower row."""

from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from monitor.reading import vocabulary
from monitor.reading.naming.dimensions import Dimension, filled_down, group
from monitor.reading.naming.names import HEADING, JOINER, is_numbered
from monitor.reading.sheet import Column
from monitor.series.arrays import Array


def repeats(dimensions: list[Dimension], rows: Array) -> bool:
    """Whether some of these rows have the same words, whatever their numbers."""
    worded = [each for each in dimensions if not is_numbered(each.texts)]
    return bool(group([each.codes[rows] for each in worded], len(rows)).max(initial=-1) + 1 < len(rows))


def told_apart(
    dimensions: list[Dimension], kept: Array, headings: list[str | None], indent: Callable[[int, int], int]
) -> list[Dimension] | None:
    """Of all rows, data or not. `headings` has the text of each row that is no series."""
    numbered = [each for each in dimensions if is_numbered(each.texts)]
    if not (worded := [each for each in dimensions if not is_numbered(each.texts)]):
        return None
    steps = _staircase(worded, kept)
    if len(steps) > 1:
        depths = np.argmin([each.blank for each in steps], axis=0).tolist()
        rows = np.arange(len(headings))
        texts = np.array([each.at(rows) for each in steps])[depths, rows]
        worded[: len(steps)] = [Dimension.of(steps[0].title, Column.of_cells(texts.tolist()), steps[0].column)]
    else:
        depths = [indent(row, worded[0].column) for row in range(len(headings))]
        worded = filled_down(worded)
    tries = ([*worded, *numbered, *more] for more in _contexts(worded[0], depths, headings, kept))
    return next((tried for tried in tries if not repeats(tried, kept)), None)


def _staircase(columns: list[Dimension], kept: Array) -> list[Dimension]:
    """The first few, if a row has its label in just one of them, by its depth."""
    filled = np.cumsum([~each.blank[: kept[-1] + 1] for each in columns], axis=0).max(axis=1)
    return columns[: int((filled <= 1).sum())]


def _contexts(
    labels: Dimension, depths: list[int], headings: list[str | None], kept: Array
) -> Iterator[list[Dimension]]:
    """What may be added to the labels, the least first."""
    yield []
    parents = _parents(depths, labels)
    yield [_above([path.partition(JOINER)[0] for path in parents])]
    yield [_above(parents)]
    yield [section := sections(headings)]
    yield [_above(_sections(headings, 2))]
    yield [rarer := _above(_by_rarity(labels, kept))]
    yield [section, rarer]


def sections(headings: list[str | None]) -> Dimension:
    return _above(_sections(headings, 1), "section")


def _above(texts: list[str], title: str = HEADING) -> Dimension:
    return Dimension.of(title, Column.of_cells(texts))


def _sections(headings: list[str | None], levels: int) -> list[str]:
    """The heading above each row; with two `levels`, also the last one that stood right above another."""
    found, outer, inner = [], "", ""
    for above, text in zip([None, *headings], headings, strict=False):
        if text:
            outer, inner = above or outer, text
        found.append(JOINER.join(filter(None, [outer * (levels > 1), inner])))
    return found


def _parents(depths: list[int], labels: Dimension) -> list[str]:
    """For each row, the labels of the shallower rows that it stands under."""
    found, stack = [], list[tuple[int, str]]()
    for depth, text in zip(depths, labels.at(np.arange(len(depths))), strict=True):
        if text:
            stack = [*(each for each in stack if each[0] < depth), (depth, text)]
        found.append(JOINER.join(label for _, label in stack[:-1]))
    return found


def _by_rarity(labels: Dimension, kept: Array) -> list[str]:
    """Without indents, a label that comes often stands under a rarer one. One label twice is more likely a slip."""
    texts = labels.at(np.arange(len(labels.codes)))
    counts = Counter(texts[kept])
    repeated = [text for text, count in counts.items() if count > 1]
    if len(repeated) < 2 and max(counts.values()) < 3 and not any(map(vocabulary.DERIVED.search, repeated)):
        return [""] * len(texts)
    return _parents([counts[text] for text in texts], labels)
