"""A command's result as a table for people, or in a format that has every row and column."""

import io
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import click

from monitor import files
from monitor.cli import paths, terminal
from monitor.cli.terminal import Headings
from monitor.export import formats, markup, plain
from monitor.results.rows import PERIOD_COLUMNS, Row, Table
from monitor.results.telling import PLAINLY
from monitor.text import as_sentence, printable

if TYPE_CHECKING:
    import pandas as pd

SortKey = Callable[[Any], Any]

# A table for people stops after this many rows, unless its command says otherwise.
MOST_ROWS = 50
# A frame becomes plain rows a chunk at a time, so that a large one is never copied whole.
CHUNK_ROWS = 10_000
# The columns, of any table, that name a series.
_NAMING_COLUMNS = ("series", "series_a", "series_b", "leader", "follower")


@dataclass
class Output:
    """The format of a result, and the file that it goes to. By default it is a table on standard output."""

    format: str = "table"
    path: Path | None = None

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> "Output":
        """Remove --format and --output from a command's options, and return the output that they ask for."""
        path = options.pop("output", None)
        if path:
            refuse_protected(path)
        return cls(formats.chosen(options.pop("format"), path), path)

    @property
    def for_people(self) -> bool:
        """Whether the result has only the columns that people read."""
        return self.format in formats.FOR_PEOPLE

    @property
    def is_plain_text(self) -> bool:
        """Whether it is laid out as for a screen, where only the first rows are shown."""
        return self.format == "table"

    @contextmanager
    def stream(self) -> Iterator[IO[str]]:
        """Yield the stream to write to. A file is written only once its text is complete."""
        if self.path is None:
            yield sys.stdout
            return
        buffer = io.StringIO()
        yield buffer
        text = buffer.getvalue()
        self._save(plain.csv_file(text) if self.format == "csv" else text)

    def _save(self, content: str | bytes) -> None:
        assert self.path is not None
        files.write(content, self.path)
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
        notes = list(_notes_of(result))
        count = _row_count(result)
        closing = list(footer) if count else [empty]
        if self.format == "xlsx":
            self._save(_as_workbook(result, [*closing, *map(as_sentence, notes)]))
        elif not self.for_people:
            write = plain.write_csv if self.format == "csv" else plain.write_json
            with self.stream() as stream:
                write(list(result.columns), rows_of(result), stream)
            if not count:
                terminal.note(empty)
        elif self.is_plain_text:
            with self.stream() as stream:
                _write_table(result, headings, order, most, closing, stream)
        else:
            write_markup = markup.markdown if self.format == "markdown" else markup.latex
            grid = terminal.grid(*_for_people(result, headings, order, most=None))
            with self.stream() as stream:
                stream.write(write_markup(grid, [printable(line) for line in (*closing, *map(as_sentence, notes))]))
        terminal.show_notes(notes)


def refuse_protected(target: Path) -> None:
    """Raise an error if the command in hand would write onto a file that it reads, or that the monitor needs."""
    from monitor.config import protected_files  # most runs write no file

    given = click.get_current_context().params
    typed = [*given.get("files", ()), *given.get("arguments", ())]
    protected_files.refuse(target, given | {"data": paths.matching_files(typed)})


def _as_workbook(result: "Table | pd.DataFrame", notes: Sequence[str]) -> bytes:
    """Write a workbook whose first sheet is named after the command."""
    from monitor.export import workbook  # few runs need XlsxWriter

    title = str(click.get_current_context().info_name).capitalize()
    # Excel keeps the name "History" for itself.
    title = "Revisions" if title == "History" else title
    return workbook.write(list(result.columns), rows_of(result), _row_count(result), notes, title)


def _row_count(result: "Table | pd.DataFrame") -> int:
    return len(result.rows) + result.left_out if isinstance(result, Table) else len(result)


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


def _for_people(
    result: "Table | pd.DataFrame", headings: str | Headings, order: SortKey | None, most: int | None
) -> tuple[Headings, list[Row]]:
    """Return the columns and the first rows of the table for people."""
    if isinstance(headings, str):
        headings = terminal.parse_headings(headings) or terminal.titled_by_name(result.columns)
    ordered = sorted(rows_of(result), key=order) if order else rows_of(result)
    names = result.names if isinstance(result, Table) else result.attrs.get("names", {})
    rows = [_as_people_read(row, headings, names) for row in islice(ordered, most)]
    if "series" in headings and "dataset" not in headings and _has_several_datasets(result):
        rows = [row | {"series": f"{row['series']} ({row['dataset']})"} for row in rows]
    return headings, rows


def _as_people_read(row: Row, headings: Headings, names: Mapping[str, str]) -> Row:
    """Return a row with its series under their names for people, and its latest value in its unit."""
    changed: Row = {column: names.get(row[column], row[column]) for column in headings if column in _NAMING_COLUMNS}
    if "members" in headings:
        changed["members"] = [names.get(member, member) for member in row["members"]]
    if "series" in headings and "name" in row:
        changed["series"] = row["name"]
    told = row.get("told", PLAINLY)
    if told != PLAINLY and row["value"] is not None:
        changed |= {"value": told.cell(row["value"]), "period": told.period(row["period"])}
    return row | changed


def _write_table(
    result: "Table | pd.DataFrame",
    headings: str | Headings,
    order: SortKey | None,
    most: int | None,
    closing: Sequence[str],
    stream: IO[str],
) -> None:
    """Write the first rows as plain text, say how many are left out, and end with the closing lines."""
    headings, rows = _for_people(result, headings, order, most)
    if not rows:
        print(*map(printable, closing), file=stream)
        return
    terminal.print_table(headings, rows, stream)
    left_out = _row_count(result) - len(rows)
    if left_out > 0:
        print(f"… and {left_out:,} more; --format csv has them all.", file=stream)
    for line in closing:
        terminal.console(stream).print(printable(line))


def _has_several_datasets(result: "Table | pd.DataFrame") -> bool:
    """Say whether a result's rows come from more than one dataset, though those that are shown may not."""
    if isinstance(result, Table):
        return len({row.get("dataset") for row in result.rows}) > 1
    return "dataset" in result and result["dataset"].nunique() > 1
