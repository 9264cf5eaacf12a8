"""What every container becomes: a few rows to look at, and whole columns on request."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from monitor.reading import limits
from monitor.series.arrays import Array

Cell = str | float | None
Rows = list[list[Cell]]
# The layout of a table is worked out from this many rows at its top.
HEAD_ROWS = limits.ROWS_ABOVE_A_TABLE + 10

# A tab or a line break, with the spaces around it.
_BREAKS = re.compile(r"\s*[\t\n\r\v\f\u2028\u2029]\s*")
# A null, a byte-order mark, a zero-width space, or half of a surrogate pair.
_INVISIBLE = re.compile("[\0\ufeff\u200b\ud800-\udfff]")
# Our own CSV puts an apostrophe before text that a spreadsheet would run, as in `'=SUM(A1)`.
_GUARDED_FORMULA = re.compile(r"'+[=+\-@]")
# The start of a footnote: the `2)` of `2) New method`.
_FOOTNOTE = re.compile(r"(?<!\S)(\d\d?)\)(?= |$|[^\W\d])")

# pandas' names for calendar years, quarters and months.
_CALENDAR_FREQUENCIES = ("Y-DEC", "Q-DEC", "M")
# A whole number with more bits may overflow a float.
_MOST_FLOAT_BITS = 1023
# A column is taken to be in runs if its value changes in less than this share of its first so many rows.
_RUN_SAMPLE = 1000
_MOST_CHANGES_IN_RUNS = 0.25
# Whole numbers below this, which every year is, are few enough to be listed.
_SMALL_INTEGERS = 10_000
# Labels and footnotes are looked for in this many columns at the left.
_LABEL_COLUMNS = 4
_FOOTNOTE_COLUMNS = 3


def clean(value: Any) -> Cell:
    """Give one spelling to what is the same to a person: trimmed text, a float, an ISO date, or None."""
    # For speed, every cell of a small file passes through here, so the cases are not functions of their own.
    if isinstance(value, str):
        if not (value.isascii() and value.isprintable()):
            visible = _INVISIBLE.sub("", value)
            value = unicodedata.normalize("NFC", _BREAKS.sub(" ", visible))
        text: str = value.strip()
        if text[:1] == "'" and _GUARDED_FORMULA.match(text):
            return text[1:]
        return text or None
    if value is None or value is pd.NA or value != value:  # only NaN and NaT differ from themselves
        return None
    if isinstance(value, pd.Period) and value.freqstr not in _CALENDAR_FREQUENCIES:
        value = value.start_time  # its own name would pass for that of a calendar period
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    if isinstance(value, date):
        return value.isoformat()[:10]  # without the time of day
    if isinstance(value, int | float | np.number) and not isinstance(value, bool):
        if isinstance(value, int) and value.bit_length() > _MOST_FLOAT_BITS:
            return "inf"
        return float(value)
    return clean(str(value))


def clean_all(values: Sequence[Any]) -> list[Cell]:
    """Clean many cells. For speed, plain text is recognised all at once, and needs only trimming."""
    if set(map(type, values)) == {str}:
        text = "".join(values)
        if text.isascii() and text.isprintable() and "'" not in text:
            trimmed: list[Any] = list(map(str.strip, values))
            return trimmed if all(trimmed) else [cell or None for cell in trimmed]
    return list(map(clean, values))


def text_of(cell: Cell) -> str:
    """Write a cell as text: a whole number without its `.0`, and an empty cell as ""."""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    return cell or ""


def filled_cells(row: Iterable[Cell]) -> list[Cell]:
    """Return the cells of a row that have something in them."""
    return [cell for cell in row if cell is not None]


def factorize(values: Any) -> tuple[Array, Any]:
    """Return a code for each value, and the distinct values in order of first appearance, as `pd.factorize` does."""
    if isinstance(values, pd.Series):
        if values.dtype == "str":
            in_arrow = getattr(values.dtype, "storage", "") == "pyarrow"
            values = values.array if in_arrow else np.asarray(values.array)
        elif values.dtype == object:
            values = values.to_numpy()
        else:
            return pd.factorize(values)
    starts_run = _mark_run_starts(values)
    if starts_run is None:
        return pd.factorize(values)
    # For speed, long tables repeat each name in a run, which is coded once.
    codes, distinct = pd.factorize(values[starts_run])
    run_lengths = np.diff(np.flatnonzero(starts_run), append=len(values))
    return np.repeat(codes.astype(np.int32), run_lengths), distinct


def _mark_run_starts(values: Any) -> Array | None:
    """Mark each value that differs from the one before, or return None if the values do not come in long runs."""
    if len(values) <= _RUN_SAMPLE:
        return None
    try:
        share_changing = np.mean(values[1:_RUN_SAMPLE] != values[: _RUN_SAMPLE - 1])
        if share_changing < _MOST_CHANGES_IN_RUNS:
            return np.append(True, values[1:] != values[:-1])
    except TypeError:  # `pd.NA` is neither equal nor unequal
        pass
    return None


@dataclass
class Column:
    """A column as its distinct `cells` and a code for each row. One parsed as numbers has those `numbers` instead."""

    codes: Array
    cells: list[Cell]
    numbers: Array | None = None

    @classmethod
    def of(cls, values: Any) -> "Column":
        """Code an array or a pandas Series, and clean its distinct values."""
        codes, distinct = factorize(values)
        # A missing value has code -1, which picks the last cell.
        return cls(codes, [*clean_all(distinct.tolist()), None])

    @classmethod
    def of_cells(cls, cells: Sequence[Cell]) -> "Column":
        """Code cells that are already clean."""
        code_of: dict[Cell, int] = {}
        codes = [code_of.setdefault(cell, len(code_of)) for cell in cells]
        return cls(np.array(codes, dtype=np.intp), list(code_of))

    @classmethod
    def of_series(cls, values: "pd.Series[Any]", numeric: bool) -> "Column":
        """Keep a pandas Series as numbers if `numeric` allows it and its type is a number's; else code it."""
        if not numeric or values.dtype.kind not in "fiu":
            return cls.of(values)
        no_codes = np.arange(0)
        if values.dtype == np.int64:
            return cls(no_codes, [], values.to_numpy())
        return cls(no_codes, [], values.to_numpy(dtype=float, na_value=np.nan))

    def __len__(self) -> int:
        return len(self.codes if self.numbers is None else self.numbers)

    def coded(self) -> "Column":
        """Return this column as cells and codes, even if it was parsed as numbers."""
        numbers = self.numbers
        if numbers is None:
            return self
        if numbers.dtype.kind != "i" or not len(numbers):
            return Column.of(numbers)
        highest = int(numbers.max())
        if highest >= _SMALL_INTEGERS or numbers.min() < 0:
            return Column.of(numbers)
        # For speed, years need no hashing. They are their own codes, once those that do not occur are blanked.
        occurs = np.zeros(highest + 1, dtype=bool)
        occurs[numbers] = True
        cells: list[Cell] = [float(year) if used else None for year, used in enumerate(occurs.tolist())]
        return Column(numbers, cells)

    def take(self, rows: Array) -> "Column":
        """Return a column of these rows, with only the cells that they use."""
        if self.numbers is not None:
            return Column(self.codes, [], self.numbers[rows])
        codes, old_codes = pd.factorize(self.codes[rows])
        cells = [self.cells[code] for code in old_codes.tolist()]
        return Column(codes, [*cells, None])

    def where(self, test: Callable[[Cell], Any]) -> Array:
        """Say for each row whether its cell passes the test."""
        column = self.coded()
        cell_passes = np.array([bool(test(cell)) for cell in column.cells])
        row_passes: Array = cell_passes[column.codes]
        return row_passes

    def filled(self) -> Array:
        """Say for each row whether its cell has something in it."""
        if self.numbers is not None:
            return np.asarray(~np.isnan(self.numbers))
        return self.where(lambda cell: cell is not None)

    def cell(self, row: int) -> Cell:
        if self.numbers is not None:
            return clean(self.numbers[row])
        cell: Cell = self.cells[self.codes[row]]
        return cell


def filled_rows(columns: Iterable[Column]) -> Array:
    """Say for each row whether any of these columns has something in it."""
    return np.asarray(np.any([column.filled() for column in columns], axis=0))


@dataclass
class Sheet:
    """A grid of cells, whose `head` is at hand and whose columns are loaded on request.

    `load(first, numeric)` gives the columns from row `first` on; those in `numeric` may come as numbers.
    """

    head: Rows
    load: Callable[[int, set[int]], list[Column]]
    separator: str | None = None
    code_page: str = ""  # if it had to be guessed
    records: bool = False  # whether rows are counted as records, below a header that we made
    notes: list[str] = field(default_factory=list)
    about: list[str] = field(default_factory=list)  # the title and the unit, where the format has a place for them
    rows: Rows | None = None  # all of them, unless there are too many to look through
    indents: dict[tuple[int, int], int] = field(default_factory=dict)  # the leading spaces of labels, by row and column
    describe: Callable[[int], str] | None = None  # names a row, for a caller who sees no row numbers
    labels: set[int] = field(default_factory=set)  # the columns whose type says that they are no values
    corner: tuple[int, int] = (0, 0)  # its first row and column, if it is one table of several
    whole: "Sheet | None" = None  # the sheet that it was then cut from
    origins: Array | None = None  # for a table that was unfolded, the row of that sheet from which each of its own came

    @classmethod
    def of_rows(cls, raw: Sequence[Sequence[Any]], **details: Any) -> "Sheet":
        """Make a sheet of rows of raw values. `details` are further fields of the sheet."""
        width = max(map(len, raw), default=0)
        if limits.is_large(len(raw), width):
            limits.check_cells(len(raw), width, sum(len(row) - row.count("") - row.count(None) for row in raw))
        rows = list(map(clean_all, raw))
        return cls._of_cells(rows, indents=_indents(raw), **details)

    @classmethod
    def of_records(cls, records: Sequence[Mapping[str, Any]], leading: Sequence[str] = (), **details: Any) -> "Sheet":
        """Make a sheet with a column for each name in the records, after the `leading` ones."""
        names = list(dict.fromkeys([*leading, *(name for record in records for name in record)]))
        limits.check_cells(len(records), len(names), sum(map(len, records)))
        rows = [list(map(record.get, names)) for record in records]
        return cls.of_rows([names, *rows], records=True, **details)

    @classmethod
    def _of_cells(cls, rows: Rows, **details: Any) -> "Sheet":
        """Make a sheet of rows of clean cells, which may differ in length."""
        width = max(map(len, rows), default=0)

        def load(first: int, numeric: set[int]) -> list[Column]:
            columns = [Column.of_cells(cells) for cells in zip_longest(*rows[first:])]
            blank = Column.of_cells([None] * (len(rows) - first))
            return columns + [blank] * (width - len(columns))

        head = [row + [None] * (width - len(row)) for row in rows[:HEAD_ROWS]]
        return cls(head, load, rows=rows, **details)

    @classmethod
    def of_frame(cls, frame: pd.DataFrame) -> "Sheet":
        """Make a sheet of a data frame. Its headings are row 0, and its index is left out."""
        width = frame.shape[1]

        def load(first: int, numeric: set[int]) -> list[Column]:
            body = frame.iloc[first - 1 :]
            return [Column.of_series(body.iloc[:, column], column in numeric) for column in range(width)]

        def describe(row: int) -> str:
            values = [frame.iloc[row - 1, column] for column in range(min(width - 1, _LABEL_COLUMNS))]
            names = [text_of(clean(value)) for value in values if not isinstance(value, float)]
            return "the row of " + ", ".join(names)

        raw_head: list[Iterable[Any]] = [frame.columns, *frame.head(HEAD_ROWS).itertuples(index=False)]
        head = [list(map(clean, row)) for row in raw_head]
        labels = {column for column, dtype in enumerate(frame.dtypes) if isinstance(dtype, pd.CategoricalDtype)}
        return cls(head, load, records=True, describe=describe, labels=labels)

    def place(self, row: int) -> str:
        """Name a row for a message, in the way that the user can find it."""
        if self.describe:
            return self.describe(row) if row else "the headings"
        if self.records:
            return f"record {row}"
        return f"row {self.row_number(row)}"

    def row_number(self, row: int) -> int:
        """Give a row the number, from 1, by which the user can find it."""
        if self.origins is not None:
            return int(self.origins[row]) + 1
        top, _ = self.corner
        return top + row + 1

    def column_number(self, column: int) -> int:
        """Give a column the number, from 1, by which the user can find it."""
        _, left = self.corner
        return left + column + 1

    def all_rows(self) -> Rows:
        """Return every row at full width, even those of a table that is too large to keep them."""
        width = len(self.head[0]) if self.head else 0
        if self.rows is not None:
            return [row + [None] * (width - len(row)) for row in self.rows]
        columns = [np.array(column.cells, dtype=object)[column.codes] for column in self.load(1, set())]
        return [self.head[0], *np.column_stack(columns).tolist()]

    def with_rows(self, rows: Rows) -> "Sheet":
        """Return the same sheet with other cells."""
        other = self._of_cells(rows)
        return replace(self, head=other.head, load=other.load, rows=rows)

    def part(self, rows: slice, columns: slice, above: Sequence[list[Cell]] = ()) -> "Sheet":
        """Cut out one of the sheet's tables, and put it under the headings `above` if it has none of its own."""
        top = (rows.start or 0) - len(above)
        left = columns.start or 0
        body = [row[columns] for row in (self.rows or [])[rows]]
        indents = {(row - top, column - left): depth for (row, column), depth in self.indents.items()}
        sheet_top, sheet_left = self.corner
        corner = (sheet_top + top, sheet_left + left)
        return replace(self.with_rows([*above, *body]), indents=indents, corner=corner, whole=self, about=[], notes=[])

    @property
    def footnotes(self) -> set[str]:
        """The numbers of the footnotes that the sheet explains, in rows such as `2) New method`."""
        if self.whole:
            return self.whole.footnotes
        numbers = set()
        for row in self.rows or ():
            first_filled = next(filter(None, row[:_FOOTNOTE_COLUMNS]), None)
            if isinstance(first_filled, str) and _FOOTNOTE.match(first_filled):
                numbers.update(_FOOTNOTE.findall(first_filled))  # one cell may hold them all
        return numbers


def _indents(raw: Sequence[Sequence[Any]]) -> dict[tuple[int, int], int]:
    """Count the leading spaces of each indented label, which cleaning removes."""
    indents = {}
    for row_number, row in enumerate(raw):
        for column, value in enumerate(row[:_LABEL_COLUMNS]):
            if type(value) is str and value[:1].isspace():
                indents[row_number, column] = len(value) - len(value.lstrip())
            elif type(value) is str and value.startswith("__"):  # an underscore is as wide as two spaces
                indents[row_number, column] = 2 * (len(value) - len(value.lstrip("_")))
    return indents


@dataclass
class Entry:
    """A sheet of a workbook or a member of an archive. A plain file is one entry without a name."""

    name: str
    open: Callable[[], Sheet]
    hidden: bool = False  # a hidden entry is read only if it is asked for by name
    is_sheet: bool = False  # whether it comes from a workbook
