"""Find a title for each of a sheet's tables that sets it apart from the others."""

from collections.abc import Iterator

from monitor.reading.cells.spellings import is_figure
from monitor.reading.finding.table import MOST_CELLS_OF_A_TITLE, DownTable
from monitor.reading.grids.grid import Grid
from monitor.reading.sheet import text_of


def distinct(grids: list[Grid]) -> list[str]:
    """Return the first kind of title that each table has, and no two share. Failing that, number them."""
    usual = list(map(_lone_line, grids))
    for titles in (usual, *_other_kinds(grids)):
        if all(titles) and len(set(titles)) == len(titles):
            return titles
    if len(set(usual)) == len(usual):
        return usual
    return [f"{title} (table {number})".strip() for number, title in enumerate(usual, 1)]


def _header_row(grid: Grid) -> int:
    """Return the row of the table's periods or months, or else the one that heads its periods, or else its top."""
    table = grid.plan.body.table
    named = table.layout.header_row if isinstance(table, DownTable) else None
    return min(grid.heading_rows_used, default=table.first_row if named is None else named)


def _lone_line(grid: Grid) -> str:
    """Return the last line that stands alone in the first column above the table, or else the nearest line."""
    table = grid.plan.body.table
    above = table.sheet.head[: _header_row(grid)]
    lone = [text_of(row[0]) for row in above if row[0] and not any(cell is not None for cell in row[1:])]
    return (lone or _short_lines(grid) or table.lines_above(_header_row(grid))[:1] or [""])[-1]


def _short_lines(grid: Grid) -> list[str]:
    """Return the lines above a table that have too few cells to be headings."""
    rows = grid.plan.body.table.sheet.head[: _header_row(grid)]
    filled = [[text_of(cell) for cell in row if cell is not None] for row in rows]
    return [" ".join(cells) for cells in filled if 0 < len(cells) <= MOST_CELLS_OF_A_TITLE]


def _other_kinds(grids: list[Grid]) -> Iterator[list[str]]:
    """Yield the tables' corner cells, and then their lines of text, from the nearest upward."""
    corners = [next(filter(None, grid.plan.body.table.headers), None) for grid in grids]
    yield ["" if is_figure(corner) else text_of(corner) for corner in corners]
    upward = [reversed(_short_lines(grid)) for grid in grids]
    yield from map(list, zip(*upward, strict=False))
