"""CSV and JSON, with every row and column, and nothing rounded."""

import codecs
import csv
import json
import math
import re
from collections.abc import Iterable, Sequence
from typing import IO, Any

from monitor.results.rows import Row

_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def write_csv(columns: Sequence[str], rows: Iterable[Row], stream: IO[str]) -> None:
    """Write a header and the rows."""
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(columns)
    for row in rows:
        writer.writerow([csv_cell(row[name]) for name in columns])


def csv_file(text: str) -> bytes:
    """Encode a CSV for a file. Excel reads accents rightly only after a byte-order mark, so one with any gets it."""
    return text.encode() if text.isascii() else codecs.BOM_UTF8 + text.encode()


def csv_cell(value: Any) -> Any:
    """Return a value as CSV should hold it: a list as text, a bool in lower case, and no formulas."""
    if isinstance(value, list):
        value = "; ".join(map(str, value))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and _FORMULA.match(value) and not value[1:].isdecimal():
        # A spreadsheet would run such text. The apostrophe keeps it text, and our reader takes it off again.
        return "'" + value
    return value


def write_json(columns: Sequence[str], rows: Iterable[Row], stream: IO[str]) -> None:
    """Write an array with one object on each line, without holding all the rows at once."""
    is_empty = True
    for row in rows:
        values = {name: _json_value(row[name]) for name in columns}
        lead = "[" if is_empty else ","
        stream.write(f"{lead}\n{json.dumps(values, ensure_ascii=False)}")
        is_empty = False
    stream.write("[]\n" if is_empty else "\n]\n")


def _json_value(value: Any) -> Any:
    """Replace an infinity or a NaN, which JSON cannot hold, with None."""
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
