"""CSV and JSON, with every row and column, and nothing rounded."""

import codecs
import csv
import json
import math
import re
from collections.abc import Iterable, Sequence
from typing import IO, Any

from alerts.names import is_harmless, printable
from monitor.results.rows import Row

_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def write_csv(columns: Sequence[str], rows: Iterable[Row], stream: IO[str]) -> None:
    """Write a header and the rows. CSV has no escape for a control code, so a terminal gets a stand-in for it."""
    spell = _csv_cell_for_terminal if stream.isatty() else csv_cell
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(columns)
    for row in rows:
        writer.writerow([spell(row[name]) for name in columns])


def csv_file(text: str) -> bytes:
    """Encode a CSV for a file. Excel reads accents rightly only after a byte-order mark, so one with any gets it."""
    return text.encode() if text.isascii() else codecs.BOM_UTF8 + text.encode()


def csv_cell(value: Any) -> Any:
    """Return a value as CSV should hold it: a list as text, a bool in lower case, and no formulas."""
    if value is None or type(value) is float:  # for speed, since most cells are
        return value
    if isinstance(value, list):
        value = "; ".join(map(str, value))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and _FORMULA.match(value) and not value[1:].isdecimal():
        # A spreadsheet would run such text. The apostrophe keeps it text, and our reader takes it off again.
        return "'" + value
    return value


def _csv_cell_for_terminal(value: Any) -> Any:
    cell = csv_cell(value)
    return printable(cell) if isinstance(cell, str) else cell


def json_text(value: Any, indent: int | None = None) -> str:
    """Write a value as JSON in which letters stay as they are, and every control code is escaped."""
    text = json.dumps(value, ensure_ascii=False, indent=indent)
    if text.isprintable():
        return text
    # A line break within a string is escaped already, so those that are left lay the text out.
    return "".join(char if char == "\n" or is_harmless(char) else json.dumps(char).strip('"') for char in text)


def write_json(columns: Sequence[str], rows: Iterable[Row], stream: IO[str]) -> None:
    """Write an array with one object on each line, without holding all the rows at once."""
    is_empty = True
    for row in rows:
        values = {name: _json_value(row[name]) for name in columns}
        lead = "[" if is_empty else ","
        stream.write(f"{lead}\n{json_text(values)}")
        is_empty = False
    stream.write("[]\n" if is_empty else "\n]\n")


def _json_value(value: Any) -> Any:
    """Replace an infinity or a NaN, which JSON cannot hold, with None."""
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
