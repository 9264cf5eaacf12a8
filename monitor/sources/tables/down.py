"""Tables whose periods run down a column: long, a series per column, or years by months."""

from dataclasses import replace

import numpy as np

from monitor.series.arrays import Array
from monitor.series.periods import ANNUAL, Period, part_of_year
from monitor.sources import vocabulary
from monitor.sources.cells import dates, numbers
from monitor.sources.cells.dates import UNREADABLE, Periods
from monitor.sources.cells.numbers import looks_like_number
from monitor.sources.naming.dimensions import group
from monitor.sources.options import ReadOptions
from monitor.sources.sheet import Cell, Column, NoTable, Rows, Sheet, text_of
from monitor.sources.tables import grid, labels, value_columns
from monitor.sources.tables.grid import Axis, Grid
from monitor.sources.tables.layout import Down, column_index
from monitor.sources.vocabulary import heading
from monitor.text import counted

PROJECTED = "__projected"


def read(sheet: Sheet, layout: Down, options: ReadOptions, usual_frequency: int | None) -> Grid:
    header_numbers = _header_rows(sheet.head, layout)
    header_rows = [sheet.head[number] for number in header_numbers]
    main = None if layout.header_row is None else header_numbers.index(layout.header_row)
    headers = _headers(header_rows, main, len(sheet.head[0]))
    sample = [row for row in sheet.head[layout.first_row :] if dates.could_be_period(row[layout.column])]
    parts_column = _parts_column(headers, sample, layout.column)
    taken = {layout.column, parts_column} | {column_index(headers, name) for name in options.series_columns}
    likely = {
        n
        for n in range(len(headers))
        if n not in taken and value_columns.may_hold_values(headers[n], [row[n] for row in sample])
    }
    hinted = likely | ({layout.column} if all(text_of(row[layout.column]).isdigit() for row in sample) else set())
    columns = sheet.load(layout.first_row, hinted)

    free = {n: column for n, column in enumerate(columns) if n not in taken}
    chosen, notes = value_columns.choose(headers, free, likely, bool(header_rows), options, sheet, layout)
    continental = heading(headers[layout.column]) in vocabulary.CONTINENTAL_PERIODS
    parsed = numbers.parse([columns[n] for n in chosen], options.decimal, sheet.separator, continental)

    periods, kept = _row_periods(sheet, layout, columns, parts_column, parsed.values, options, notes)
    if kept is not None:
        columns = [column.take(kept) for column in columns]
        parsed = replace(parsed, values=parsed.values[kept], forecast=parsed.forecast[kept])

    def place(row: int) -> str:
        return sheet.place(layout.first_row + int(row if kept is None else kept[row]))

    grid.refuse_bad_cells(parsed, [columns[n] for n in chosen], [headers[n] for n in chosen], place)
    unchosen = likely.difference(chosen)
    spare = {n for n in unchosen if columns[n].numbers is not None or value_columns.mostly_numbers(columns[n])}
    if spare and len(chosen) == 1 and heading(headers[chosen[0]]) in vocabulary.VALUES:
        # Beside a column called `value`, numbers can be codes; they count only if rows need them.
        spare = set() if _repeats(periods, columns, set(free) - spare - {*chosen}) else spare
    used = {layout.column, parts_column, *chosen, *spare}
    others = {n: column for n, column in enumerate(columns) if n not in used}
    moments = periods.ordinal
    if periods.frequency.min() != periods.frequency.max():
        moments = periods.ordinal.astype(np.int64) * 400 + periods.frequency
    dimensions, label_of = labels.row_dimensions(headers, others, moments, options, notes)
    rows = labels.row_axis(dimensions, label_of, parsed.values, place)
    dates.settle(periods, rows.groups, options, usual_frequency)
    rows.periods = periods
    parsed.forecast |= labels.marked_forecasts(headers, others, periods, across=False)

    across = _columns(header_rows, headers, chosen, layout, main, periods, parsed)
    tidy = [dimension.name for dimension in dimensions] == ["series"]
    title = "" if tidy else labels.title_of(sheet.head[: header_numbers[0] if header_numbers else layout.first_row])
    shape = "years by months or quarters" if across.periods else "long" if dimensions else "periods down"
    return Grid(shape, rows, across, parsed, place, title, notes + periods.notes + parsed.notes)


def _header_rows(head: Rows, layout: Down) -> list[int]:
    """The rows just above the data that have text over other columns than the period's."""
    found: list[int] = []
    for number in reversed(range(layout.first_row)):
        named = number == layout.header_row
        if named or any(cell is not None for column, cell in enumerate(head[number]) if column != layout.column):
            lone_title = sum(cell is not None for cell in head[number]) == 1 and head[number][0] is not None
            if lone_title and found and not named:
                break
            found.insert(0, number)
        elif found and not any(head[number]) and (layout.header_row is None or number < layout.header_row):
            break
    return found if layout.header_row is None or layout.header_row in found else [layout.header_row]


def _headers(header_rows: Rows, main: int | None, width: int) -> list[Cell]:
    ordered = header_rows if main is None else [header_rows[main], *header_rows]
    return [next((row[n] for row in ordered if row[n] is not None), None) for n in range(width)]


def _parts_column(headers: list[Cell], sample: Rows, period_column: int) -> int | None:
    """A column of months or quarters that completes a column of years."""
    if not all(len(text_of(row[period_column])) == 4 for row in sample):
        return None
    for column, header in enumerate(headers):
        parts = [_part(row[column], header) for row in sample]
        within = sum(part is not None and part.frequency != ANNUAL for part in parts)
        named = heading(header) in vocabulary.PERIODS or len({part for part in parts if part}) >= 4
        if column != period_column and sample and within >= 0.7 * len(sample) and named:
            return column
    return None


def _part(cell: Cell, header: Cell = None) -> Period | None:
    if (text := text_of(cell)).isdigit():
        name = heading(header)
        text = "m" * (name in vocabulary.MONTH_NUMBERS) + "q" * (name in vocabulary.QUARTER_NUMBERS) + text
    return Period(0, ANNUAL) if vocabulary.WHOLE_YEAR.fullmatch(text) else part_of_year(text)


def _repeats(periods: Periods, columns: list[Column], identifying: set[int]) -> bool:
    codes = [periods.ordinal, *(columns[n].coded().codes for n in identifying)]
    return bool(group(codes, len(codes[0])).max() + 1 < len(codes[0]))


def _row_periods(
    sheet: Sheet,
    layout: Down,
    columns: list[Column],
    parts_column: int | None,
    values: Array,
    options: ReadOptions,
    notes: list[str],
) -> tuple[Periods, Array | None]:
    """The periods of the rows that have one, and those rows unless it is all of them."""
    column = columns[layout.column].coded()
    distinct = dates.parse(column.cells, options)
    grid.refuse_lonely_year(distinct, lambda code: sheet.place(layout.first_row + int(np.argmax(column.codes == code))))
    periods = distinct.take(column.codes)
    if parts_column is not None:
        periods = periods.take(
            np.maximum.accumulate(np.arange(len(column)) * column.where(lambda cell: cell is not None))
        )
        parts = columns[parts_column].coded()
        header = None if layout.header_row is None else sheet.head[layout.header_row][parts_column]
        within = Periods.of([_part(cell, header) for cell in parts.cells]).take(parts.codes)
        periods = Periods(periods.ordinal * within.frequency + within.ordinal, periods.frequency * within.frequency)
        periods.frequency[parts.where(lambda cell: cell is None) & ~np.isfinite(values).any(axis=1)] = UNREADABLE
    unread = np.flatnonzero(periods.frequency == UNREADABLE)
    if not len(unread):
        return periods, None
    rest = [each.take(unread) for each in columns]
    totals = np.any([each.where(lambda cell: vocabulary.TOTAL.fullmatch(text_of(cell))) for each in rest], axis=0)
    mistyped = rest[layout.column].where(looks_like_number)
    for row in unread[(np.isfinite(values[unread]).any(axis=1) | mistyped) & ~totals][:1]:
        at_fault = (
            column
            if parts_column is None or distinct.frequency[column.codes[row]] == UNREADABLE
            else columns[parts_column]
        )
        raise grid.refuse_period(at_fault.cell(row), sheet.place(layout.first_row + int(row)))
    if skipped := int(np.any([each.where(lambda cell: cell is not None) for each in rest], axis=0).sum()):
        notes.append(f"passed over {counted(skipped, 'row')} of notes or totals")
    kept = np.flatnonzero(periods.frequency != UNREADABLE)
    if not len(kept):
        raise NoTable("the table has a header but no rows of data")
    return periods.take(kept), kept


def _columns(
    header_rows: Rows,
    headers: list[Cell],
    chosen: list[int],
    layout: Down,
    main: int | None,
    periods: Periods,
    parsed: numbers.Numbers,
) -> Axis:
    names = [heading(headers[n]) for n in chosen]
    parts = [_part(headers[n]) for n in chosen]
    if (
        all(parts)
        and sum(part.frequency != ANNUAL for part in parts if part) >= 4
        and (periods.frequency == ANNUAL).all()
    ):
        return Axis(np.zeros(len(chosen), dtype=int), [], Periods.of(parts))
    if len(chosen) == 1 and names[0] in (*vocabulary.VALUES, *vocabulary.VAGUE_VALUES):
        return Axis(np.zeros(1, dtype=int))
    if not header_rows:
        header_rows = [[f"column {n + 1}" for n in range(len(headers))]]
    titles = [text_of(headers[n]) for n in chosen]
    for index, title in enumerate(titles):
        if title.endswith(PROJECTED):
            parsed.forecast[:, index] = True
            if (observed := title.removesuffix(PROJECTED)) in titles:
                parsed.values[~np.isnan(parsed.values[:, titles.index(observed)]), index] = np.nan
    header_rows = [
        [cell.removesuffix(PROJECTED) if isinstance(cell, str) else cell for cell in row] for row in header_rows
    ]
    return labels.column_axis(header_rows, chosen, layout.column, main)
