"""A short list that a user types and saves as CSV, such as labelled episodes or capacities."""

import csv
import io
from pathlib import Path

import pandas as pd

from monitor.errors import PathsurgeError
from monitor.reading.formats import encoding


def read(path: Path, wanted: str) -> pd.DataFrame:
    """Every cell as text, under headings in lower case. Titles above them and empty rows are left out."""
    try:
        text = encoding.decode(path.read_bytes(), None)[0]
        for separator in ",;\t|":
            lines = enumerate(
                csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True), 1
            )
            rows = {number: [cell.strip() for cell in row] for number, row in lines if "".join(row).strip()}
            for number, row in rows.items():
                if len(row) > 1 and "series" in (headings := ["_".join(cell.lower().split()) for cell in row]):
                    return _below(number, headings, rows)
        raise ValueError("it has no heading 'series'")
    except (OSError, ValueError, csv.Error) as error:
        raise PathsurgeError(f"{path}: {getattr(error, 'strerror', error)}; give a CSV with {wanted}") from None


def _below(heading_line: int, headings: list[str], rows: dict[int, list[str]]) -> pd.DataFrame:
    body = {number: row for number, row in rows.items() if number > heading_line and row != rows[heading_line]}
    for number in (number for number, row in body.items() if any(row[len(headings) :])):
        raise ValueError(f"row {number} has more cells than there are headings")
    cells = [dict(zip(headings, row, strict=False)) for row in body.values()]
    return pd.DataFrame(cells, list(body), [name for name in dict.fromkeys(headings) if name]).fillna("")
