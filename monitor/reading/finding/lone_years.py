"""Write out the periods of a table whose year is only in its title, or in the name of its sheet."""

import re

from monitor.reading.cells import parts as year_parts
from monitor.reading.cells.numbers import looks_like_number
from monitor.reading.finding.layout import CORNER_COLUMNS
from monitor.reading.sheet import Cell, Rows, Sheet, text_of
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
        parts = _parts(row[:CORNER_COLUMNS])
        for column, part in parts.items() if year else ():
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
    has_values = [sum(cell is not None for cell in row) > 1 and any(map(looks_like_number, row)) for row in rows]
    if True not in has_values or has_values[0]:
        return None
    years: list[Cell] = [str(year) if is_data else None for is_data in has_values]
    years[max(number for number in range(has_values.index(True)) if number == 0 or any(rows[number]))] = "Year"
    width = len(sheet.head[0])
    return sheet.with_rows([[*row, *[None] * (width - len(row)), cell] for row, cell in zip(rows, years, strict=True)])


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
        filled = [cell for cell in row if cell is not None]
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
