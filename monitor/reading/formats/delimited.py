"""Read CSV, TSV and other delimited text."""

import csv
import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from monitor import progress
from monitor.errors import PathsurgeError
from monitor.reading import limits
from monitor.reading.cells.numbers import PLAIN_MISSING, looks_like_number, shows_decimal_point
from monitor.reading.cells.spellings import is_figure
from monitor.reading.options import ReadOptions
from monitor.reading.sheet import HEAD_ROWS, Column, Rows, Sheet, clean

# Past this size pandas parses the body, and only the head is read cell by cell.
LARGE = 1_000_000
HEAD_BYTES = 2_000_000
# A head of so few characters cannot have been cut short, since a character has at most four bytes.
_SURELY_WHOLE = HEAD_BYTES // 4
# Past this many columns, pandas is told their types in another way.
_WIDE = 1000
# For speed, a table of so few columns is not counted unless its file is huge: it cannot be much larger than that.
_NARROW = 4
# Before this version, pandas' default parser may get the last digit of a float wrong.
_PANDAS_WITH_EXACT_FLOATS = (3, 1)

# In order of preference. Spaces are the last resort.
_SEPARATORS = "\t;|,"
# A separator is judged on this corner of the text.
_SAMPLE_CHARACTERS = 100_000
_SAMPLE_COLUMNS = 200
# Spaces also part words. So they must yield this many times the figures, and a row with few figures is a sentence.
_SPACE_HANDICAP = 10
_LEAST_SHARE_OF_FIGURES = 0.25

# Excel's first line, `sep=;`.
_DECLARED_SEPARATOR = re.compile(r'\A"?sep=(?P<separator>.)"?[^\S\r\n]*(?=[\r\n])', re.IGNORECASE)
# What is dropped from a table in spaces: indents, and comments but for the text of the last, which may be the header.
_INDENTS_AND_COMMENTS = re.compile(r"(?m)^[ \t]+|^#.*(?=\n#)|^#[ \t]*")
_UNCLOSED = "a quotation mark is never closed; close it or remove it"

csv.field_size_limit(2**31 - 1)


def from_text(text: str, options: ReadOptions) -> Sheet:
    """Read delimited text, with the user's separator, or else the declared one, or else the likeliest."""
    separator = options.separator
    declaration = _DECLARED_SEPARATOR.match(text)
    if declaration:
        text = text[declaration.end() :]
        separator = separator or declaration["separator"]
    separator = separator or _likeliest_separator(text)
    if len(text) > LARGE and separator != " ":
        return _large_sheet(text[:HEAD_BYTES], text.encode(), separator, options)
    # A script on Windows often ends its lines twice over, which is no empty row.
    return Sheet.of_rows(_all_rows(text.replace("\r\r\n", "\n"), separator), separator=separator)


def from_large_file(head: str, path: Path, options: ReadOptions) -> Sheet | None:
    """Make a sheet that parses a UTF-8 file where it lies, which lets pandas use every core.

    `head` is the start of the file. Return None if the text must be edited first, which `from_text` does.
    """
    separator = options.separator or _likeliest_separator(head)
    if separator == " " or _DECLARED_SEPARATOR.match(head):
        return None
    return _large_sheet(head, path, separator, options)


def _split_rows(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    """Yield the cells of each row. If `strict`, a misplaced quotation mark raises `csv.Error`."""
    if separator == " ":
        text = _INDENTS_AND_COMMENTS.sub("", text)
    return csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True, strict=strict)


def _all_rows(text: str, separator: str) -> list[list[str]]:
    """Split the whole text into rows. Refuse it if a quotation mark has swallowed some."""
    rows = []
    try:
        for row in _split_rows(text, separator, strict=True):
            rows.append(row)
    except csv.Error:
        sound_rows = len(rows)
        rows = list(_split_rows(text, separator))
        # Text after a closing quote is harmless, unless an opening one has swallowed other rows.
        for number, row in enumerate(rows[sound_rows:], sound_rows + 1):
            if any("\n" in cell and separator in cell for cell in row):
                raise PathsurgeError(f"row {number}: {_UNCLOSED}") from None
    return rows


def _likeliest_separator(text: str) -> str:
    """Return the separator that yields the most cells that are periods or numbers."""
    sample = text[:_SAMPLE_CHARACTERS]
    present = [separator for separator in _SEPARATORS if separator in text] or [","]
    scores = {separator: _SPACE_HANDICAP * _count_figures(sample, separator) for separator in present}
    scores[" "] = _count_figures(sample, " ")
    return max(scores, key=lambda separator: scores[separator])


def _count_figures(text: str, separator: str) -> int:
    """Count the periods and numbers in the first rows that this separator splits."""
    total = 0
    for row in islice(_split_rows(text, separator), HEAD_ROWS):
        if len(row) <= 1:
            continue
        cells = row[:_SAMPLE_COLUMNS]
        figures = sum(1 for cell in cells if is_figure(clean(cell)))
        is_sentence = separator == " " and figures < _LEAST_SHARE_OF_FIGURES * len(cells)
        if not is_sentence:
            total += figures
    return total


# --- Large tables ---


def _large_sheet(head_text: str, source: bytes | Path, separator: str, options: ReadOptions) -> Sheet:
    """Make a sheet whose head is read from `head_text`, and whose columns pandas parses from `source` on request."""
    rows = list(islice(_split_rows(head_text, separator), HEAD_ROWS + 1))
    is_whole = len(rows) <= HEAD_ROWS and len(head_text) <= _SURELY_WHOLE
    if not is_whole and len(rows) > 1:
        rows.pop()  # it may be cut short
    top = Sheet.of_rows(rows)
    _check_cells(source, separator, max(map(len, rows), default=0))
    table = _LargeTable(source, top.head, separator, options.decimal, space_before_quotes=f'{separator} "' in head_text)
    return replace(top, load=table.load, separator=separator, rows=top.rows if is_whole else None)


def _check_cells(source: bytes | Path, separator: str, width: int) -> None:
    """Refuse a table with too many cells before pandas fills them in. Any character may be a filled cell."""
    size = len(source) if isinstance(source, bytes) else source.stat().st_size
    if width <= _NARROW and size <= limits.CELLS:
        return
    line_feeds = returns = separators = 0
    with io.BytesIO(source) if isinstance(source, bytes) else source.open("rb") as file:
        while piece := file.read(HEAD_BYTES):
            line_feeds += piece.count(b"\n")
            returns += piece.count(b"\r")
            separators += piece.count(separator.encode())
    limits.check_cells(max(line_feeds, returns), width, size - line_feeds - returns - separators)


@dataclass
class _LargeTable:
    """Delimited text that pandas parses."""

    source: bytes | Path
    head: Rows
    separator: str
    decimal: str | None  # the user's choice, if any
    space_before_quotes: bool

    @property
    def width(self) -> int:
        return len(self.head[0]) if self.head else 0

    def load(self, first: int, numeric: set[int]) -> list[Column]:
        """Return the columns from row `first` on. Those in `numeric` come as numbers, if pandas surely reads them."""
        sure_of_point = self.decimal == "." or self._shows_decimal_point(first, numeric)
        # For speed, pandas is left to see for itself that these columns are text: it then takes a path twice as fast.
        worded = self._columns_of_words(first) - numeric
        if self.decimal == ",":
            numeric = set()
        with progress.task("Reading", 0):
            columns = self._parse(first, numeric, worded)
            # `2.247` may be 2247, which only the text can tell; and one odd cell makes a column mixed.
            unsure = {position for position in numeric if _needs_text(columns[position], sure_of_point)}
            unsure |= {position for position in worded if not _is_text(columns[position])}
            if unsure:
                columns = self._parse(first, numeric - unsure, worded - unsure)
            return [Column.of_series(columns[position], position in numeric) for position in range(self.width)]

    def _shows_decimal_point(self, first: int, numeric: set[int]) -> bool:
        """Say whether some number in the head proves that the decimal mark is a point."""
        return any(shows_decimal_point(row[position]) for row in self.head[first:] for position in numeric)

    def _columns_of_words(self, row: int) -> set[int]:
        """Find the columns in which this row has something other than a number."""
        if row >= len(self.head):
            return set()
        return {position for position, cell in enumerate(self.head[row]) if cell and not looks_like_number(cell)}

    def _parse(self, first: int, numeric: set[int], worded: set[int]) -> "list[pd.Series[Any]]":
        """Parse the rows from `first` on. pandas infers the types of `numeric` and `worded`; the rest are text."""
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", pd.errors.DtypeWarning)
                frame = pd.read_csv(
                    io.BytesIO(self.source) if isinstance(self.source, bytes) else self.source,
                    sep=self.separator,
                    header=None,
                    names=range(self.width),
                    skiprows=first,
                    keep_default_na=False,
                    skip_blank_lines=False,
                    skipinitialspace=self.space_before_quotes,
                    compression=None,
                    **self._type_arguments(numeric, worded),
                )
        except pd.errors.ParserError as error:
            raise PathsurgeError(_explain_parser_error(str(error), self.separator)) from None
        # pandas makes an index of the surplus cells in a first row that is too long.
        if not isinstance(frame.index, pd.RangeIndex):
            raise PathsurgeError(f"row {first + 1} has more cells than the header; check its quotes")
        return [column for _, column in frame.items()]

    def _type_arguments(self, numeric: set[int], worded: set[int]) -> dict[str, Any]:
        """Build the arguments that tell `pd.read_csv` how to treat each column."""
        text = set(range(self.width)) - numeric
        arguments: dict[str, Any]
        # For speed, there are two ways: pandas is slow to set up marks for many columns, and slow to convert long ones.
        if self.width > _WIDE:
            arguments = {"na_values": PLAIN_MISSING, "converters": dict.fromkeys(text, str)}
        else:
            arguments = {"na_values": dict.fromkeys(numeric, PLAIN_MISSING), "dtype": dict.fromkeys(text - worded, str)}
        pandas_version = tuple(map(int, pd.__version__.split(".")[:2]))
        if pandas_version < _PANDAS_WITH_EXACT_FLOATS:
            arguments["float_precision"] = "round_trip"
        return arguments


def _is_text(values: "pd.Series[Any]") -> bool:
    return pd.api.types.infer_dtype(values) == "string"


def _needs_text(values: "pd.Series[Any]", sure_of_point: bool) -> bool:
    """Say whether pandas may have misread a column of numbers, which must then be parsed again as text."""
    if values.dtype.kind != "f":
        return values.dtype.kind == "b" or values.dtype == object
    if sure_of_point:
        return False
    # A point that groups thousands, as in `12.000`, gives a number from 1 up to 1,000.
    sizes = values.abs()
    return bool(np.any((sizes >= 1) & (sizes < 1000)))


def _explain_parser_error(message: str, separator: str) -> str:
    """Put pandas' complaint into words that name the row and a remedy."""
    too_long = re.search(r"in line (\d+), saw", message)
    if too_long:
        return f"row {too_long[1]} has more cells than the header; put quotes around cells that contain '{separator}'"
    unclosed = re.search(r"inside string starting at row (\d+)", message)
    if unclosed:
        return f"row {int(unclosed[1]) + 1}: {_UNCLOSED}"
    return f"cannot be parsed: {message.strip()}"
