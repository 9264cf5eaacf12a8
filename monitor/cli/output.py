"""A command's result as a table for people, or in a format that has every row and column."""

import io
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from monitor import files
from monitor.cli import paths, terminal
from monitor.export import formats, plain
from monitor.export.people import Headings, Screen
from monitor.export.typeset import results
from monitor.export.typeset.articles import Result
from monitor.export.typeset.tables import Group, TextTable
from monitor.results.plain_rows import rows_of
from monitor.results.rows import Table
from monitor.text import as_sentence, printable, without_paths

if TYPE_CHECKING:
    import pandas as pd

SortKey = Callable[[Any], Any]

# A table for people stops after this many rows, unless its command says otherwise.
MOST_ROWS = 50
# These options say where things are, which may be secret, and are no choices about the result.
_NOT_CHOICES = ("db", "config", "output", "format")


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
    def has_part_for_people(self) -> bool:
        """Whether it has the table for people, as a workbook does beside the one for programs."""
        return self.for_people or self.format == "xlsx"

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
        reworded: "Table | pd.DataFrame | None" = None,
        opening: Sequence[str] = (),
    ) -> None:
        """Write a result, and then print its notes.

        `empty` says in words that there is no row. The rest shape only the table for people: `headings` are its
        columns (see `terminal.parse_headings`), `order` is a sort key, `most` limits the rows, and `footer` ends it.
        The `opening` comes before it, and it is made from the `reworded` result, if there is one.
        """
        notes = list(_notes_of(result))
        count = _row_count(result)
        closing = list(footer) if count else [empty]
        shown = result if reworded is None else reworded
        with_datasets = _has_several_datasets(result)
        if self.format == "xlsx":
            screen = _screen(shown, headings, order, None, with_datasets)
            self._save(_as_workbook(result, screen, [*opening, *closing, *map(as_sentence, notes)]))
        elif not self.for_people:
            write = plain.write_csv if self.format == "csv" else plain.write_json
            with self.stream() as stream:
                write(list(result.columns), rows_of(result), stream)
            if not count:
                terminal.note(empty)
        elif self.is_plain_text:
            with self.stream() as stream:
                for line in opening:
                    terminal.console(stream).print(printable(line))
                _write_table(_screen(shown, headings, order, most, with_datasets), _row_count(shown), closing, stream)
        else:
            if isinstance(result, Table) or "made_with" not in result.attrs:
                screen = _screen(shown, headings, order, None, with_datasets).with_units_in_cells()
                titles, rows, is_numeric = terminal.grid(*screen)
                under = [printable(line) for line in (*opening, *closing, *map(as_sentence, notes))]
                written = results.typeset([TextTable(titles, [Group(rows)], is_numeric, under)], self.format)
            else:
                written = results.for_an_article([Result.of(result)], self.format)
            with self.stream() as stream:
                stream.write(written.text)
            notes += written.notes
        terminal.show_notes(notes)


def refuse_protected(target: Path) -> None:
    """Raise an error if the command in hand would write onto a file that it reads, or that the monitor needs."""
    from monitor.config import protected_files  # most runs write no file

    given = click.get_current_context().params
    typed = [*given.get("files", ()), *given.get("arguments", ())]
    protected_files.refuse(target, given | {"data": paths.matching_files(typed)})


def _as_workbook(result: "Table | pd.DataFrame", screen: Screen, notes: Sequence[str]) -> bytes:
    """Write a workbook whose first sheet is named after the command."""
    from monitor.export import workbook  # few runs need XlsxWriter
    from monitor.wording import tables

    title = str(click.get_current_context().info_name).capitalize()
    # Excel keeps the name "History" for itself.
    title = "Revisions" if title == "History" else title
    choices = [*(result.choices if isinstance(result, Table) else ()), *_given_options()]
    data = workbook.Data(list(result.columns), rows_of(result), _row_count(result))
    return workbook.write(title, screen, data, workbook.About(tables.key(screen.headings), choices, notes))


def _given_options() -> list[str]:
    """List the command in hand, and each file and option that it was given. A file has only its own name."""
    context = click.get_current_context()
    lines = [f"The command was `pathsurge {context.info_name}`."]
    for parameter in context.command.params:
        name = parameter.name or ""
        if name not in _NOT_CHOICES and context.get_parameter_source(name) is ParameterSource.COMMANDLINE:
            given = context.params.get(name)
            values = "; ".join(map(str, given)) if isinstance(given, tuple | list) else str(given)
            lines += [f"{max(parameter.opts, key=len)}: {without_paths(values)}"] if values else []
    return lines


def _row_count(result: "Table | pd.DataFrame") -> int:
    return len(result.rows) + result.left_out if isinstance(result, Table) else len(result)


def _notes_of(result: "Table | pd.DataFrame") -> Iterable[str]:
    return result.notes if isinstance(result, Table) else result.attrs.get("notes", [])


def _screen(
    result: "Table | pd.DataFrame",
    headings: str | Headings,
    order: SortKey | None,
    most: int | None,
    with_datasets: bool,
) -> Screen:
    """Return the columns and the first rows of the table for people."""
    if isinstance(headings, str):
        headings = terminal.parse_headings(headings) or terminal.titled_by_name(result.columns)
    ordered = sorted(rows_of(result), key=order) if order else rows_of(result)
    names = result.names if isinstance(result, Table) else result.attrs.get("names", {})
    return Screen(headings, list(islice(ordered, most))).named(names, with_datasets)


def _write_table(screen: Screen, count: int, closing: Sequence[str], stream: IO[str]) -> None:
    """Write the first rows as plain text, say how many of `count` are left out, and end with the closing lines."""
    headings, rows = screen.with_units_in_cells()
    if rows:
        terminal.print_table(headings, rows, stream)
    left_out = count - len(rows)
    if left_out > 0:
        print(f"… and {left_out:,} more; --format csv has them all.", file=stream)
    for line in closing:
        terminal.console(stream).print(printable(line), soft_wrap=not rows)


def _has_several_datasets(result: "Table | pd.DataFrame") -> bool:
    """Say whether a result's rows come from more than one dataset, though those that are shown may not."""
    if isinstance(result, Table):
        return len({row.get("dataset") for row in result.rows}) > 1
    return "dataset" in result and result["dataset"].nunique() > 1
