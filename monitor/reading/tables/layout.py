"""Where the table is on a sheet. Each reading is weighed by how plausible its periods are, and what they explain."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from monitor.errors import PathsurgeError, did_you_mean
from monitor.reading import vocabulary
from monitor.reading.cells.numbers import is_missing, looks_like_number
from monitor.reading.cells.spellings import could_be_period, is_figure, looks_like_period, within_heading
from monitor.reading.options import ReadOptions
from monitor.reading.sheet import Cell, NoTable, Rows, Unclear, text_of
from monitor.reading.tables.calendars import SURE, plausibility
from monitor.reading.vocabulary import heading
from monitor.series.arrays import Array
from monitor.series.periods import part_of_year

# After any preamble: the rows that may hold a header, and the corner of the sheet that is weighed.
TOP, ROWS, COLUMNS = 60, 180, 120
NEAR_TIE = 0.85
_LETTERED = "АБВ"  # how Cyrillic tables number their columns of labels
_YEAR = re.compile(r"(18|19|20)\d\d\b")


@dataclass
class Down:
    """Periods run down one column: a long table, a series per column, or two bare columns."""

    column: int
    first_row: int
    header_row: int | None  # the row that names the period column, if one does
    plausibility: float = 1
    numbers: int = 0  # that it explains
    favour: float = 1


@dataclass
class Across:
    """Periods run across one row."""

    header_row: int
    columns: list[int]
    plausibility: float = 1
    numbers: int = 0
    favour: float = 1


Layout = Down | Across


def weight(layout: Layout) -> float:
    return layout.plausibility**2 * max(layout.numbers, 0.1) * layout.favour


def find(rows: Rows, options: ReadOptions) -> Layout:
    filled = [row for row in rows if any(cell is not None for cell in row)]
    found = candidates(rows, options)
    if len(filled) == 1 and (not found or sum(map(looks_like_period, filled[0])) > 1):
        raise NoTable("there is a header but no rows of data; export or download it again")
    if not found:
        raise NoTable("found no row or column of periods with numbers beside it; write them as 2020, 2020-Q1 or dates")
    best = found[0]
    for rival in found[1:]:
        if type(rival) is not type(best) and weight(rival) >= NEAR_TIE * weight(best):
            down, across = sorted((best, rival), key=lambda each: isinstance(each, Across))
            assert isinstance(down, Down) and isinstance(across, Across)
            raise Unclear(
                f"the periods could run down column {down.column + 1}, or across row {across.header_row + 1}",
                "head their column 'period'",
                {f"--layout {way}": {"layout": way} for way in ("down", "across")},
            )
    return best


def candidates(rows: Rows, options: ReadOptions) -> list[Layout]:
    """The likeliest first."""
    searched = range(min(len(rows), _preamble(rows) + TOP))
    if options.header_row:
        searched = range(len(rows))[options.header_row - 1 : options.header_row]
    corner, numeric = weighed_corner(rows, options.header_row)
    downs: list[Down] = []
    if options.layout != "across":
        headed = _headed_column(rows, searched, options, numeric)
        if headed and options.period_column:
            return [headed]
        # Beside a column that is headed as the periods, no other is taken for them.
        bare = list(bare_columns(corner, options.header_row or 0, numeric))
        coded = headed and headed.column in vocabulary.among_codes(rows[headed.header_row or 0])
        if headed and coded and any(each.plausibility > headed.plausibility for each in bare):
            headed = None
        downs = [headed, *(each for each in bare if headed.plausibility < 0.3)] if headed else bare
    acrosses = [] if options.layout == "down" else [*_period_rows(rows, searched, numeric)]
    for across in acrosses:
        for down in downs:
            _weigh_against(rows, down, across)
    found: list[Layout] = [*downs, *acrosses]
    return sorted(found, key=weight, reverse=True)


def weighed_corner(rows: Rows, header_row: int | None = None) -> tuple[Rows, Array]:
    """Its cells, and which of them are numbers."""
    corner = [row[:COLUMNS] for row in rows[: ROWS + (header_row or _preamble(rows))]]
    return corner, np.array([[looks_like_number(cell) for cell in row] for row in corner], dtype=bool, ndmin=2)


def _preamble(rows: Rows) -> int:
    """How many rows come before the first that has two numbers or periods."""
    figures = (sum(map(is_figure, row[:COLUMNS])) for row in rows)
    return next((number for number, count in enumerate(figures) if count > 1), 0)


def _weigh_against(rows: Rows, down: Down, across: Across) -> None:
    """One's periods may be just the other's values."""
    number, columns = across.header_row, across.columns
    named_above = number > 0 and len({rows[number - 1][n] for n in columns} - {None}) >= max(len(columns) - 1, 2)
    alone = len(columns) == 1 or columns == [0, 1]
    if down.plausibility >= 0.3 and number >= down.first_row and (number > down.first_row or named_above or alone):
        across.favour = min(across.favour, 0.1 if down.plausibility >= SURE or alone else 0.5)
    elif down.column in columns[: len(columns) * (down.column > 0)] and across.plausibility >= SURE and not alone:
        down.favour = min(down.favour, 0.1)


def column_index(headers: list[Cell], wanted: str) -> int:
    """The column with this heading, or at this position from 1."""
    names = [heading(cell) for cell in headers]
    if wanted in headers:
        return headers.index(wanted)
    if heading(wanted) in names:
        return names.index(heading(wanted))
    if wanted.isdecimal() and 1 <= int(wanted) <= len(headers):
        return int(wanted) - 1
    raise PathsurgeError(f"there is no column '{wanted}'; {did_you_mean(wanted, filter(None, map(text_of, headers)))}")


def _beside(numeric: Array, rows: list[int], column: int) -> int:
    own = numeric[[row for row in rows if row < len(numeric)]]
    return int(own.sum() - own[:, column : column + 1].sum())


def _headed_column(rows: Rows, searched: range, options: ReadOptions, numeric: Array) -> Down | None:
    wanted = [heading(options.period_column)] if options.period_column else vocabulary.PERIODS
    found = []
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
                fits = [test(cell) or (n and part_of_year(text_of(cell))) for n, cell in enumerate(below[:8])]
                if any(map(test, below[:4])) and 2 * sum(map(bool, fits)) >= len(fits):
                    sure = any(map(looks_like_period, below[:4])) and heading(cell) != "data"
                    found.append(((not sure, -len(periods), wanted.index(heading(cell)), number), column))
    if found:
        (*_, header), column = min(found)
    elif options.period_column and rows:
        header = max(searched, key=lambda number: sum(isinstance(cell, str) for cell in rows[number]), default=0)
        column = column_index(rows[header], options.period_column)
    else:
        return None
    first = header + 1
    if first + 1 < len(rows) and numbers_columns(rows[first]) and looks_like_period(rows[first + 1][column]):
        first += 1
    dated = [n for n in range(first, min(len(rows), header + ROWS)) if could_be_period(rows[n][column])]
    valued = (n for n in range(first, len(rows)) if n in dated or any(map(looks_like_number, rows[n])))
    likely = max(plausibility([rows[n][column] for n in dated], headed=True), 0.15)
    return Down(column, next(valued, first), header, likely, _beside(numeric, dated, column), favour=8)


def numbers_columns(row: list[Cell]) -> bool:
    """Whether it is the row `1, 2, 3` that some offices put under the headings."""
    cells = [text_of(cell).strip("()") for cell in row if cell not in (None, *_LETTERED)]
    return len(cells) > 2 and cells == [str(n) for n in range(1, len(cells) + 1)]


def bare_columns(rows: Rows, skipped: int, numeric: Array) -> Iterator[Down]:
    """Those that are like a calendar, though no heading says so."""
    for column in range(len(rows[0]) if rows else 0):
        filled = [n for n in range(skipped, len(rows)) if rows[n][column] is not None]
        dated = [n for n in filled if looks_like_period(rows[n][column])]
        above = [heading(row[column]) for row in rows[max(dated[0] - 2, 0) : dated[0]]] if dated and column else []
        if not dated or any(map(vocabulary.DATES_OF_SERIES.search, above)):
            continue
        # A date in a title or a footer has no numbers beside it.
        valued = [n for n in dated if numeric[n].sum() > numeric[n, column]] or dated
        parts = [n for n in filled if n > dated[0] and n not in dated and part_of_year(text_of(rows[n][column]))]
        first = min(dated[0], *valued) if parts or _runs_up_to(dated, valued[0]) else valued[0]
        own = sorted(n for n in dated + parts if n >= first)
        explained = _beside(numeric, own, column)
        likely = plausibility([rows[n][column] for n in dated if n >= first])
        # Among values, the odd one looks like a year.
        values = [n for n in filled if numeric[n, column] and not _YEAR.match(text_of(rows[n][column]))]
        by_chance = likely < SURE and len(set(values) - set(dated)) >= len(dated)
        by_chance |= len(dated) == 1 and _is_calendar([cell for cell in rows[first] if looks_like_period(cell)])
        if explained and not by_chance and len(own) >= 0.6 * sum(first <= n <= own[-1] for n in filled):
            yield Down(column, first, None, likely, explained)


def _is_calendar(cells: list[Cell]) -> bool:
    return len(cells) > 2 and plausibility(cells) >= SURE


def _runs_up_to(rows: list[int], row: int) -> bool:
    return rows.index(row) == row - rows[0]


def _period_rows(rows: Rows, searched: range, numeric: Array) -> Iterator[Across]:
    for number in searched:
        row = rows[number]
        if vocabulary.DATES_OF_SERIES.search(heading(row[0])) or not period_columns(row[:COLUMNS]):
            continue
        columns = period_columns(row)
        cells = (later[column] for later in rows[number + 1 :] for column in columns[:100])
        if not columns or not any(looks_like_number(cell) or (cell and is_missing(cell)) for cell in cells):
            continue
        worded = [within_heading(row[n]) if not looks_like_period(row[n]) else None for n in columns]
        periods = [row[n] if own is None else own[0] for n, own in zip(columns, worded, strict=True)]
        below = rows[number + 1]
        merged = [
            n
            for n in range(columns[0], len(row))
            if row[n] is None and isinstance(below[n], str) and not numeric[number + 1 : number + 2, n : n + 1].any()
        ]
        spanned = [n for n in columns + merged if n < numeric.shape[1]]
        likely = plausibility(periods[:COLUMNS]) if len(columns) > 1 or not merged else SURE
        if len(columns) == 1 and not (merged or looks_like_number(below[columns[0]])):
            continue
        # A row of values, rather than of headings, has numbers in the rows above it too.
        under_numbers = number > 0 and numeric[number - 1, spanned].all()
        if likely >= SURE or not under_numbers:
            favour = (0.5 if all(worded) else 1) * (0.5 if under_numbers else 1)
            yield Across(number, columns, likely, int(numeric[number + 1 :, spanned].sum()), favour)


def period_columns(row: list[Cell]) -> list[int]:
    """Where a row has periods, if it is a row of them."""
    columns = [n for n, cell in enumerate(row) if looks_like_period(cell) and not _flags(row, n)]
    strays = sum(map(looks_like_number, row)) - sum(looks_like_number(row[n]) for n in columns)
    if strays > max(len(columns) // 4, len(columns) > 1):
        return []
    plain = set(columns)
    worded = {
        n: own
        for n, cell in enumerate(row)
        if n not in plain and isinstance(cell, str) and not _flags(row, n) and (own := within_heading(cell))
    }
    shared = Counter(words for _, words in set(worded.values()))
    return sorted(
        columns
        + [
            n
            for n, (_, words) in worded.items()
            if shared[words] > 1 or (len(columns) > 1 and n > columns[0] - 2 and n > 0)
        ]
    )


def _flags(row: list[Cell], column: int) -> bool:
    """As `Y1961F` and `Y1961N` after `Y1961`."""
    text = text_of(row[column])
    return text[-1:] in ("F", "N") and text[:-1] in map(text_of, row[max(column - 2, 0) : column])
