"""Several tables on one sheet: side by side, or one under another."""

from itertools import pairwise

from monitor.reading.cells.numbers import is_missing, looks_like_number
from monitor.reading.cells.spellings import looks_like_period, year_of
from monitor.reading.sheet import Cell, Rows, Sheet, text_of
from monitor.reading.tables import layout
from monitor.reading.tables.calendars import SURE, plausibility
from monitor.reading.tables.layout import Across, Down, Layout

_EVERY = slice(None)


def split(sheet: Sheet, found: Layout) -> list[Sheet]:
    """Empty if it has just the one."""
    if sheet.rows is None or sheet.records:
        return []
    if len(edges := _side_by_side(sheet.head, found)) > 1:
        return [sheet.part(_EVERY, slice(start, stop)) for start, stop in pairwise([*edges, None])]
    rows = [row + [None] * (len(sheet.head[0]) - len(row)) for row in sheet.rows]
    starts = _down_again(rows, found) if isinstance(found, Down) else _across_again(rows, found)
    if starts and isinstance(found, Down) and (sections := _sections(sheet, rows, [found.first_row, *starts])):
        return sections
    edges = sorted({0, *(_top(rows, start) for start in starts)})
    return [sheet.part(slice(start, stop), _EVERY) for start, stop in pairwise([*edges, None])] if edges[1:] else []


def _sections(sheet: Sheet, rows: Rows, starts: list[int]) -> list[Sheet]:
    """Tables that share one header, and have only a line of text each."""
    lines: Rows = [[cell for cell in rows[start - 1] if cell is not None] for start in starts]
    header = [row for row in rows[: max(starts[0] - 1, 0)] if _cells(row) > 1]
    headed = any(_cells(row) > 1 for start in starts[1:] for row in rows[_top(rows, start) : start])
    if headed or not header or any(len(line) != 1 for line in lines):
        return []
    stops = [*(start - 1 for start in starts[1:]), None]
    return [
        sheet.part(slice(start, stop), _EVERY, [line, *header])
        for start, stop, line in zip(starts, stops, lines, strict=True)
    ]


def _cells(row: list[Cell]) -> int:
    return sum(cell is not None for cell in row)


def title(sheet: Sheet, found: Layout) -> str:
    """The line of text that stands alone right above a table."""
    above = sheet.head[: found.header_row if found.header_row is not None else getattr(found, "first_row", 0)]
    lines = [
        text_of(cells[0])
        for row in above
        if len(cells := [cell for cell in row if cell is not None]) == 1 and any(row[:1])
    ]
    lines = lines or [" ".join(map(text_of, filter(None, row))) for row in above if any(row)][:1]
    return lines[-1] if lines else ""


def _side_by_side(rows: Rows, found: Layout) -> list[int]:
    """The first column of each. An empty column parts them, or else the heading of the periods comes again."""
    top = found.header_row if isinstance(found, Across) else found.first_row
    empty = [all(row[n] is None for row in rows[top:]) for n in range(min(len(rows[0]), layout.COLUMNS))]
    if isinstance(found, Across):
        header, own = rows[top], found.columns
        labelled = [
            n for n in range(own[0] + 2, min(own[-1], len(empty))) if empty[n - 1] and not empty[n] and n not in own
        ]
        return [
            0,
            *(
                n
                for n in labelled
                if n + 1 in own
                and any(_is_label(row[n]) for row in rows[top + 1 :])
                and header[n] == header[own[0] - 1]
            ),
        ]
    again = [
        found.header_row is not None and rows[found.header_row][n] == rows[found.header_row][found.column]
        for n in range(len(empty))
    ]
    if not any(empty[1:-1]) and sum(again) < 2:
        return [0]
    corner, numeric = layout.weighed_corner(rows)
    columns = [each.column for each in layout.bare_columns(corner, 0, numeric) if each.plausibility >= SURE]
    return [0] + [
        after
        for before, after in pairwise(columns)
        if (empty[after - 1] or again[after])
        and numeric[top:, before + 1 : after].any()
        and numeric[top:, after + 1 :].any()
    ]


def _is_label(cell: Cell) -> bool:
    return not (is_missing(cell) or looks_like_number(cell)) and len(text_of(cell)) > 2


def _down_again(rows: Rows, found: Down) -> list[int]:
    """Rows at which the periods start over, after a line of text."""
    starts, seen, interrupted = [], set[tuple[float | None, int]](), False
    for number in range(found.first_row, len(rows)):
        cell = rows[number][found.column]
        if not looks_like_period(cell):
            interrupted |= (
                bool(seen) and any(map(_is_label, rows[number])) and not any(map(looks_like_number, rows[number]))
            )
            continue
        if (moment := (year_of(cell), len(text_of(cell)))) in seen:
            if not interrupted:
                return []  # a long table, whose periods come again for each series
            if sum(map(looks_like_number, rows[number])) > looks_like_number(cell):
                starts.append(number)
                seen = set()
        seen.add(moment)
        interrupted = False
    return starts


def _across_again(rows: Rows, found: Across) -> list[int]:
    """Further rows of periods."""
    header, starts, first = rows[found.header_row], [], found.columns[0]
    for number in range(found.header_row + 2, len(rows) - 1):
        row, above = rows[number], rows[number - 1]
        if not looks_like_period(row[first]) or len(columns := layout.period_columns(row)) < 2:
            continue
        set_off = row[:first] == header[:first] or not any(map(looks_like_number, above))
        surely = (
            row[:first] == header[:first]
            or [row[n] for n in columns] == [header[n] for n in columns]
            or not any(row[:first])
        )
        if set_off and surely and plausibility([row[n] for n in columns]) >= SURE:
            starts.append(number)
    return starts


def _top(rows: Rows, start: int) -> int:
    """A table's headings and title reach up to the last row with numbers."""
    top = start
    while top > 0 and not any(map(looks_like_number, rows[top - 1])):
        top -= 1
    return top
