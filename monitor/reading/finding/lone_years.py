"""Write out the periods of a table whose year is only in its title, over its sections, or in its sheet's name."""

import re

from monitor.reading.cells import parts as year_parts
from monitor.reading.cells.numbers import is_missing, looks_like_number
from monitor.reading.cells.spellings import looks_like_period
from monitor.reading.finding.calendars import SURE, plausibility
from monitor.reading.finding.layout import CORNER_COLUMNS
from monitor.reading.sheet import Cell, Rows, Sheet, filled_cells, text_of
from monitor.series.periods import Period, label

# Fewer could be other words: `Mar` and `Mai` are names too.
_FEWEST_PARTS = 3
# A year on its own, and not the base of an index or one end of a span: not `2015=100`, nor `2019/20`.
_LONE_YEAR = re.compile(r"(?<![\d=/])(?<!\d[-–])(?:19|20)\d\d(?!\d| ?=| ?[-–/] ?\d)")
# Months that run down stand in one of the first columns.
_STUB_COLUMNS = 3


def year_in(text: str) -> int | None:
    """Return the year that a title or a name is about, if it has exactly one."""
    years = set(_LONE_YEAR.findall(text))
    return int(years.pop()) if len(years) == 1 else None


def without_year(text: str) -> str:
    """Return what is left of a sheet's name without its year, which the sheets of other years share."""
    return " ".join(_LONE_YEAR.sub("", text).casefold().split())


def completed(sheet: Sheet, sheet_name: str) -> Sheet | None:
    """Return a copy of the sheet with its months or quarters written as whole periods, or None if it has none."""
    if sheet.rows is None or sheet.records:
        return None
    rows = [row.copy() for row in sheet.rows]
    years = _year_of_each_row(sheet.rows, year_in(sheet_name))
    for row, year in zip(rows, years, strict=True):
        parts = _parts(row[:CORNER_COLUMNS]) if year else {}
        for column, part in parts.items():
            row[column] = _period(year, part)
    for column in range(_STUB_COLUMNS):
        parts = _parts([row[column] if column < len(row) else None for row in sheet.rows])
        for number, part in parts.items():
            if years[number]:
                rows[number][column] = _period(years[number], part)
    return None if rows == sheet.rows else sheet.with_rows(rows)


def with_column_of_year(sheet: Sheet, year: int) -> Sheet | None:
    """Return a copy of a sheet that has no periods at all, with its year in a last column."""
    rows = sheet.rows or []
    return _with_column(sheet, rows, [str(year)] * len(rows))


def with_column_of_sections(sheet: Sheet) -> Sheet | None:
    """Return a copy of a sheet whose periods each head a section of rows, with the periods in a last column."""
    rows: Rows = []
    periods: list[Cell] = []
    period: Cell = None
    for row in [] if sheet.records else sheet.rows or []:
        filled = filled_cells(row)
        heads_a_section = len(filled) == 1 and looks_like_period(filled[0])
        if heads_a_section:
            period = filled[0]
        rows.append([] if heads_a_section else row)
        periods.append(period)
    distinct: list[Cell] = list(dict.fromkeys(filter(None, periods)))
    return _with_column(sheet, rows, periods) if len(distinct) > 1 and plausibility(distinct) >= SURE else None


def _with_column(sheet: Sheet, rows: Rows, periods: list[Cell]) -> Sheet | None:
    """Put its period after each row that has a value, under a heading. Return None if there is no room for one."""
    column = [period if _has_value(row) else None for row, period in zip(rows, periods, strict=True)]
    first = next((number for number, cell in enumerate(column) if cell), 0)
    headings = [number for number in range(first) if any(rows[number])]
    if not headings:
        return None
    column[headings[-1]] = "Period"
    width = len(sheet.head[0])
    return sheet.with_rows([[*row, *[None] * (width - len(row)), cell] for row, cell in zip(rows, column, strict=True)])


def _has_value(row: list[Cell]) -> bool:
    filled = filled_cells(row)
    return any(looks_like_number(cell) or is_missing(cell) for cell in filled[1:])


def _parts(cells: list[Cell]) -> dict[int, Period]:
    """Return the months or quarters among the cells, by position, if there are enough of them."""
    parts = {position: part for position, part in enumerate(year_parts.within_years(cells)) if part}
    return parts if len(set(parts.values())) >= _FEWEST_PARTS else {}


def _period(year: int, part: Period) -> str:
    return label(year * part.frequency + part.ordinal, part.frequency)


def _year_of_each_row(rows: Rows, year_of_sheet: int | None) -> list[int]:
    """Give each row the year of the title above it, or 0 if that is in doubt. The sheet's own year settles a doubt."""
    years = []
    in_title: set[int] = set()
    title_has_ended = False
    for row in rows:
        filled = filled_cells(row)
        if len(filled) > 1 and any(map(looks_like_number, filled)):
            title_has_ended = True
        elif found := year_in(" ".join(map(text_of, filled))):
            in_title = {found} if title_has_ended else in_title | {found}
            title_has_ended = False
        if year_of_sheet:
            years.append(year_of_sheet)
        else:
            years.append(min(in_title) if len(in_title) == 1 else 0)
    return years
