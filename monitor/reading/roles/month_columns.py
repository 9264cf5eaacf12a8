"""Find the months or quarters that head the columns of a table whose years run down."""

from typing import NamedTuple

from monitor.reading.cells import parts as year_parts
from monitor.reading.finding.table import DownTable
from monitor.reading.sheet import Cell, text_of
from monitor.series.periods import MONTHLY, QUARTERLY, Period

# Fewer headings such as `May` and `Mar` may be names.
_FEWEST_PARTS = QUARTERLY
# For speed, and since a wide table's codes may spell months by chance, they must show among the first columns.
_FIRST_COLUMNS = 40


class MonthColumns(NamedTuple):
    """The columns of values that stand for a month, a quarter or the whole year."""

    parts: dict[int, Period]
    rows: list[int]  # the headings that name them, perhaps in several languages

    @property
    def repeat(self) -> bool:
        """Whether the months come again for several measures."""
        return len(set(self.parts.values())) < len(self.parts)


def find(table: DownTable, values: list[int]) -> MonthColumns | None:
    """Return the parts of the year among the headings of these columns, or None if they are no such headings."""
    by_row = {}
    for number in table.heading_rows:
        row = table.row(number)
        if _named_parts(row, values[:_FIRST_COLUMNS]):
            by_row[number] = _named_parts(row, values)
    if not by_row:
        by_row = {number: parts for number in table.heading_rows if (parts := _counted(table.row(number), values))}
    if not by_row:
        return None
    fullest = max(by_row, key=lambda number: len(by_row[number]))
    parts = _without_afterthoughts(by_row[fullest])
    if max(by_row) < table.heading_rows[-1]:
        subheadings = table.row(table.heading_rows[-1])
        parts = year_parts.carried_right(parts, table.row(fullest), [each for each in values if subheadings[each]])
    return MonthColumns(parts, list(by_row))


def _named_parts(row: list[Cell], values: list[int]) -> dict[int, Period]:
    cells = [row[column] for column in values]
    parts = {column: part for column, part in zip(values, year_parts.parts_of(cells), strict=True) if part}
    shorter = {part for part in parts.values() if part != year_parts.WHOLE_YEAR}
    if len(shorter) < _FEWEST_PARTS:
        return {}
    return {column: part for column, part in parts.items() if row[column] is not None}


def _counted(row: list[Cell], values: list[int]) -> dict[int, Period]:
    """Read the headings 1 to 12 as months, if little else stands beside them."""
    counting = [str(month + 1) for month in range(MONTHLY)]
    numbered = [column for column in values[:_FIRST_COLUMNS] if text_of(row[column]).isdecimal()]
    if [text_of(row[column]).lstrip("0") for column in numbered] != counting or row[0] is None:
        return {}
    if not year_parts.names_parts(row[0]) or len(values) > MONTHLY + 1:
        return {}
    return {column: Period(month, MONTHLY) for month, column in enumerate(numbered)}


def _without_afterthoughts(parts: dict[int, Period]) -> dict[int, Period]:
    """Drop the odd heading that comes again, such as the `Dec` over a change from December to December."""
    first_columns = {part: column for column, part in reversed(parts.items())}
    comes_in_sets = len(parts) - len(first_columns) >= _FEWEST_PARTS
    return {column: part for column, part in parts.items() if comes_in_sets or first_columns[part] == column}
