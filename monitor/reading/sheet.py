"""What every container becomes: a few rows to look at, and whole columns on request."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from monitor.errors import PathsurgeError
from monitor.reading import limits
from monitor.series.arrays import Array

Cell = str | float | None
Rows = list[list[Cell]]
HEAD_ROWS = 300

_BREAKS = re.compile(r"\s*[\t\n\r\v\f\u2028\u2029]\s*")
_INVISIBLE = re.compile("[\0\ufeff\u200b\ud800-\udfff]")
# Our own CSV puts an apostrophe before text that a spreadsheet would run.
_GUARDED = re.compile(r"'+[=+\-@]")
_FOOTNOTE = re.compile(r"(\d\d?)\)( |$|[^\W\d])")


class NoTable(PathsurgeError):
    """Nothing here looks like values by period, so another sheet may be the one."""


class Unclear(PathsurgeError):
    """An option might settle it. The reader tries each of the `choices`, and advises only those that work."""

    def __init__(self, cause: str, remedy: str, choices: Mapping[str, Mapping[str, Any]]) -> None:
        """`choices` maps words of advice to the options that they stand for; `remedy` is what to do by hand."""
        super().__init__(f"{cause}; {remedy}")
        self.cause, self.remedy, self.choices = cause, remedy, choices


def clean(value: Any) -> Cell:
    """One spelling for what is the same to a person: trimmed text, a float, an ISO date, or nothing."""
    if isinstance(value, str):
        if not (value.isascii() and value.isprintable()):
            value = unicodedata.normalize("NFC", _BREAKS.sub(" ", _INVISIBLE.sub("", value)))
        text: str = value.strip()
        return text[1:] if text[:1] == "'" and _GUARDED.match(text) else text or None
    if value is None or value is pd.NA or value != value:
        return None
    if isinstance(value, pd.Period) and value.freqstr not in ("Y-DEC", "Q-DEC", "M"):
        value = value.start_time  # its own name would pass for that of a calendar period
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, int | float | np.number) and not isinstance(value, bool):
        return "inf" if isinstance(value, int) and value.bit_length() > 1023 else float(value)
    return clean(str(value))


def factorize(values: Any) -> tuple[Array, Any]:
    """Codes in order of first appearance. Long tables repeat each name in a run, which is coded once."""
    if isinstance(values, pd.Series) and values.dtype == "str":
        values = values.array if getattr(values.dtype, "storage", "") == "pyarrow" else np.asarray(values.array)
    elif isinstance(values, pd.Series) and values.dtype == object:
        values = values.to_numpy()
    elif isinstance(values, pd.Series):
        return pd.factorize(values)
    try:
        in_runs = len(values) > 1000 and np.mean(values[1:1000] != values[:999]) < 0.25
        starts = np.append(True, values[1:] != values[:-1]) if in_runs else None
    except TypeError:  # `pd.NA` is neither equal nor unequal
        starts = None
    if starts is None:
        return pd.factorize(values)
    codes, distinct = pd.factorize(values[starts])
    return np.repeat(codes.astype(np.int32), np.diff(np.flatnonzero(starts), append=len(values))), distinct


def text_of(cell: Cell) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    return cell or ""


@dataclass
class Column:
    """Distinct `cells` and a code for each row. A column parsed as numbers has those `numbers` instead."""

    codes: Array
    cells: list[Cell]
    numbers: Array | None = None

    @classmethod
    def of(cls, values: Any) -> "Column":
        codes, distinct = factorize(values)
        # A missing value has code -1, which picks the last cell.
        return cls(codes, [*map(clean, distinct.tolist()), None])

    @classmethod
    def of_cells(cls, cells: Sequence[Cell]) -> "Column":
        known: dict[Cell, int] = {}
        codes = np.array([known.setdefault(cell, len(known)) for cell in cells], dtype=np.intp)
        return cls(codes, [*known])

    @classmethod
    def of_series(cls, values: "pd.Series[Any]", numeric: bool) -> "Column":
        if numeric and values.dtype.kind in "fiu":
            if values.dtype == np.int64:
                return cls(np.arange(0), [], values.to_numpy())
            return cls(np.arange(0), [], values.to_numpy(dtype=float, na_value=np.nan))
        return cls.of(values)

    def __len__(self) -> int:
        return len(self.codes if self.numbers is None else self.numbers)

    def coded(self) -> "Column":
        if self.numbers is None:
            return self
        if (
            self.numbers.dtype.kind == "i"
            and len(self)
            and (high := int(self.numbers.max())) < 10_000
            and self.numbers.min() >= 0
        ):
            # Years need no hashing: they are their own codes, once those that do not occur are blanked.
            occurs = np.zeros(high + 1, dtype=bool)
            occurs[self.numbers] = True
            return Column(self.numbers, [float(year) if used else None for year, used in enumerate(occurs.tolist())])
        return Column.of(self.numbers)

    def take(self, rows: Array) -> "Column":
        if self.numbers is not None:
            return Column(self.codes, [], self.numbers[rows])
        codes, used = pd.factorize(self.codes[rows])
        return Column(codes, [self.cells[code] for code in used.tolist()] + [None])

    def where(self, test: Callable[[Cell], Any]) -> Array:
        """For each row, whether its cell passes the test."""
        column = self.coded()
        passed: Array = np.array([bool(test(cell)) for cell in column.cells])[column.codes]
        return passed

    def filled(self) -> Array:
        return self.where(lambda cell: cell is not None)

    def cell(self, row: int) -> Cell:
        return clean(self.numbers[row]) if self.numbers is not None else self.cells[self.codes[row]]


@dataclass
class Sheet:
    """`load(first, numeric)` gives the columns from row `first` on; those in `numeric` may come as numbers."""

    head: Rows
    load: Callable[[int, set[int]], list[Column]]
    separator: str | None = None
    records: bool = False  # whether rows are counted as records, below a header that we made
    notes: list[str] = field(default_factory=list)
    rows: Rows | None = None  # all of them, unless there are too many to look through
    indents: dict[tuple[int, int], int] = field(default_factory=dict)  # the leading spaces of labels, by row and column
    describe: Callable[[int], str] | None = None  # a row, for a caller who sees no row numbers
    labels: set[int] = field(default_factory=set)  # the columns whose type says that they are no values
    corner: tuple[int, int] = (0, 0)  # where it lies, if it is one table of several

    @classmethod
    def of_rows(cls, raw: Sequence[Sequence[Any]], **details: Any) -> "Sheet":
        limits.check_cells(len(raw), max(map(len, raw), default=0))
        indents = {
            (number, column): len(text) - len(text.lstrip())
            for number, row in enumerate(raw)
            for column, text in enumerate(row[:4])
            if type(text) is str and text[:1].isspace()
        }
        return cls._of_cells([[clean(value) for value in row] for row in raw], indents=indents, **details)

    @classmethod
    def _of_cells(cls, rows: Rows, **details: Any) -> "Sheet":
        width = max(map(len, rows), default=0)

        def load(first: int, numeric: set[int]) -> list[Column]:
            columns = [Column.of_cells(cells) for cells in zip_longest(*rows[first:])]
            return columns + [Column.of_cells([None] * (len(rows) - first))] * (width - len(columns))

        return cls([row + [None] * (width - len(row)) for row in rows[:HEAD_ROWS]], load, rows=rows, **details)

    @classmethod
    def of_frame(cls, frame: pd.DataFrame) -> "Sheet":
        def load(first: int, numeric: set[int]) -> list[Column]:
            body = frame.iloc[first - 1 :]
            return [Column.of_series(body.iloc[:, n], n in numeric) for n in range(frame.shape[1])]

        head: list[Iterable[Any]] = [frame.columns, *frame.head(HEAD_ROWS).itertuples(index=False)]

        def describe(row: int) -> str:
            cells = (frame.iloc[row - 1, n] for n in range(min(frame.shape[1] - 1, 4)))
            return "the row of " + ", ".join(text_of(clean(cell)) for cell in cells if not isinstance(cell, float))

        labels = {n for n, kind in enumerate(frame.dtypes) if isinstance(kind, pd.CategoricalDtype)}
        rows = [[clean(value) for value in row] for row in head]
        return cls(rows, load, records=True, describe=describe, labels=labels)

    def place(self, row: int) -> str:
        if self.describe:
            return self.describe(row) if row else "the headings"
        return f"record {row}" if self.records else f"row {self.corner[0] + row + 1}"

    def part(self, rows: slice, columns: slice, above: Sequence[list[Cell]] = ()) -> "Sheet":
        """One of its tables, under the headings `above` if it has none of its own."""
        top, left = (rows.start or 0) - len(above), columns.start or 0
        return self._of_cells(
            [*above, *(row[columns] for row in (self.rows or [])[rows])],
            separator=self.separator,
            indents={(row - top, column - left): depth for (row, column), depth in self.indents.items()},
            corner=(self.corner[0] + top, self.corner[1] + left),
        )

    @property
    def footnotes(self) -> set[str]:
        """The marks that it explains, in rows such as `2) New method`."""
        firsts = (next(filter(None, row[:3]), None) for row in self.rows or ())
        return {match[1] for cell in firsts if isinstance(cell, str) and (match := _FOOTNOTE.match(cell))}


@dataclass
class Entry:
    """A sheet of a workbook or a member of an archive; a plain file is one entry without a name."""

    name: str
    open: Callable[[], Sheet]
    hidden: bool = False
    is_sheet: bool = False
