"""Tables whose periods run across a row."""

from functools import partial

import numpy as np

from monitor.reading import vocabulary
from monitor.reading.cells import dates, numbers
from monitor.reading.cells.dates import Periods
from monitor.reading.cells.numbers import Numbers
from monitor.reading.naming.dimensions import Dimension, Part, group
from monitor.reading.options import ReadOptions
from monitor.reading.sheet import Cell, Column, NoTable, Sheet, text_of
from monitor.reading.tables import grid, labels, outline, row_periods
from monitor.reading.tables.accounting import Account
from monitor.reading.tables.grid import Grid
from monitor.reading.tables.layout import Across
from monitor.reading.tables.period_headings import Headings
from monitor.reading.vocabulary import heading
from monitor.series.arrays import Array
from monitor.series.periods import ANNUAL


def read(sheet: Sheet, layout: Across, options: ReadOptions, usual_frequency: int | None) -> Grid:
    headings = Headings(sheet, layout)
    across, chosen, first = headings.axis(options, usual_frequency), list(headings.periods), headings.first_row
    assert across.periods is not None
    columns, headers = sheet.load(first, set(chosen)), list(headings.header)
    continental = any(heading(cell) in vocabulary.CONTINENTAL_PERIODS for cell in headers if isinstance(cell, str))
    continental |= sheet.separator == ";" and not any(vocabulary.DIMENSION.search(heading(cell)) for cell in headers)
    parsed = numbers.parse([columns[n] for n in chosen], options, sheet, continental)
    others = _text_columns(headings, columns)
    kept = _data_rows(parsed, across.periods, [columns[n] for n in chosen], list(others.values()))
    kept = np.setdiff1d(kept, _nameless_totals(parsed.values, kept, list(others.values())), assume_unique=True)
    parts_column, parts = (
        _parts_of_years(others, kept, headers) if (across.periods.frequency == ANNUAL).all() else (None, None)
    )
    if parts is not None:
        kept, parts = kept[parts.frequency != dates.UNREADABLE], parts.take(parts.frequency != dates.UNREADABLE)
    text = {n: column for n, column in others.items() if n != parts_column}
    for n in text:
        # The corner cell may speak of the periods, as Eurostat's `TIME` does, and not of the column below it.
        headers[n] = None if heading(headers[n]) in vocabulary.PERIODS else headers[n]
    parsed = parsed if len(kept) == len(parsed.values) else parsed.take(kept)
    own = text if len(kept) == len(columns[0]) else {n: column.take(kept) for n, column in text.items()}

    def place(row: int) -> str:
        return sheet.place(first + int(kept[row]))

    if np.isinf(parsed.values).any():
        grid.refuse_bad_cells(parsed, [columns[n].take(kept) for n in chosen], [headers[n] for n in chosen], place)
    notes: list[str] = []
    moments = None if parts is None else parts.ordinal * 400 + parts.frequency
    dimensions, label_of = labels.row_dimensions(headers, own, moments, options, notes)
    titles = partial(_titles, [*others.values(), columns[chosen[0]]], kept)
    if moments is not None:
        if group([moments, *(each.codes for each in dimensions)], len(kept)).max() + 1 < len(kept) and any(titles()):
            dimensions.append(outline.sections(titles()).take(kept))
    elif not options.series_columns and outline.repeats(dimensions, np.arange(len(kept))):
        dimensions = _outlined(sheet, first, headers, text, titles(), kept, dimensions)
    rows = labels.row_axis(dimensions, label_of, parsed.values, place)
    rows.periods = parts and parts.within(across.periods)
    if parts_column is not None and not rows.parts and not row_periods.names_parts(corner := headers[parts_column]):
        rows.parts = [Part("indicator", *[np.array([text_of(corner)], dtype=object)] * 2)]
    parsed.forecast |= labels.marked_forecasts(headers, own, across.periods, across=True)
    parsed.forecast[:, headings.forecasts()] = True

    account = Account(sheet, first, headers, columns, headings.left_out)
    used = [each.column for each in dimensions] + [parts_column or 0] * (parts is not None)
    notes += account.notes(chosen, parsed, used, kept, [n for n in range(first) if n != layout.header_row])
    # A long heading in the corner says what the table measures, not what its rows are.
    long_corner = [each.title for each in dimensions if len(dimensions) == 1 and len(each.name.split()) > 2]
    title = " ".join([labels.title_of(sheet.head[: layout.header_row]), *long_corner, headings.measure])
    spare = [text_of(headers[n]) or str(n + 1) for n in text]
    shape = "periods across" if parts is None else "months or quarters by years"
    return Grid(shape, rows, across, parsed, place, title, notes + across.periods.notes + parsed.notes, spare)


def _text_columns(headings: Headings, columns: list[Column]) -> dict[int, Column]:
    """Those that may describe rows. Between the periods there are only flags."""
    found, headers, first, last = {}, headings.header, min(headings.periods), max(headings.periods)
    for n in (n for n in range(len(columns)) if n not in headings.periods and n not in headings.left_out):
        numeric = columns[n].where(numbers.looks_like_number) if n > first else np.zeros(1, dtype=bool)
        if heading(headers[n]) in vocabulary.LAST_ACTUAL:
            found[n] = columns[n]
        elif numeric.any():
            headings.explain(n, headings.sheet.place(headings.first_row + int(np.argmax(numeric))))
        elif n < first or (n > last and (headers[n] is not None or first == 0)):
            found[n] = columns[n]
    return found


def _data_rows(parsed: Numbers, periods: Periods, cells: list[Column], text: list[Column]) -> Array:
    """The rows that are series: not headings, units, flags, notes, nor the header again."""
    values = parsed.values
    finite, bad = np.isfinite(values).sum(axis=1), np.isinf(values).sum(axis=1)
    if len(cells) > 2:
        finite[(values == periods.ordinal).all(axis=1)] = 0
    empty, position = np.flatnonzero(finite == 0), np.arange(len(values))
    # A row of dots is a series without values; a row with nothing at all is a heading or a note.
    dotted, filled = np.zeros(len(values), dtype=bool), np.zeros(len(values), dtype=int)
    dotted[empty] = cells[0].take(empty).where(lambda cell: cell and numbers.is_missing(cell))
    filled[empty] = sum(column.take(empty).filled().astype(int) for column in text)
    valued = np.flatnonzero(finite)
    among = (position > valued[0]) & (position < valued[-1]) if len(valued) else position < 0
    next_one = position == (valued[-1] + 1 if len(valued) else 0)
    mistyped = (filled > 0) & ((among & (bad > (len(cells) > 2))) | (next_one & (bad > 0) & (len(cells) < 3)))
    blank = among & (filled > 1) & (2 * filled > len(text)) & ~parsed.remark.any(axis=1) & (bad == 0)
    if not len(kept := np.flatnonzero((finite > 0) | dotted | mistyped | blank)):
        raise NoTable("the table has a header but no rows of data")
    return kept


def _nameless_totals(values: Array, kept: Array, text: list[Column]) -> list[int]:
    """Rows without a label that add up the rows since the last of them, or all the rows so far."""
    named = np.any([column.filled() for column in text], axis=0)
    if not text or not 1 < named[kept].sum() < len(kept):
        return []
    sums = np.cumsum(np.where(np.isfinite(values) & named[:, None], values, 0), axis=0)
    totals: list[int] = []
    for row in kept[~named[kept]].tolist():
        known = np.isfinite(values[row])
        parts = (sums[row], sums[row] - sums[totals[-1] if totals else row])
        if not any(np.allclose(values[row, known], own[known], rtol=0.01) for own in parts):
            break
        totals.append(row)
    return totals


def _parts_of_years(text: dict[int, Column], rows: Array, headers: list[Cell]) -> tuple[int | None, Periods | None]:
    """A column of months or quarters that completes the years above, and each row's."""
    for n, column in text.items():
        if row_periods.holds_parts(headers[n], [column.cell(row) for row in rows[:100].tolist()]):
            own = column.take(rows).coded()
            read = zip(own.cells, row_periods.parts_of(own.cells, headers[n]), strict=True)
            parts = Periods.of([part if cell else None for cell, part in read])
            return n, parts.take(own.codes)
    return None, None


def _outlined(
    sheet: Sheet,
    first: int,
    headers: list[Cell],
    text: dict[int, Column],
    titles: list[str | None],
    kept: Array,
    found: list[Dimension],
) -> list[Dimension]:
    chosen = {each.column for each in found}
    if len(chosen) < len(found):
        return found
    every = [
        Dimension.of(headers[n], column, n)
        for n, column in text.items()
        if n in chosen or not (vocabulary.is_attribute(heading(headers[n])) or column.numbers is not None)
    ]
    every = [each for each in every if not each.blank.all()]
    told = outline.told_apart(every, kept, titles, lambda row, column: sheet.indents.get((first + row, column), 0))
    return [own for each in told if not (own := each.take(kept)).blank.all()] if told else found


def _titles(columns: list[Column], kept: Array) -> list[str | None]:
    """For each row that is no series, its one line of text."""
    titles: list[str | None] = [None] * len(columns[0])
    for row in np.setdiff1d(np.arange(len(titles)), kept).tolist():
        cells = [cell for column in columns if isinstance(cell := column.cell(row), str)]
        titles[row] = cells[0] if len(cells) == 1 else None
    return titles
