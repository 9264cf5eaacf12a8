"""Collect the text of the cells in a web page's tables."""

from dataclasses import dataclass, field
from html.parser import HTMLParser

from monitor.reading import limits

# A cell spans at most this many rows or columns, whatever it claims.
MOST_SPANNED = 1000
# A count with more digits is nonsense, and is ignored.
_MOST_COUNT_DIGITS = 8
# What stands in these is no part of a cell's value. `sup` holds footnote marks.
_SKIPPED_TAGS = ("sup", "script", "style")


def read(text: str) -> list[list[list[str]]]:
    """Return the rows of each table. A cell that spans others leaves them blank, as a workbook's merged cell does."""
    parser = _TableParser()
    try:
        parser.feed(text)
    except AssertionError:  # Python's parser gives up so on a `<![` that opens nothing it knows
        parser = _TableParser()
        parser.feed(text.replace("<![", "&lt;!["))
    return [table.rows for table in parser.tables]


def bounded_count(text: str | None, most: int) -> int:
    """Read an attribute as a count of at most `most`. Return 0 if it is absent or is no count."""
    if not text or not text.isdecimal() or len(text) > _MOST_COUNT_DIGITS:
        return 0
    return min(int(text), most)


@dataclass
class _Table:
    """A table as far as it has been read."""

    rows: list[list[str]] = field(default_factory=list)
    spanned_until: dict[int, int] = field(default_factory=dict)  # by column, the last row that is taken, from 1
    cell_count: int = 0

    def add_cell(self, width: int, height: int) -> int:
        """Add an empty cell to the last row, past any that reach down from above, and return its column."""
        row = self.rows[-1]
        row_number = len(self.rows)
        while self.spanned_until.get(len(row), 0) >= row_number:
            row.append("")
        column = len(row)
        for spanned in range(column, column + width):
            self.spanned_until[spanned] = row_number + height - 1
            row.append("")
        self.cell_count += 1
        limits.check_cells(row_number, len(row), self.cell_count)
        return column


class _TableParser(HTMLParser):
    """A parser that gathers `tables`, in the order in which they open. A caption becomes a row."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._open_tables: list[_Table] = []  # the innermost is last
        self._column: int | None = None  # that of the cell that is being read, if any
        self._skipping = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._skipping = tag in _SKIPPED_TAGS
        if tag == "table":
            self._start_table()
        elif tag == "br":
            self.handle_data(" ")
        elif self._open_tables:
            if tag in ("tr", "caption"):
                self._start_row()
            if tag in ("td", "th", "caption"):
                self._start_cell(dict(attrs))

    def handle_endtag(self, tag: str) -> None:
        self._skipping = False
        if tag in ("td", "th", "caption", "table"):
            self._column = None
        if tag == "table" and self._open_tables:
            self._open_tables.pop()

    def handle_data(self, data: str) -> None:
        if self._column is not None and not self._skipping:
            row = self._open_tables[-1].rows[-1]
            row[self._column] += data

    def _start_table(self) -> None:
        table = _Table()
        self.tables.append(table)
        self._open_tables.append(table)
        self._column = None

    def _start_row(self) -> None:
        self._open_tables[-1].rows.append([])
        self._column = None

    def _start_cell(self, attributes: dict[str, str | None]) -> None:
        table = self._open_tables[-1]
        if not table.rows:  # the page left out its first `tr`
            self._start_row()
        width = bounded_count(attributes.get("colspan"), MOST_SPANNED) or 1
        height = bounded_count(attributes.get("rowspan"), MOST_SPANNED) or 1
        self._column = table.add_cell(width, height)
