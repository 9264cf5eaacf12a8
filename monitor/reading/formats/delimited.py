"""CSV, TSV and other delimited text."""

import csv
import io
import re
import warnings
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from monitor import progress
from monitor.errors import PathsurgeError
from monitor.reading.cells.dates import is_figure
from monitor.reading.cells.numbers import PLAIN_MISSING, looks_like_number, shows_decimal_point
from monitor.reading.options import ReadOptions
from monitor.reading.sheet import HEAD_ROWS, Column, Sheet, clean

# Past this size pandas parses the body, and only the head is read cell by cell.
LARGE = 1_000_000
WIDE = 1000
HEAD_BYTES = 2_000_000
_DECLARED = re.compile(r'\A"?sep=(.)"?[^\S\r\n]*(?=[\r\n])', re.IGNORECASE)
_UNCLOSED = "a quotation mark is never closed; close it or remove it"

csv.field_size_limit(2**31 - 1)


def from_text(text: str, options: ReadOptions) -> Sheet:
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
    separator = options.separator or (declared[1] if declared else _separator(text))
    if len(text) > LARGE and separator != " ":
        return _large(text[:HEAD_BYTES], text.encode(), separator, options)
    return Sheet.of_rows(_rows(text, separator), separator=separator)


def from_large_file(head: str, path: Path, options: ReadOptions) -> Sheet | None:
    """A plain UTF-8 file is parsed where it lies, which lets pandas use every core."""
    separator = options.separator or _separator(head)
    return None if _DECLARED.match(head) or separator == " " else _large(head, path, separator, options)


def _reader(text: str, separator: str, strict: bool = False) -> Any:
    if separator == " ":
        # Of the comments, only the last before a table may be its header.
        text = re.sub(r"(?m)^[ \t]+|^#.*(?=\n#)|^#[ \t]*", "", text)
    return csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True, strict=strict)


def _rows(text: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        rows.extend(_reader(text, separator, strict=True))
    except csv.Error:
        failed, rows = len(rows), list(_reader(text, separator))
        # Text after a closing quote is harmless, unless an opening one has swallowed other rows.
        for number, row in enumerate(rows[failed:], failed + 1):
            if any("\n" in cell and separator in cell for cell in row):
                raise PathsurgeError(f"row {number}: {_UNCLOSED}") from None
    return rows


def _separator(text: str) -> str:
    """The one that yields the most cells that are periods or numbers."""

    def score(separator: str) -> int:
        rows = (row for row in islice(_reader(text[:100_000], separator), HEAD_ROWS) if len(row) > 1)
        marked = ([is_figure(clean(cell)) for cell in row[:200]] for row in rows)
        return sum(sum(row) for row in marked if separator != " " or 4 * sum(row) >= len(row))

    # Spaces also part words, so sentences do not count for them, and they must yield far more.
    scores = {separator: 10 * score(separator) for separator in "\t;|," if separator in text} or {",": 0}
    scores[" "] = score(" ")
    return max(scores, key=scores.__getitem__)


def _large(head_text: str, source: bytes | Path, separator: str, options: ReadOptions) -> Sheet:
    rows = list(islice(_reader(head_text, separator), HEAD_ROWS + 1))
    whole = len(rows) <= HEAD_ROWS and len(head_text) <= HEAD_BYTES // 4
    top = Sheet.of_rows(rows if whole else rows[:-1] or rows)  # the last may be cut short
    head = top.head
    width = len(head[0]) if head else 0

    def parse(first: int, numeric: set[int], worded: set[int]) -> "list[pd.Series[Any]]":
        text = set(range(width)) - numeric
        # For speed: pandas is slow to set up marks for each of many columns, and slow to convert long ones.
        typing: dict[str, Any] = (
            {"na_values": PLAIN_MISSING, "converters": dict.fromkeys(text, str)}
            if width > WIDE
            else {"na_values": dict.fromkeys(numeric, PLAIN_MISSING), "dtype": dict.fromkeys(text - worded, str)}
        )
        if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
            typing["float_precision"] = "round_trip"  # or the last digit may be off
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            frame = pd.read_csv(
                io.BytesIO(source) if isinstance(source, bytes) else source,
                sep=separator,
                header=None,
                names=range(width),
                skiprows=first,
                keep_default_na=False,
                skip_blank_lines=False,
                skipinitialspace=f'{separator} "' in head_text,
                compression=None,
                **typing,
            )
        if not isinstance(frame.index, pd.RangeIndex):
            raise PathsurgeError(f"row {first + 1} has more cells than the header; check its quotes")
        return [column for _, column in frame.items()]

    def load(first: int, numeric: set[int]) -> list[Column]:
        samples = (row[n] for row in head[first:] for n in numeric)
        sure = options.decimal == "." or any(map(shows_decimal_point, samples))
        # Left to see for itself that a column is text, pandas takes a path twice as fast.
        worded = {
            n
            for row in head[first : first + 1]
            for n, cell in enumerate(row)
            if cell and n not in numeric and not looks_like_number(cell)
        }
        with progress.task("Reading", 0):
            try:
                numeric = numeric if options.decimal != "," else set()
                frame = parse(first, numeric, worded)
                # `2.247` may be 2247, which only the text can tell; and one odd cell makes a column mixed.
                unsure = {n for n in numeric if _needs_text(frame[n], sure)} | {
                    n for n in worded if not _is_text(frame[n])
                }
                if unsure:
                    frame = parse(first, numeric - unsure, worded - unsure)
            except pd.errors.ParserError as error:
                raise PathsurgeError(_explained(str(error), separator)) from None
            return [Column.of_series(frame[n], n in numeric) for n in range(width)]

    return replace(top, load=load, separator=separator, rows=top.rows if whole else None)


def _is_text(values: "pd.Series[Any]") -> bool:
    return pd.api.types.infer_dtype(values) == "string"


def _needs_text(values: "pd.Series[Any]", sure_of_point: bool) -> bool:
    if values.dtype.kind != "f":
        return values.dtype.kind == "b" or values.dtype == object
    if sure_of_point:
        return False
    # Whole numbers might still have been written `12.000`; only short or long ones cannot have been.
    return bool(np.any((values.abs() >= 1) & (values.abs() < 1000)))


def _explained(message: str, separator: str) -> str:
    if longer := re.search(r"in line (\d+), saw", message):
        return f"row {longer[1]} has more cells than the header; put quotes around cells that contain '{separator}'"
    unclosed = re.search(r"inside string starting at row (\d+)", message)
    return f"row {int(unclosed[1]) + 1}: {_UNCLOSED}" if unclosed else f"cannot be parsed: {message.strip()}"
