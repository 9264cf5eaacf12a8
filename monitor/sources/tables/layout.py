"""Where the table is on a sheet: which way its periods run, and which rows head it."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from monitor.errors import PathsurgeError, did_you_mean
from monitor.series.periods import part_of_year
from monitor.sources import vocabulary
from monitor.sources.cells.dates import could_be_period, looks_like_period
from monitor.sources.cells.numbers import is_missing, looks_like_number
from monitor.sources.options import ReadOptions
from monitor.sources.sheet import Cell, NoTable, Rows, text_of
from monitor.sources.vocabulary import heading

TOP = 60


@dataclass
class Down:
    """Periods run down one column: a long table, a series per column, or two bare columns."""

    column: int
    first_row: int
    header_row: int | None  # the row that names the period column, if one does


@dataclass
class Across:
    """Periods run across one row, with quarters or months perhaps in the row below."""

    header_row: int
    columns: list[int]
    parts_row: int | None = None

    @property
    def first_row(self) -> int:
        return (self.parts_row or self.header_row) + 1


def find(rows: Rows, options: ReadOptions) -> Down | Across:
    searched = range(min(len(rows), TOP))
    if options.header_row:
        searched = range(len(rows))[options.header_row - 1 : options.header_row]
    if options.layout != "across" and (headed := _headed_column(rows, searched, options)):
        return headed
    down = None if options.layout == "across" else _bare_column(rows, options.header_row or 0)
    across = None if options.layout == "down" else _period_row(rows, searched, down)
    filled = [row for row in rows if any(cell is not None for cell in row)]
    if len(filled) == 1 and (down is None or sum(map(looks_like_period, filled[0])) > 1):
        raise NoTable("there is a header but no rows of data; export or download it again")
    if found := across or down:
        return found
    raise NoTable(
        "found no row or column of periods with numbers beside it; "
        "if there is one, point to it with --period-column, or with --header-row and --layout"
    )


def column_index(headers: list[Cell], wanted: str) -> int:
    """The column with this heading, or at this position from 1."""
    names = [heading(cell) for cell in headers]
    if wanted in headers:
        return headers.index(wanted)
    if heading(wanted) in names:
        return names.index(heading(wanted))
    if wanted.isdigit() and 1 <= int(wanted) <= len(headers):
        return int(wanted) - 1
    raise PathsurgeError(f"there is no column '{wanted}'; {did_you_mean(wanted, filter(None, map(text_of, headers)))}")


def _headed_column(rows: Rows, searched: range, options: ReadOptions) -> Down | None:
    wanted = [heading(options.period_column)] if options.period_column else vocabulary.PERIODS
    candidates = []
    for number in searched:
        for column, cell in enumerate(rows[number]):
            if isinstance(cell, str) and cell[0].isalpha() and heading(cell) in wanted:
                below = [row[column] for row in rows[number + 1 :] if row[column] is not None]
                periods = {cell for cell in below if could_be_period(cell)}
                # `Month` over 1 to 12 is only part of a period, and `Data` over numbers is none at all.
                partial = heading(cell) in (
                    *vocabulary.MONTH_NUMBERS,
                    *vocabulary.QUARTER_NUMBERS,
                    "day",
                    "week",
                    "data",
                    "y",
                )
                test = looks_like_period if partial and not options.period_column else could_be_period
                if any(map(test, below[:4])) and 2 * sum(map(test, below[:8])) >= len(below[:8]):
                    sure = any(map(looks_like_period, below[:4])) and heading(cell) != "data"
                    candidates.append(((not sure, -len(periods), wanted.index(heading(cell)), number), column))
    if candidates:
        (*_, header), column = min(candidates)
    elif options.period_column and rows:
        header = max(searched, key=lambda number: sum(isinstance(cell, str) for cell in rows[number]), default=0)
        column = column_index(rows[header], options.period_column)
    else:
        return None
    body = (
        n
        for n in range(header + 1, len(rows))
        if could_be_period(rows[n][column]) or any(map(looks_like_number, rows[n]))
    )
    return Down(column, next(body, header + 1), header)


def _bare_column(rows: Rows, skipped: int) -> Down | None:
    """The column that is most like a calendar, though no heading says so."""
    best, found = 0.0, None
    for column in range(min(len(rows[0]), 500) if rows else 0):
        filled = [n for n in range(skipped, min(len(rows), skipped + 2 * TOP)) if rows[n][column] is not None]
        dated = [n for n in filled if looks_like_period(rows[n][column])]
        valued = [n for n in dated if any(looks_like_number(cell) for c, cell in enumerate(rows[n]) if c != column)]
        if valued and len(dated) >= 0.6 * sum(dated[0] <= n <= dated[-1] for n in filled):
            score = len(dated) * (0.2 + _regularity([rows[n][column] for n in dated]))
            if score > best:
                best, found = score, Down(column, dated[0], None)
    return found


def _regularity(cells: list[Cell]) -> float:
    """How much bare numbers behave like years: by small, equal steps. Other spellings are beyond doubt."""
    texts = [text_of(cell).removesuffix(".0") for cell in cells]
    if not all(text.isdigit() for text in texts):
        return 1.0
    steps = Counter(abs(int(after) - int(before)) for before, after in pairwise(texts))
    return max(steps[0] + steps[1], steps[2], steps[5], steps[10]) / max(len(texts) - 1, 1)


def _period_row(rows: Rows, searched: range, down: Down | None) -> Across | None:
    lone = None
    for number in searched:
        row = rows[number]
        if vocabulary.DATES_OF_SERIES.search(heading(row[0])):
            continue
        columns = [column for column, cell in enumerate(row) if looks_like_period(cell) and not _flags(row, column)]
        strays = [column for column, cell in enumerate(row) if looks_like_number(cell) and column not in columns]
        if not columns or len(strays) > max(len(columns) // 4, len(columns) > 1):
            continue
        below = rows[number + 1] if number + 1 < len(rows) else []
        parts = [c for c, cell in enumerate(below) if c >= columns[0] and part_of_year(text_of(cell))]
        if len(parts) > 1:
            years = [
                c
                for c, cell in enumerate(below)
                if c > columns[0] and cell and vocabulary.WHOLE_YEAR.fullmatch(text_of(cell))
            ]
            return Across(number, sorted(parts + years), number + 1)
        cells = [later[column] for later in rows[number + 1 :] for column in columns[:100]]
        if not any(looks_like_number(cell) or (cell and is_missing(cell)) for cell in cells):
            continue
        regular = len(columns) > 1 and _regularity([row[column] for column in columns]) >= 0.5
        named_above = number > 0 and len({rows[number - 1][column] for column in columns} - {None}) >= max(
            len(columns) - 1, 2
        )
        if (
            down
            and number >= down.first_row
            and (named_above or not regular or (len(columns) == 2 and columns[0] == 0))
        ):
            return None
        if len(columns) > 1:
            # A number among the years is a mistyped year, and is then refused by its place.
            return Across(number, sorted(columns + [column for column in strays if column > columns[0]]))
        if looks_like_number(below[columns[0]]) and (
            lone is None or (len(strays) == 0 and not _is_data(rows, lone, number))
        ):
            lone = Across(number, columns)
    return None if down else lone


def _flags(row: list[Cell], column: int) -> bool:
    """As `Y1961F` beside `Y1961`."""
    return column > 0 and row[column] == f"{text_of(row[column - 1])}F"


def _is_data(rows: Rows, table: Across, number: int) -> bool:
    return looks_like_number(rows[number][table.columns[0]])
