"""A command's result as a table for people, or as CSV or JSON with every row and column."""

import csv
import io
import json
import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from monitor import files
from monitor.cli import terminal
from monitor.cli.terminal import Headings
from monitor.results.rows import PERIOD_COLUMNS, Row, Table
from monitor.text import printable

if TYPE_CHECKING:
    import pandas as pd

SortKey = Callable[[Any], Any]

# A table for people stops after this many rows, unless its command says otherwise.
MOST_ROWS = 50
# A frame becomes plain rows a chunk at a time, so that a large one is never copied whole.
CHUNK_ROWS = 10_000
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


@dataclass
class Output:
    """The format of a result, and the file that it goes to. By default it is a table on standard output."""

    format: str = "table"
    path: Path | None = None

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> "Output":
        """Remove --format and --output from a command's options, and return the output that they ask for."""
        chosen_format = options.pop("format")
        path = options.pop("output", None)
        return cls(chosen_format or _format_for(path), path)

    @property
    def for_people(self) -> bool:
        return self.format == "table"

    @contextmanager
    def stream(self) -> Iterator[IO[str]]:
        """Yield the stream to write to. A file is written only once its text is complete."""
        if self.path is None:
            yield sys.stdout
            return
        buffer = io.StringIO()
        yield buffer
        files.write(buffer.getvalue(), self.path)
        terminal.note(f"Wrote {self.path}")

    def show(
        self,
        result: "Table | pd.DataFrame",
        headings: str | Headings = "",
        empty: str = "",
        order: SortKey | None = None,
        most: int | None = MOST_ROWS,
        footer: Sequence[str] = (),
    ) -> None:
        """Write a result, and then print its notes.

        `empty` says in words that there is no row. The rest shape only the table for people: `headings` are its
        columns (see `terminal.parse_headings`), `order` is a sort key, `most` limits the rows, and `footer` ends it.
        """
        with self.stream() as stream:
            if not self.for_people:
                write = _write_csv if self.format == "csv" else _write_json
                write(list(result.columns), rows_of(result), stream)
                if not _row_count(result):
                    terminal.note(empty)
            elif _row_count(result):
                _write_table(result, headings, order, most, stream)
                for line in footer:
                    terminal.console(stream).print(printable(line))
            else:
                print(printable(empty), file=stream)
        terminal.show_notes(_notes_of(result))


def _format_for(path: Path | None) -> str:
    """Return the format that a file's name implies."""
    suffix = path.suffix.lower().lstrip(".") if path else ""
    return suffix if suffix in ("csv", "json") else "table"


def _row_count(result: "Table | pd.DataFrame") -> int:
    return len(result.rows) if isinstance(result, Table) else len(result)


def _notes_of(result: "Table | pd.DataFrame") -> Iterable[str]:
    return result.notes if isinstance(result, Table) else result.attrs.get("notes", [])


def rows_of(result: "Table | pd.DataFrame") -> Iterator[Row]:
    """Yield a result's rows as plain values: None for what is undefined, and periods as text."""
    if isinstance(result, Table):
        yield from map(dict, result.rows)
        return
    names = list(result.columns)
    for start in range(0, len(result), CHUNK_ROWS):
        chunk = result.iloc[start : start + CHUNK_ROWS]
        columns = [_plain_values(chunk, name) for name in names]
        for values in zip(*columns, strict=True):
            yield dict(zip(names, values, strict=True))


def _plain_values(frame: "pd.DataFrame", name: str) -> list[Any]:
    """Return one column of a frame as plain Python values."""
    column = frame[name]
    values: list[Any] = column.astype(object).where(column.notna(), None).tolist()
    if name in PERIOD_COLUMNS:
        return [None if period is None else str(period) for period in values]
    return values


def _write_table(
    result: "Table | pd.DataFrame", headings: str | Headings, order: SortKey | None, most: int | None, stream: IO[str]
) -> None:
    """Write the first rows as a table for people, and say how many are left out."""
    if isinstance(headings, str):
        headings = terminal.parse_headings(headings)
    ordered = sorted(rows_of(result), key=order) if order else rows_of(result)
    rows = list(islice(ordered, most))
    if "series" in headings and "dataset" not in headings:
        rows = _with_dataset_names(rows)
    terminal.print_table(headings, rows, stream)

    left_out = _row_count(result) - len(rows)
    if left_out > 0:
        print(f"… and {left_out:,} more; --format csv has them all.", file=stream)


def _with_dataset_names(rows: list[Row]) -> list[Row]:
    """Add its dataset to each series' name, if the rows come from more than one."""
    datasets = {row.get("dataset") for row in rows}
    if len(datasets) <= 1:
        return rows
    return [row | {"series": f"{row['series']} ({row['dataset']})"} for row in rows]


def _write_csv(columns: Sequence[str], rows: Iterator[Row], stream: IO[str]) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(columns)
    for row in rows:
        writer.writerow([_csv_cell(row[name]) for name in columns])


def _csv_cell(value: Any) -> Any:
    """Return a value as CSV should hold it: a list as text, a bool in lower case, and no formulas."""
    if isinstance(value, list):
        value = "; ".join(map(str, value))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and _FORMULA.match(value) and not value[1:].isdecimal():
        # A spreadsheet would run such text. The apostrophe keeps it text, and our reader takes it off again.
        return "'" + value
    return value


def _write_json(columns: Sequence[str], rows: Iterator[Row], stream: IO[str]) -> None:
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
