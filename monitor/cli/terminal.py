"""Lines, tables and progress bars for people. A user's text is shown as it is, never as markup or control codes."""

import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from threading import Timer
from typing import IO, TYPE_CHECKING, Any, NamedTuple

import click

from monitor.errors import PathsurgeWarning
from monitor.export.people import CODE_COLUMNS, Headings
from monitor.progress import Advance
from monitor.results.figures import chance
from monitor.results.rows import CHANCE_COLUMNS, GROWTH_COLUMNS, LATELY_COLUMNS, SHARE_COLUMNS, Row
from monitor.results.telling import Telling
from monitor.text import printable

if TYPE_CHECKING:
    from rich.console import Console
    from rich.text import Text

# The width of text that goes to a file or a pipe.
PLAIN_WIDTH = 80
PROGRESS_AFTER_SECONDS = 0.4
_showing_progress = False

# A cell that holds exactly one of these words is coloured.
STYLES = {
    "confirmed": "bold red",
    "began": "bold red",
    "early warning": "yellow",
    "stalled": "magenta",
    "falling": "magenta",
    "retracted": "magenta",
    "failing": "bold red",
    "overdue": "bold red",
    "parked": "bold red",
}

_PERCENT_FORMATS = {
    **dict.fromkeys(SHARE_COLUMNS, ".0%"),
    **dict.fromkeys(GROWTH_COLUMNS, ".1%"),
    **dict.fromkeys(LATELY_COLUMNS, "+,.1%"),
    "growth": "+,.0%",
}
_PROSE_COLUMNS = ("why", "last_error", "members", "what")

# From here on, three significant digits leave no decimals.
LARGE_NUMBER = 100
# A list is cut off after this many characters.
LONGEST_LIST = 240
# Prose that would be wrapped narrower than this goes under its row instead.
NARROWEST_PROSE = 44
# No column is squeezed below this width, even if the table then overflows.
NARROWEST_COLUMN = 10
GAP = "  "
PROSE_INDENT = "    "


# --- Lines ---


def say(text: str = "") -> None:
    """Print a line to standard output."""
    click.echo(printable(text))


def note(text: str) -> None:
    """Print a line to standard error, where it does not mix with a result."""
    click.echo(printable(text), err=True)


def confirm(question: str) -> None:
    """Ask a question, and end the command unless the answer is yes."""
    click.confirm(printable(question), abort=True, err=True)


def show_notes(notes: Iterable[str]) -> None:
    """Print the notes that came with a result to standard error."""
    for text in notes:
        note(f"Note: {text}")


@contextmanager
def warnings_as_notes() -> Iterator[None]:
    """Print our own warnings as notes, once the command has said what it did."""
    notes: list[str] = []
    show_other = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *details: Any, **more: Any) -> None:
        if issubclass(category, PathsurgeWarning):
            notes.append(str(message))
        else:
            show_other(message, category, *details, **more)

    with warnings.catch_warnings():
        warnings.simplefilter("always", PathsurgeWarning)
        warnings.showwarning = show
        try:
            yield
        finally:
            show_notes(notes)


def console(file: IO[str] | None = None) -> "Console":
    """Make a rich console that takes all text literally. It writes to `file`, or else to standard output."""
    from rich.console import Console

    literal = Console(file=file, markup=False, highlight=False, emoji=False)
    literal.on_broken_pipe = _raise_broken_pipe  # type: ignore[method-assign]
    if not literal.is_terminal:
        literal.width = PLAIN_WIDTH
    return literal


def _raise_broken_pipe() -> None:
    raise BrokenPipeError  # rich would exit with 1


# --- Tables ---


class Grid(NamedTuple):
    """A table whose cells are already text."""

    titles: Sequence[str]
    rows: Sequence[Sequence[str]]
    is_numeric: Sequence[bool]  # of each column


def titled_by_name(columns: Iterable[str]) -> Headings:
    """Return headings in which each column's title is its name."""
    return {column: column for column in columns}


def parse_headings(text: str) -> Headings:
    """Read headings from text such as "series probability:chance next_run:next_run".

    Each word is a column, with its title after a colon if that is not its name. An underscore in a title is a space.
    """
    headings = {}
    for word in text.split():
        column, _, title = word.partition(":")
        headings[column] = title.replace("_", " ") or column
    return headings


def cell_text(column: str, value: Any, unit: str | None = None) -> str:
    """Write a value of this column for people. A large figure is shortened only if its unit has no scale of its own."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if column in CHANCE_COLUMNS:
        return chance(value)
    if column in _PERCENT_FORMATS:
        return format(value, _PERCENT_FORMATS[column])
    if isinstance(value, float):
        return Telling.under(unit).number(value) if abs(value) >= LARGE_NUMBER else f"{value:.3g}"
    if isinstance(value, list):
        return printable("; ".join(map(str, value)), LONGEST_LIST)
    if column in CODE_COLUMNS:
        return printable(str(value).replace("_", " "))
    return printable(str(value))


def grid(headings: Headings, rows: Sequence[Row]) -> Grid:
    """Write each cell of these columns for people."""
    return Grid(
        titles=list(headings.values()),
        rows=[[cell_text(column, row[column], row.get("unit")) for column in headings] for row in rows],
        is_numeric=[_holds_numbers(column, rows) for column in headings],
    )


def print_table(headings: Headings, rows: Sequence[Row], file: IO[str] | None = None) -> None:
    """Print rows in aligned columns. A last column of prose goes under each row if it would be squeezed."""
    from rich.text import Text

    screen = console(file)
    titles, body, is_numeric = grid(headings, rows)
    layout = _Layout.fitted(
        screen,
        [titles, *body],
        numeric=is_numeric,
        ends_in_prose=list(headings)[-1] in _PROSE_COLUMNS,
    )

    lines = layout.side_by_side([Text(title, "bold") for title in titles])
    lines.append(Text("─" * layout.width, "dim"))
    for cells in body:
        lines += layout.row_lines([Text(cell, STYLES.get(cell, "")) for cell in cells])
    for line in lines:
        line.rstrip()
    screen.print(Text("\n").join(lines))


def _holds_numbers(column: str, rows: Sequence[Row]) -> bool:
    # Not isinstance, to which a bool is an int.
    return any(type(row[column]) in (int, float) for row in rows)


def _total_width(widths: Sequence[int]) -> int:
    return sum(widths) + len(GAP) * (len(widths) - 1)


@dataclass
class _Layout:
    """The room that each column of a table gets on one console."""

    console: "Console"
    widths: list[int]  # of the columns that stand side by side
    numeric: Sequence[bool]  # which columns are aligned to the right
    prose_below: bool  # whether the last column goes under its row

    @classmethod
    def fitted(
        cls, console: "Console", cells: Sequence[Sequence[str]], numeric: Sequence[bool], ends_in_prose: bool
    ) -> "_Layout":
        """Give each column the width of its longest cell, then narrow the widest until the table fits."""
        from rich.cells import cell_len

        widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
        room_for_last = console.width - _total_width(widths[:-1]) - len(GAP)
        prose_below = ends_in_prose and room_for_last < min(widths[-1], NARROWEST_PROSE)
        if prose_below:
            widths.pop()
        while _total_width(widths) > console.width and max(widths) > NARROWEST_COLUMN:
            widest = widths.index(max(widths))
            widths[widest] -= 1
        return cls(console, widths, numeric, prose_below)

    @property
    def width(self) -> int:
        """The width of the whole table."""
        return self.console.width if self.prose_below else _total_width(self.widths)

    def row_lines(self, cells: Sequence["Text"]) -> list["Text"]:
        """Return the lines of one row, with any prose that goes under it."""
        from rich.text import Text

        lines = self.side_by_side(cells)
        prose = cells[-1]
        if self.prose_below and prose:
            for line in prose.wrap(self.console, self.console.width - len(PROSE_INDENT)):
                lines.append(Text(PROSE_INDENT, "dim") + line)
        return lines

    def side_by_side(self, cells: Sequence["Text"]) -> list["Text"]:
        """Wrap each cell within its column, and return the lines that the cells fill together."""
        from rich.text import Text

        # Not strict, since prose that goes below has no width here.
        wrapped_cells = [
            cell.wrap(self.console, width, justify="right" if is_numeric else "left")
            for cell, width, is_numeric in zip(cells, self.widths, self.numeric, strict=False)
        ]
        lines = []
        for depth in range(max(map(len, wrapped_cells))):
            pieces = [
                wrapped[depth] if depth < len(wrapped) else Text(" " * width)
                for wrapped, width in zip(wrapped_cells, self.widths, strict=True)
            ]
            lines.append(Text(GAP).join(pieces))
        return lines


# --- Progress ---


@contextmanager
def progress_bar(description: str, total: int) -> Iterator[Advance]:
    """Show a bar for the outermost task, and only once its work proves long. A total of 0 means unknown."""
    global _showing_progress
    if _showing_progress:
        yield lambda amount: None
        return
    from rich.progress import Progress

    bar = Progress(console=console(sys.stderr), transient=True, redirect_stdout=False, redirect_stderr=False)
    task = bar.add_task(description, total=total or None)
    delayed_start = Timer(PROGRESS_AFTER_SECONDS, bar.start)
    delayed_start.daemon = True
    _showing_progress = True
    delayed_start.start()
    try:
        yield lambda amount: bar.advance(task, amount)
    finally:
        delayed_start.cancel()
        delayed_start.join()
        _showing_progress = False
        if bar.live.is_started:
            bar.stop()
