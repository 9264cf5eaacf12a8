"""A command's result as a table for people, or as CSV or JSON with every row and column."""

import csv
import io
import json
import math
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from monitor import files
from monitor.cli import terminal
from monitor.results.rows import PERIOD_COLUMNS, Row, Table

if TYPE_CHECKING:
    import pandas as pd

MOST_ROWS = 50
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


@dataclass
class Output:
    format: str
    path: Path | None

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> "Output":
        chosen, path = options.pop("format"), options.pop("output", None)
        suffix = path.suffix.lower().lstrip(".") if path else ""
        return cls(chosen or (suffix if suffix in ("csv", "json") else "table"), path)

    @property
    def for_people(self) -> bool:
        return self.format == "table"

    @contextmanager
    def stream(self) -> Iterator[IO[str]]:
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
        headings: str | dict[str, str],
        empty: str,
        order: Callable[[Any], Any] | None = None,
        most: int | None = MOST_ROWS,
        footer: Sequence[str] = (),
    ) -> None:
        """`headings` and `order` shape the table for people; `empty` says in words that there is no row."""
        size = len(result.rows if isinstance(result, Table) else result)
        with self.stream() as stream:
            if not self.for_people:
                (_write_csv if self.format == "csv" else _write_json)(list(result.columns), rows_of(result), stream)
                if not size:
                    terminal.note(empty)
            elif not size:
                print(terminal.printable(empty), file=stream)
            else:
                if isinstance(headings, str):
                    headings = {
                        name: title.replace("_", " ") or name
                        for name, _, title in (each.partition(":") for each in headings.split())
                    }
                rows = list(islice(sorted(rows_of(result), key=order) if order else rows_of(result), most))
                if len({row.get("dataset") for row in rows}) > 1 and "dataset" not in headings and "series" in headings:
                    rows = [row | {"series": f"{row['series']} ({row['dataset']})"} for row in rows]
                terminal.table(headings, rows, stream)
                if size > len(rows):
                    print(f"… and {size - len(rows):,} more; --format csv has them all.", file=stream)
                for line in footer:
                    terminal.console(stream).print(terminal.printable(line))
        for note in result.notes if isinstance(result, Table) else result.attrs.get("notes", []):
            terminal.note(f"Note: {note}")


def rows_of(result: "Table | pd.DataFrame") -> Iterator[Row]:
    """Plain values: None for what is undefined, and periods as text."""
    if isinstance(result, Table):
        yield from map(dict, result.rows)
        return
    names = list(result.columns)
    for start in range(0, len(result), 10_000):
        part = result.iloc[start : start + 10_000]
        columns = [part[name].astype(object).where(part[name].notna(), None).tolist() for name in names]
        columns = [
            [each if each is None else str(each) for each in own] if name in PERIOD_COLUMNS else own
            for name, own in zip(names, columns, strict=True)
        ]
        yield from (dict(zip(names, values, strict=True)) for values in zip(*columns, strict=True))


def _csv_cell(value: Any) -> Any:
    if isinstance(value, list):
        value = "; ".join(map(str, value))
    if isinstance(value, str):
        # A spreadsheet would run such text. The apostrophe keeps it text, and our reader takes it off again.
        return "'" + value if _FORMULA.match(value) and not value[1:].isdecimal() else value
    return str(value).lower() if isinstance(value, bool) else value


def _write_csv(columns: Sequence[str], rows: Iterator[Row], stream: IO[str]) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_csv_cell(row[name]) for name in columns] for row in rows)


def _write_json(columns: Sequence[str], rows: Iterator[Row], stream: IO[str]) -> None:
    opening = "["
    for row in rows:
        values = {
            name: None if isinstance(row[name], float) and not math.isfinite(row[name]) else row[name]
            for name in columns
        }
        stream.write(f"{opening}\n{json.dumps(values, ensure_ascii=False)}")
        opening = ","
    stream.write("[]\n" if opening == "[" else "\n]\n")
