"""Find a title for each of a sheet's tables that sets it apart from the others."""

from collections.abc import Iterator

from monitor.reading.cells.spellings import is_figure
from monitor.reading.finding.table import AcrossTable, DownTable, Table
from monitor.reading.grids.grid import Grid
from monitor.reading.sheet import text_of


def distinct(grids: list[Grid]) -> list[str]:
    """Return the first kind of title that each table has, and no two share. Failing that, number them."""
    tables = [grid.plan.body.table for grid in grids]
    usual = list(map(_lone_line, tables))
    for titles in (usual, *_other_kinds(tables)):
        if all(titles) and len(set(titles)) == len(titles):
            return titles
    if len(set(usual)) == len(usual):
        return usual
    return [f"{title} (table {number})".strip() for number, title in enumerate(usual, 1)]


def _header_row(table: Table) -> int:
    assert isinstance(table, DownTable | AcrossTable)
    return table.first_row if table.layout.header_row is None else table.layout.header_row


def _lone_line(table: Table) -> str:
    """Return the last line that stands alone in the first column above the table, or else the nearest line."""
    above = table.sheet.head[: _header_row(table)]
    lone = [text_of(row[0]) for row in above if row[0] and not any(cell is not None for cell in row[1:])]
    return (lone or table.lines_above(table.top) or table.lines_above(_header_row(table))[:1] or [""])[-1]


def _other_kinds(tables: list[Table]) -> Iterator[list[str]]:
    """Yield the tables' corner cells, and then their lines of text, from the nearest upward."""
    corners = [next(filter(None, table.headers), None) for table in tables]
    yield ["" if is_figure(corner) else text_of(corner) for corner in corners]
    upward = [reversed(table.lines_above(_header_row(table))) for table in tables]
    yield from map(list, zip(*upward, strict=False))
