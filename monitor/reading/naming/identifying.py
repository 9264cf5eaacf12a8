"""The rules that say which columns of text tell one series from another."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from monitor.reading import vocabulary
from monitor.reading.cells.numbers import looks_like_number
from monitor.reading.cells.spellings import within_heading
from monitor.reading.naming.dimensions import Dimension, filled_down, group
from monitor.series.arrays import Array
from monitor.series.calendar_names import month_named

# A first column with this share of blanks has its labels merged over their rows.
_LEAST_SHARE_OF_MERGED = 0.4
# For speed, so many rows show whether a label varies, and so many texts whether they spell periods.
_FIRST_ROWS = 99
_FIRST_TEXTS = 3
# Two texts may go with two periods by chance, and no calendar has more than some thousands.
_FEWEST_PERIODS = 3
_MOST_PERIODS = 5000
# An attribute is a label after all if this share of the rows repeat without it, and at least a few.
_LEAST_SHARE_REPEATED = 0.25
_FEWEST_REPEATED_PERIODS = 3
# A piece of a series with fewer values than this, on average, is only a remark on them.
_FEWEST_VALUES_IN_A_SERIES = 3
# Series that never share a period may still take turns, but not this often each.
_MOST_SPELLS_OF_A_SERIES = 3
# Fewer different texts in a row may be remarks on the first values, which other rules deal with.
_FEWEST_ENTRIES_OF_A_LEGEND = 5
# A digit, or the first year of a Japanese era.
_NUMERAL = re.compile(r"\d|元")


@dataclass(frozen=True)
class _Rows:
    """The rows that are to be told apart."""

    moments: Array | None  # a number for each row's period, or None if the periods run across

    def told_apart_by(self, dimensions: Sequence[Dimension]) -> int:
        """Count the rows that differ in these labels or in their period."""
        return _count(dimensions) if self.moments is None else _count(dimensions, self.moments)

    def need(self, dimension: Dimension, others: Sequence[Dimension]) -> bool:
        """Say whether some rows differ in nothing but this dimension."""
        return self.told_apart_by([*others, dimension]) > self.told_apart_by(others)


def _count(dimensions: Sequence[Dimension], *more: Array) -> int:
    """Count the different combinations."""
    codes = [*(dimension.codes for dimension in dimensions), *more]
    return int(group(codes, len(codes[0])).max(initial=-1)) + 1 if codes else 1


def _first_text(dimension: Dimension) -> str:
    return str(dimension.texts[dimension.codes[0]])


def identifying(
    candidates: list[Dimension], attributes: list[Dimension], moments: Array | None, first_title: str, is_sdmx: bool
) -> list[Dimension]:
    """Return the dimensions that identify series: the candidates that no rule drops, and any attribute that must."""
    rows = _Rows(moments)
    chosen = [dimension for dimension in candidates if _first_text(dimension) or not dimension.blank.all()]
    chosen = _unmerged([dimension for dimension in chosen if not _is_a_legend(dimension, rows)], rows)
    if len(chosen) == 1 and not attributes and _is_plainly_a_label(chosen[0]):
        return chosen  # for speed, as in a tidy file
    if moments is not None:
        chosen = [dimension for dimension in chosen if not _spells_periods(dimension, moments)]
    chosen = _without_remarks(chosen, rows, first_title)
    if is_sdmx:  # where a title parts the same rows as a code, the code is the dimension
        attributes = sorted(attributes, key=lambda attribute: attribute.name.startswith("title"))
    for attribute in attributes:
        if _parts_repeated_rows(attribute, chosen, rows, is_sdmx):
            chosen.append(attribute)
    return chosen


def _is_plainly_a_label(dimension: Dimension) -> bool:
    if not vocabulary.DIMENSION.search(dimension.name) or vocabulary.UNIT_OF_ANOTHER_COLUMN.fullmatch(dimension.name):
        return False
    return not _names_months(dimension)


def _is_a_legend(dimension: Dimension, rows: _Rows) -> bool:
    """Say whether a column lists things in its first rows and is empty below, beside periods that never repeat."""
    starts_as_a_list = len(set(dimension.codes[:_FEWEST_ENTRIES_OF_A_LEGEND])) == _FEWEST_ENTRIES_OF_A_LEGEND
    ends_empty = not dimension.texts[dimension.codes[-1]]
    return starts_as_a_list and ends_empty and rows.told_apart_by([]) == len(dimension.codes)


def _names_months(dimension: Dimension) -> bool:
    texts = [text for text in dimension.texts[:_FIRST_ROWS] if text]
    return len(texts) >= _FEWEST_PERIODS and all(month_named(text) is not None for text in texts)


def _unmerged(dimensions: list[Dimension], rows: _Rows) -> list[Dimension]:
    """Fill in the labels that are written once for several rows."""
    if not dimensions or not _first_text(dimensions[0]) or dimensions[0].blank.mean() < _LEAST_SHARE_OF_MERGED:
        return dimensions
    nested = [each for each in dimensions if each.blank.any() and not vocabulary.is_code(each.name)]
    if vocabulary.is_code(dimensions[0].name):
        # Some series have no code. It is merged only if its label is, and rows would else be the same.
        goes_with_its_label = bool(nested) and np.array_equal(dimensions[0].blank, nested[0].blank)
        are_repeated = rows.told_apart_by(dimensions) < len(dimensions[0].codes)
        return (
            _with_filled(dimensions, [dimensions[0], *nested]) if goes_with_its_label and are_repeated else dimensions
        )
    # A blank further in may mean the whole, unless a level lies deeper still, or rows would then be the same.
    deepest = dimensions[-1]
    if deepest.blank.any() or len(set(deepest.codes[:_FIRST_ROWS])) == 1:
        outermost_filled = _with_filled(dimensions, nested[:1])
        if rows.told_apart_by(outermost_filled) == len(deepest.codes):
            return outermost_filled
    return _with_filled(dimensions, nested)


def _with_filled(dimensions: list[Dimension], levels: list[Dimension]) -> list[Dimension]:
    filled = {level.column: level for level in filled_down(levels)}
    return [filled.get(dimension.column, dimension) for dimension in dimensions]


def _spells_periods(dimension: Dimension, moments: Array) -> bool:
    """Say whether a column only gives each period again, as a code or in another calendar."""
    if not _FEWEST_PERIODS <= len(dimension.texts) < _MOST_PERIODS or vocabulary.DIMENSION.search(dimension.name):
        return False
    if not all(_NUMERAL.search(text) for text in dimension.texts[:_FIRST_TEXTS] if text):
        return False
    return _count([dimension]) == _count([], moments) == _count([dimension], moments)


def _without_remarks(chosen: list[Dimension], rows: _Rows, first_title: str) -> list[Dimension]:
    """Drop, from the right, the columns that no row needs and that only remark on values."""
    # In a tidy file the column `series` says it all.
    is_tidy = rows.moments is not None and any(
        dimension.name == "series" and rows.told_apart_by([dimension]) == rows.told_apart_by(chosen)
        for dimension in chosen
    )
    for dimension in reversed(chosen):
        others = [other for other in chosen if other is not dimension]
        if _is_plainly_a_label(dimension) or (not others and _leads_the_table(dimension, first_title, rows)):
            continue
        if not rows.need(dimension, others) and (is_tidy or _is_a_remark(dimension, others, rows.moments)):
            chosen = others
    return chosen


def _leads_the_table(dimension: Dimension, first_title: str, rows: _Rows) -> bool:
    """Say whether a column comes first and names every row. The days of the week do not, as they come and go."""
    if dimension.title != first_title or vocabulary.is_code(dimension.name) or dimension.blank.any():
        return False
    if rows.moments is None or rows.need(dimension, []):
        return True
    return _count_spells(dimension, [], rows.moments) < _MOST_SPELLS_OF_A_SERIES * _count([dimension])


def _is_a_remark(dimension: Dimension, others: list[Dimension], moments: Array | None) -> bool:
    texts = [text for text in dimension.texts if text]
    if all(map(vocabulary.QUALITY_MARK.fullmatch, texts)):
        return True
    if moments is None:
        return bool(others) and _is_beside_the_labels(dimension, texts) and not _spells_out_a_code(dimension, others)
    pieces = _count([*others, dimension])
    if pieces == _count(others):
        return False
    if dimension.blank.any() or vocabulary.UNIT_OF_ANOTHER_COLUMN.fullmatch(dimension.name):
        return True
    are_flags = max(map(len, texts)) == 1
    are_too_short = len(moments) < _FEWEST_VALUES_IN_A_SERIES * pieces
    return are_flags or are_too_short or _count_spells(dimension, others, moments) > pieces


def _is_beside_the_labels(dimension: Dimension, texts: list[str]) -> bool:
    """Say whether a column numbers the rows, or is filled only here and there, or measures them as weights do."""
    if not dimension.name and all(map(str.isdigit, texts)):
        return True
    if vocabulary.is_code(dimension.name):
        return False
    has_decimals = any(len(text.partition(".")[2]) > 1 for text in texts)
    is_measured = (within_heading(dimension.title) or has_decimals) and all(map(looks_like_number, texts))
    return bool(dimension.blank.any() or is_measured)


def _spells_out_a_code(dimension: Dimension, others: list[Dimension]) -> bool:
    """Say whether a column with blanks has the names of rows that only a code would otherwise tell apart."""
    worded = [other for other in others if not _holds_codes(other)]
    is_blank = dimension.blank
    if len(worded) == len(others) or not is_blank.any() or all(map(looks_like_number, filter(None, dimension.texts))):
        return False
    rows_told_apart = _count([*worded, dimension]) - _count(worded)
    return bool(2 * rows_told_apart >= (~is_blank).sum())


def _holds_codes(dimension: Dimension) -> bool:
    """Say whether a column is headed as codes, or most of its texts have no letters."""
    without_letters = [text for text in dimension.texts if text and not any(map(str.isalpha, text))]
    return vocabulary.is_code(dimension.name) or 2 * len(without_letters) > len(dimension.texts)


def _count_spells(dimension: Dimension, others: list[Dimension], moments: Array) -> int:
    """Count the stretches of time through which a text holds. Separate series have one each; remarks come and go."""
    series = group([other.codes for other in others], len(moments))
    order = np.lexsort((moments, series))
    changes = (np.diff(series[order]) != 0) | (np.diff(dimension.codes[order]) != 0)
    return 1 + int(changes.sum())


def _parts_repeated_rows(attribute: Dimension, chosen: list[Dimension], rows: _Rows, is_sdmx: bool) -> bool:
    """Say whether a column such as `Source` or `Valuation` is a label after all. A few repeats are likelier a slip."""
    size = len(attribute.codes)
    repeated = size - rows.told_apart_by(chosen)
    if is_sdmx and not attribute.name.startswith(("obs ", "conf ")):  # its rows were not typed by hand
        fewest = 1.0
    else:
        fewest = max(_LEAST_SHARE_REPEATED * size, 1 if rows.moments is None else _FEWEST_REPEATED_PERIODS)
    return repeated >= fewest and rows.need(attribute, chosen)


# --- Slips of the keyboard ---


def without_slips(dimensions: list[Dimension], moments: Array | None, notes: list[str]) -> list[Dimension]:
    """Read `SPAIN` or `Spain.` in the odd row as `Spain`, unless the two ever have a value for the same period."""
    rows = _Rows(moments)
    for index, dimension in enumerate(dimensions):
        usual = _usual_spellings(dimension)
        if usual is None:
            continue
        used = np.unique(dimension.codes % len(usual))
        slips = used[usual[used] != used]
        mended = dimensions.copy()
        mended[index] = replace(dimension, codes=usual[dimension.codes])
        if len(slips) and rows.told_apart_by(mended) == rows.told_apart_by(dimensions):
            others = f", and {len(slips) - 1:,} more likewise" if len(slips) > 1 else ""
            notes.append(f"took '{dimension.texts[slips[0]]}' for '{dimension.texts[usual[slips[0]]]}'{others}")
            dimensions = mended
    return dimensions


def _usual_spellings(dimension: Dimension) -> Array | None:
    """Return for each text the position of its commonest spelling, or None if each has only one."""
    # For speed, all the texts are folded as one.
    joined = "\n".join([*dimension.texts.tolist(), ""])
    folded = unicodedata.normalize("NFKC", joined).casefold().replace(".\n", "\n").split("\n")[:-1]
    if len(set(folded)) == len(folded):
        return None
    kinds, _ = pd.factorize(np.array(folded, dtype=object))
    uses = np.bincount(dimension.codes % len(folded), minlength=len(folded))
    rarest_first = np.argsort(uses, kind="stable")
    commonest = np.zeros(len(folded), dtype=int)
    commonest[kinds[rarest_first]] = rarest_first
    return np.asarray(commonest[kinds])
