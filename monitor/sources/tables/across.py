"""Tables whose periods run across a row."""

from dataclasses import replace

import numpy as np

from monitor.errors import PathsurgeError
from monitor.series.arrays import Array
from monitor.series.periods import ANNUAL, Period, part_of_year
from monitor.sources import vocabulary
from monitor.sources.cells import dates, numbers
from monitor.sources.cells.dates import UNREADABLE, Periods
from monitor.sources.naming.dimensions import Dimension, group
from monitor.sources.options import ReadOptions
from monitor.sources.sheet import Cell, Column, NoTable, Sheet, text_of
from monitor.sources.tables import grid, labels
from monitor.sources.tables.grid import Axis, Grid
from monitor.sources.tables.layout import Across
from monitor.sources.vocabulary import heading
from monitor.text import counted


def read(sheet: Sheet, layout: Across, options: ReadOptions, usual_frequency: int | None) -> Grid:
    headers, first = list(sheet.head[layout.header_row]), layout.first_row
    across = _columns(sheet, layout, options, usual_frequency)
    assert across.periods is not None
    columns = sheet.load(first, set(layout.columns))
    continental = any(heading(cell) in vocabulary.CONTINENTAL_PERIODS for cell in headers if isinstance(cell, str))
    continental |= sheet.separator == ";" and not any(vocabulary.DIMENSION.search(heading(cell)) for cell in headers)
    parsed = numbers.parse([columns[n] for n in layout.columns], options.decimal, sheet.separator, continental)
    others = _text_columns(sheet, layout, headers, columns)
    for n in others:
        headers[n] = _stub_heading(sheet, layout, n)

    kept, sections, notes = _data_rows(sheet, layout, across.periods, parsed.values, list(others.values()), columns)
    if len(kept) < len(parsed.values):
        others = {n: column.take(kept) for n, column in others.items()}
        parsed = replace(parsed, values=parsed.values[kept], forecast=parsed.forecast[kept])

    def place(row: int) -> str:
        return sheet.place(first + int(kept[row]))

    if np.isinf(parsed.values).any():
        titles = [headers[n] for n in layout.columns]
        grid.refuse_bad_cells(parsed, [columns[n].take(kept) for n in layout.columns], titles, place)
    dimensions, label_of = labels.row_dimensions(headers, others, None, options, notes)
    if sections is not None and group([each.codes for each in dimensions], len(kept)).max() + 1 < len(kept):
        dimensions.append(sections)
    rows = labels.row_axis(dimensions, label_of, parsed.values, place)
    parsed.forecast |= labels.marked_forecasts(headers, others, across.periods, across=True)
    parsed.forecast[:, [dates.marks_forecast(headers[n]) for n in layout.columns]] = True
    # A long heading in the corner says what the table measures, not what its rows are.
    corner = [each.title for each in dimensions if len(dimensions) == 1 and len(each.name.split()) > 2]
    title = " ".join([labels.title_of(sheet.head[: layout.header_row]), *corner])
    return Grid("periods across", rows, across, parsed, place, title, notes + across.periods.notes + parsed.notes)


def _columns(sheet: Sheet, layout: Across, options: ReadOptions, usual_frequency: int | None) -> Axis:
    header = sheet.head[layout.header_row]
    cells = [header[n] for n in layout.columns]
    if layout.parts_row is not None:
        cells = [next(cell for cell in header[n::-1] if cell is not None) for n in layout.columns]
    periods = dates.parse(cells, options)

    def place(index: int) -> str:
        return f"{sheet.place(layout.header_row)}, column {layout.columns[index] + 1}"

    for index in np.flatnonzero(periods.frequency == UNREADABLE)[:1]:
        raise grid.refuse_period(cells[index], place(index))
    grid.refuse_lonely_year(periods, place)
    if layout.parts_row is not None:
        parts = Periods.of(
            [part_of_year(text_of(sheet.head[layout.parts_row][n])) or Period(0, ANNUAL) for n in layout.columns]
        )
        periods = Periods(periods.ordinal * parts.frequency + parts.ordinal, parts.frequency)
    axis = Axis(np.zeros(len(cells), dtype=int))
    dates.settle(periods, axis.groups, options, usual_frequency)
    if layout.parts_row is None and len(set(cells)) < len(cells):
        # The same periods again, under another heading: each heading is a measure.
        above = [
            row
            for row in sheet.head[max(layout.header_row - 2, 0) : layout.header_row]
            if any(row[n] for n in layout.columns)
        ]
        marks: list[Cell] = ["value"] * len(header)
        axis = labels.column_axis([*above, marks], layout.columns, None)
    axis.periods = periods
    return axis


def _text_columns(sheet: Sheet, layout: Across, headers: list[Cell], columns: list[Column]) -> dict[int, Column]:
    """Those that may describe rows. Between the periods there are only flags, or values under a mistyped period."""
    found, periods = {}, set(layout.columns)
    for n in (n for n in range(len(columns)) if n not in periods):
        if dates.looks_like_period(headers[n]):
            continue
        numeric = columns[n].where(numbers.looks_like_number) if n > layout.columns[0] else np.zeros(1, dtype=bool)
        if numeric.any() and headers[n] is None:
            where = sheet.place(layout.first_row + int(np.argmax(numeric)))
            raise PathsurgeError(f"{where} has a number in column {n + 1}, which has no heading; add one, or delete it")
        if numeric.any() and n < layout.columns[-1] and not vocabulary.TOTAL.fullmatch(text_of(headers[n])):
            raise grid.refuse_period(headers[n], f"{sheet.place(layout.header_row)}, column {n + 1}")
        described = headers[n] is not None and (not numeric.any() or heading(headers[n]) == vocabulary.ESTIMATES_AFTER)
        if n < layout.columns[0] or (
            n > layout.columns[-1] and (described or (layout.columns[0] == 0 and not numeric.any()))
        ):
            found[n] = columns[n]
    return found


def _stub_heading(sheet: Sheet, layout: Across, column: int) -> Cell:
    """The corner cell may speak of the periods, as Eurostat's `TIME` does, and not of the column below it."""
    cell = sheet.head[layout.header_row][column]
    return None if heading(cell) in vocabulary.PERIODS else cell


def _data_rows(
    sheet: Sheet, layout: Across, periods: Periods, values: Array, text: list[Column], columns: list[Column]
) -> tuple[Array, Dimension | None, list[str]]:
    """The rows that are series, the section heading above each, and a note on the rest."""
    finite, bad = np.isfinite(values).sum(axis=1), np.isinf(values).any(axis=1)
    if len(layout.columns) > 2:
        years = (values[:, 0] >= 1000) & (values[:, 0] < 3000) & (values[:, 1] - values[:, 0] == 1)
        for row in np.flatnonzero(years).tolist():
            stubs = [(column.cell(row), sheet.head[layout.header_row][0]) for column in text[:1]]
            if any(own == heading_above for own, heading_above in stubs):
                if not np.array_equal(values[row], periods.ordinal):
                    where = sheet.place(layout.first_row + int(row))
                    raise PathsurgeError(
                        f"{where} starts a second table with other periods; put it in a file of its own"
                    )
                finite[row] = 0
    empty = np.flatnonzero(finite == 0)
    # A row of dots is a series without values; a row with nothing at all is a heading or a note.
    dotted = np.zeros(len(values), dtype=bool)
    dotted[empty] = columns[layout.columns[0]].take(empty).where(lambda cell: cell and numbers.is_missing(cell))
    filled = np.zeros(len(values), dtype=int)
    filled[empty] = sum(column.take(empty).where(lambda cell: cell is not None).astype(int) for column in text)
    position, valued = np.arange(len(values)), np.flatnonzero(finite)
    among = (position > valued[0]) & (position < valued[-1]) if len(valued) else position < 0
    data = (finite > 0) | dotted | (bad & among) | (~bad & (filled > 1) & among)
    data[np.flatnonzero(bad & (finite == 0) & (position == (valued[-1] + 1 if len(valued) else 0)))] |= (
        len(layout.columns) < 3
    )
    kept, skipped = np.flatnonzero(data), ~data & (filled > 0)
    if not len(kept):
        raise NoTable("the table has a header but no rows of data")
    if not skipped.any():
        return kept, None, []
    above = np.maximum.accumulate(np.where(skipped & (filled == 1), position, -1))[kept]
    titles = {
        row: " ".join(text_of(column.cell(row)) for column in text).strip() for row in np.unique(above[above >= 0])
    }
    sections = Dimension.of("section", Column.of_cells([titles.get(row) for row in above]))
    return kept, sections, [f"passed over {counted(int(skipped.sum()), 'row')} without values"]
