"""Columns of text that describe series, and groups of rows that share their text."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from monitor.reading.sheet import Cell, Column, factorize, text_of
from monitor.reading.vocabulary import heading
from monitor.series.arrays import Array, run_starts

_TYPOGRAPHY = str.maketrans("‘’“”–—\u00a0", "''\"\"-- ")


@dataclass
class Dimension:
    """A column of text: distinct `texts`, and a code for each row."""

    title: str
    codes: Array
    texts: Array
    column: int = -1  # its position in the table

    @classmethod
    def of(cls, title: Cell, cells: Column, position: int = -1) -> "Dimension":
        column = cells.coded()
        texts = np.array([cell if type(cell) is str else text_of(cell) for cell in column.cells], dtype=object)
        merged, distinct = pd.factorize(plain_typography(texts))
        if len(distinct) == len(texts):
            return cls(text_of(title), column.codes, texts, position)
        # Cells that differ only by spaces or curly quotes are one; the plainest spelling stands for them.
        spelling = np.empty(len(distinct), dtype=object)
        order = np.argsort([text.isascii() - sum(ord(char) > 0x2000 for char in text) for text in texts], kind="stable")
        spelling[merged[order]] = texts[order]
        return cls(text_of(title), merged[column.codes], spelling, position)

    @property
    def name(self) -> str:
        return heading(self.title)

    @property
    def blank(self) -> Array:
        codes = np.flatnonzero(self.texts == "")  # at most one, as the texts are distinct
        blank: Array = np.isin(self.codes, [*codes, *(codes - len(self.texts))], kind="sort")
        return blank

    def at(self, rows: Array) -> Array:
        texts: Array = self.texts[self.codes[rows]]
        return texts

    def take(self, rows: Array) -> "Dimension":
        codes, used = pd.factorize(self.codes[rows])
        return replace(self, codes=codes, texts=self.texts[used])


@dataclass
class Part:
    """One dimension of each series: the `code` that identifies it and the `label` that people read."""

    name: str
    code: Array
    label: Array
    identifier: str = ""  # that of an SDMX dimension, which says what a bare digit means
    title: str = ""  # the words after such an identifier, as a heading

    def take(self, rows: Array) -> "Part":
        code = self.code[rows]
        return replace(self, code=code, label=code if self.label is self.code else self.label[rows])


def filled_down(levels: list[Dimension]) -> list[Dimension]:
    """Fill in merged cells: a blank repeats the label above it, until a level further left starts anew."""
    found, anew = [], np.zeros(len(levels[0].codes), dtype=bool)
    for level in levels:
        anew |= ~level.blank
        above = np.maximum.accumulate(np.where(anew, np.arange(len(anew)), 0))
        found.append(replace(level, codes=level.codes[above]))
    return found


def plain_typography(texts: Array) -> Array:
    if "".join(texts.tolist()).isascii():
        return texts
    return np.array([text if text.isascii() else text.translate(_TYPOGRAPHY) for text in texts], dtype=object)


def group(codes: Sequence[Array], size: int) -> Array:
    """Number the distinct combinations of these codes, in order of first appearance."""
    groups = np.zeros(size, dtype=np.int32)
    if len(codes) == 1 and np.array_equal(runs := codes[0][run_starts(codes[0])], np.arange(len(runs))):
        return codes[0]  # they are such numbers already
    for index, each in enumerate(codes):
        groups = factorize(groups.astype(np.int64) * (int(np.ptp(each)) + 1) + each if index else each)[0]
    return groups


def first_rows(groups: Array) -> Array:
    """Return the row in which each group first appears."""
    starts = np.flatnonzero(run_starts(groups))
    return starts[run_starts(np.maximum.accumulate(groups[starts]))]


def unpacked(dimension: Dimension) -> list[Dimension]:
    """Part the dimensions that Eurostat packs into one column, headed `unit,geo\\time`."""
    titles = dimension.title.partition("\\")[0].split(",")
    if "\\" not in dimension.title:
        return [dimension]
    cells = [text.split(",") if text else [""] * len(titles) for text in dimension.texts]
    if any(len(parts) != len(titles) for parts in cells):
        return [dimension]
    return [
        Dimension.of(title, Column(dimension.codes, [parts[index].strip() for parts in cells]), dimension.column)
        for index, title in enumerate(titles)
    ]
