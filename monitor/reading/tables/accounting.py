"""Every number of a table is a value, a period or a label; or else a note says where it is, and why it is left out."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from monitor.reading.cells.numbers import Numbers, looks_like_number
from monitor.reading.sheet import Cell, Column, Sheet, text_of
from monitor.series.arrays import Array
from monitor.text import counted


@dataclass
class Account:
    """Of the columns from `first_row` on. The notes go by what was used, so nothing can be left out without one."""

    sheet: Sheet
    first_row: int
    headers: list[Cell]
    columns: list[Column]
    reasons: dict[int, str] = field(default_factory=dict)  # by column

    def notes(
        self, values: list[int], parsed: Numbers, used: Collection[int], rows: Array | None, above: Sequence[int]
    ) -> list[str]:
        """`used` are the columns of periods and labels, `rows` those of the data, and `above` those before."""
        return [
            *self._columns(set(range(len(self.columns))) - {*values, *used}, rows),
            *self._rows(rows, values, above),
            *self._remarks(values, parsed, rows),
        ]

    def _columns(self, unused: set[int], rows: Array | None) -> list[str]:
        by_reason = defaultdict(list)
        for n in sorted(unused):
            if _has_numbers(self.columns[n] if rows is None else self.columns[n].take(rows)):
                title = f"'{text_of(self.headers[n])}'" if self.headers[n] else str(self.sheet.corner[1] + n + 1)
                by_reason[self.reasons.get(n, "they only describe the values")].append(title)
        return [
            f"left out the numbers in column{'s' * (len(titles) > 1)} {_listed(titles)}, as {reason}"
            for reason, titles in by_reason.items()
        ]

    def _rows(self, kept: Array | None, values: list[int], above: Sequence[int]) -> list[str]:
        head = self.sheet.head
        numbered, others = [n for n in above if any(looks_like_number(head[n][each]) for each in values[:200])], 0
        if kept is not None and len(rest := np.setdiff1d(np.arange(len(self.columns[0])), kept)):
            cells = [column.take(rest) for column in self.columns]
            with_numbers = np.any([column.where(looks_like_number) for column in cells], axis=0)
            others = int((np.any([column.filled() for column in cells], axis=0) & ~with_numbers).sum())
            numbered += (self.first_row + rest[with_numbers]).tolist()
        places = _listed([self.sheet.place(row) for row in numbered])
        return [
            f"left out the numbers in {places}: headings, notes, totals or rates, with no period or series of their own"
        ] * bool(numbered) + [f"passed over {counted(others, 'row')} without numbers"] * bool(others)

    def _remarks(self, values: list[int], parsed: Numbers, rows: Array | None) -> list[str]:
        if not parsed.remark.any():
            return []
        found = np.argwhere(parsed.remark)
        where = found[:, 0] if rows is None else rows[found[:, 0]]
        texts = [f"'{self.columns[values[n]].cell(row)}'" for row, n in zip(where[:500], found[:500, 1], strict=True)]
        return [
            f"took {counted(len(found), 'cell')} with text for missing: {_listed(list(dict.fromkeys(texts)))} "
            f"(the first is in {self.sheet.place(self.first_row + int(where[0]))})"
        ]


def _has_numbers(column: Column) -> bool:
    if column.numbers is not None:
        return not np.isnan(column.numbers).all()
    return any(map(looks_like_number, column.cells))


def _listed(texts: list[str], most: int = 8) -> str:
    return ", ".join(texts[:most]) + f" and {len(texts) - most:,} more" * (len(texts) > most)
