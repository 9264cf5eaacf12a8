"""Which columns tell one series from another."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from monitor.reading import vocabulary
from monitor.reading.cells.numbers import looks_like_number
from monitor.reading.cells.spellings import within_heading
from monitor.reading.naming.dimensions import Dimension, filled_down, group
from monitor.series.arrays import Array


def _count(dimensions: Sequence[Dimension], *more: Array) -> int:
    codes = [dimension.codes for dimension in dimensions] + list(more)
    return int(group(codes, len(codes[0])).max(initial=-1)) + 1 if codes else 1


def identifying(
    candidates: list[Dimension], attributes: list[Dimension], periods: Array | None, first_title: str
) -> list[Dimension]:
    """The dimensions that identify series. `periods` is a code per row, or None with periods across."""
    chosen = [dimension for dimension in candidates if dimension.texts[dimension.codes[0]] or not dimension.blank.all()]
    if (
        chosen
        and chosen[0].texts[chosen[0].codes[0]]
        and chosen[0].blank.mean() >= 0.4
        and not vocabulary.is_code(chosen[0].name)
    ):
        nested = [each for each in chosen if each.blank.any() and not vocabulary.is_code(each.name)]
        # A deeper blank may mean the whole, unless a level lies deeper still, or rows would be the same.
        deepest = chosen[-1]
        for levels in (
            [nested] if len(set(deepest.codes[:99])) > 1 and not deepest.blank.any() else [nested[:1], nested]
        ):
            filled = {each.column: own for each, own in zip(levels, filled_down(levels), strict=True)}
            tried = [filled.get(each.column, each) for each in chosen]
            if _count(tried, *([] if periods is None else [periods])) == len(tried[0].codes):
                break
        chosen = tried
    if len(chosen) == 1 and not attributes and vocabulary.DIMENSION.search(chosen[0].name):
        return chosen
    time = [] if periods is None else [periods]
    chosen = [each for each in chosen if not (time and _spells_periods(each, time[0]))]
    tidy = periods is not None and any(
        dimension.name == "series" and _count([dimension], *time) == _count(chosen, *time) for dimension in chosen
    )
    for dimension in reversed(chosen.copy()):
        others = [other for other in chosen if other is not dimension]
        leads = (
            not others
            and dimension.title == first_title
            and not vocabulary.is_code(dimension.name)
            and not dimension.blank.any()
        )
        unknown = not leads and not vocabulary.DIMENSION.search(dimension.name)
        if (
            unknown
            and _count(others, *time) == _count(chosen, *time)
            and (tidy or _remarks(dimension, others, periods))
        ):
            chosen = others
    # A column called `Source` or `Status` is a dimension after all, if it tells many repeated rows apart.
    for dimension in attributes:
        distinct, size = _count(chosen, *time), len(dimension.codes)
        if size - distinct >= max(size / 4, 3 * len(time), 1) and _count([*chosen, dimension], *time) > distinct:
            chosen.append(dimension)
    return chosen


def _spells_periods(dimension: Dimension, periods: Array) -> bool:
    """Whether it only gives each period again, as a code or in another calendar."""
    if not 2 < len(dimension.texts) < 5000 or not all(
        re.search(r"\d|元", text) for text in dimension.texts[:3] if text
    ):
        return False
    same = _count([dimension]) == _count([], periods) == _count([dimension], periods)
    return same and not vocabulary.DIMENSION.search(dimension.name)


def _remarks(dimension: Dimension, others: list[Dimension], periods: Array | None) -> bool:
    """Whether a column that no row needs for its identity only remarks on values."""
    texts = [text for text in dimension.texts if text]
    if all(vocabulary.QUALITY_MARK.fullmatch(text) for text in texts):
        return True
    if periods is None:
        counter = not dimension.name and all(text.isdigit() for text in texts)
        measured = within_heading(dimension.title) or any(len(text.partition(".")[2]) > 1 for text in texts)
        loose = dimension.blank.any() or (measured and all(map(looks_like_number, texts)))
        return bool(others) and (counter or (bool(loose) and not vocabulary.is_code(dimension.name)))
    pieces = _count([*others, dimension])
    if pieces == _count(others):
        return False
    # Separate series that never share a period follow one another in long blocks; remarks come and go.
    groups = group([other.codes for other in others], len(periods))
    order = np.lexsort((periods, groups))
    blocks = 1 + int(((np.diff(groups[order]) != 0) | (np.diff(dimension.codes[order]) != 0)).sum())
    return bool(dimension.blank.any() or blocks > pieces or len(periods) < 3 * pieces or max(map(len, texts)) < 2)


def without_slips(dimensions: list[Dimension], periods: Array | None, notes: list[str]) -> list[Dimension]:
    """`SPAIN` or `Spain.` in the odd row is `Spain`, unless the two ever have a value for the same period."""
    time = [] if periods is None else [periods]
    for index, dimension in enumerate(dimensions):
        folded = (
            unicodedata.normalize("NFKC", "\n".join([*dimension.texts.tolist(), ""]))
            .casefold()
            .replace(".\n", "\n")
            .split("\n")[:-1]
        )
        if len(set(folded)) == len(folded):
            continue
        kinds, uses = (
            pd.factorize(np.array(folded, dtype=object))[0],
            np.bincount(dimension.codes % len(folded), minlength=len(folded)),
        )
        usual, order = np.zeros(len(folded), dtype=int), np.argsort(uses, kind="stable")
        usual[kinds[order]] = order
        mended = [
            *dimensions[:index],
            replace(dimension, codes=usual[kinds][dimension.codes]),
            *dimensions[index + 1 :],
        ]
        slips = np.flatnonzero((usual[kinds] != np.arange(len(folded))) & (uses > 0))
        if len(slips) and _count(mended, *time) == _count(dimensions, *time):
            notes.append(
                f"took '{dimension.texts[slips[0]]}' for '{dimension.texts[usual[kinds[slips[0]]]]}'"
                + f", and {len(slips) - 1:,} more likewise" * (len(slips) > 1)
            )
            dimensions = mended
    return dimensions
