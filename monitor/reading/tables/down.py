"""Tables whose periods run down a column: long, a series per column, or years by months."""

import numpy as np

from monitor.reading import vocabulary
from monitor.reading.cells import dates, numbers, spellings
from monitor.reading.cells.dates import Periods
from monitor.reading.naming.dimensions import Part, group
from monitor.reading.options import ReadOptions
from monitor.reading.sheet import Cell, Column, Rows, Sheet, text_of
from monitor.reading.tables import grid, labels, row_periods, value_columns
from monitor.reading.tables.accounting import Account
from monitor.reading.tables.grid import Axis, Grid
from monitor.reading.tables.layout import Down, column_index
from monitor.reading.vocabulary import heading
from monitor.series.arrays import Array, run_ends
from monitor.series.periods import ANNUAL
from monitor.text import counted

PROJECTED = "__projected"


def read(sheet: Sheet, layout: Down, options: ReadOptions, usual_frequency: int | None) -> Grid:
    header_numbers = _header_rows(sheet.head, layout)
    header_rows = [sheet.head[number] for number in header_numbers]
    main = None if layout.header_row is None else header_numbers.index(layout.header_row)
    if main is not None and len(header_rows) > 1 and sum(cell is not None for cell in header_rows[main]) == 1:
        main = None  # it only says where the periods begin
    headers = _headers(header_rows, main, len(sheet.head[0]))
    body = sheet.head[layout.first_row :]
    sample = [row for row in body if spellings.could_be_period(row[layout.column])]
    filled = [row for row in body if row[layout.column] is None and any(row)]
    parts_column = row_periods.parts_column(headers, sample, layout.column)
    if parts_column is None:  # a year may be written only beside its first month
        parts_column = row_periods.parts_column(headers, sample + filled, layout.column)
    taken = {layout.column, parts_column} | {column_index(headers, name) for name in options.series_columns}
    # A series may start late, so what its column holds is judged from all through the sheet.
    later = (sheet.rows or [])[len(sheet.head) :]
    spread = sample + [
        row
        for row in later[:: len(later) // 100 + 1]
        if len(row) == len(headers) and spellings.could_be_period(row[layout.column])
    ]
    coded = vocabulary.among_codes(headers)
    likely = {
        n
        for n in range(len(headers))
        if n not in taken
        and value_columns.may_hold_values(None if n in coded else headers[n], [row[n] for row in spread])
    }
    codes = sheet.labels | value_columns.codes(sample, likely, layout.column, taken)
    likely -= codes
    hinted = likely | ({layout.column} if all(text_of(row[layout.column]).isdecimal() for row in sample) else set())
    columns = sheet.load(layout.first_row, hinted)

    free = {n: column for n, column in enumerate(columns) if n not in taken}
    account, notes = Account(sheet, layout.first_row, headers, columns), list[str]()
    chosen = value_columns.choose(account, free, likely, bool(header_rows), options)
    if not options.value_columns:
        if value_columns.first_is_an_id(columns, chosen, likely, sample):
            likely.remove(chosen.pop(0))
        if parts_column is None and row_periods.are_years(sample, layout.column):
            chosen = value_columns.without_summaries(account, chosen)
    continental = heading(headers[layout.column]) in vocabulary.CONTINENTAL_PERIODS
    parsed = numbers.parse([columns[n] for n in chosen], options, sheet, continental)

    periods, kept = row_periods.of_rows(sheet, layout, columns, parts_column, parsed.values, options)
    if kept is not None:
        columns = [column.take(kept) for column in columns]
        parsed = parsed.take(kept)

    def place(row: int) -> str:
        return sheet.place(layout.first_row + int(row if kept is None else kept[row]))

    grid.refuse_bad_cells(parsed, [columns[n] for n in chosen], [headers[n] for n in chosen], place)
    unchosen = likely.difference(chosen)
    spare = {n for n in unchosen if columns[n].numbers is not None or value_columns.mostly_numbers(columns[n])}
    if spare and len(chosen) == 1 and heading(headers[chosen[0]]) in vocabulary.VALUES:
        # Beside a column called `value`, numbers can be codes; they count only if rows need them.
        spare = set() if _repeats(periods, columns, set(free) - spare - {*chosen}) else spare
    dotted = {n for n in unchosen - spare if not any(map(str.isalnum, "".join(map(text_of, columns[n].cells))))}
    used = {layout.column, parts_column, *chosen, *spare, *dotted}
    others = {n: column for n, column in enumerate(columns) if n not in used}
    flags = {n for n, column in others.items() if n > min(chosen) and value_columns.holds_flags(column, headers[n])}
    moments = periods.ordinal
    if periods.frequency.min() != periods.frequency.max():
        moments = periods.ordinal.astype(np.int64) * 400 + periods.frequency
    dimensions, label_of = labels.row_dimensions(headers, others, moments, options, notes, flags)
    rows = labels.row_axis(dimensions, label_of, parsed.values, place)
    for n in (n for n in others if heading(headers[n]) == vocabulary.VINTAGE):
        notes += _keep_latest(parsed, [rows.groups, moments], others[n])
    dates.infer_frequencies(periods, rows.groups, options, usual_frequency)
    rows.periods = periods
    parsed.forecast |= labels.marked_forecasts(headers, others, periods, across=False)

    across = _columns(header_rows, headers, chosen, layout, main, periods, parsed)
    tidy = [dimension.name for dimension in dimensions] == ["series"]
    title = "" if tidy else labels.title_of(sheet.head[: header_numbers[0] if header_numbers else layout.first_row])
    if not (rows.parts or across.parts) and header_rows and headers[chosen[0]] is None and title:
        across.parts = [Part("indicator", *[np.array([title], dtype=object)] * 2)]
    named = [
        layout.column,
        layout.column if parts_column is None else parts_column,
        *(each.column for each in dimensions),
    ]
    notes += account.notes(chosen, parsed, named, kept, range(layout.first_row))
    titles = [text_of(headers[n]) or str(n + 1) for n in sorted({*others, *spare})]
    shape = "years by months or quarters" if across.periods else "long" if dimensions else "periods down"
    return Grid(shape, rows, across, parsed, place, title, notes + periods.notes + parsed.notes, titles)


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
            # A block of descriptions that ends in ids may have gaps.
            ends_in_ids = heading(head[found[-1]][layout.column]) in vocabulary.SERIES_IDS
            if not (ends_in_ids or _awaits_groups(head[found[0]])):
                break
    return found if layout.header_row is None or layout.header_row in found else [layout.header_row]


def _awaits_groups(row: list[Cell]) -> bool:
    """Whether the same headings come over and over, so that what tells them apart must stand further up."""
    cells = [cell for cell in row if cell is not None]
    return len(cells) > 1 and 2 * len(set(cells)) <= len(cells) + 1


def _headers(header_rows: Rows, main: int | None, width: int) -> list[Cell]:
    ordered = header_rows if main is None else [header_rows[main], *header_rows]
    return [next((row[n] for row in ordered if row[n] is not None), None) for n in range(width)]


def _keep_latest(parsed: numbers.Numbers, cells: list[Array], released: Column) -> list[str]:
    """Of a table with every release of each value."""
    own, cell = released.coded(), group(cells, len(released))
    order = np.lexsort((np.argsort(np.argsort([text_of(each) for each in own.cells]))[own.codes], cell))
    superseded = order[~run_ends(cell[order])]
    parsed.values = parsed.values.copy()
    parsed.values[superseded] = np.nan
    return [f"left out {counted(len(superseded), 'value')} that later releases revise"] * bool(len(superseded))


def _repeats(periods: Periods, columns: list[Column], identifying: set[int]) -> bool:
    codes = [periods.ordinal, *(columns[n].coded().codes for n in identifying)]
    return bool(group(codes, len(codes[0])).max() + 1 < len(codes[0]))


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
    parts = row_periods.parts_of([headers[n] for n in chosen[:30]])
    if (
        all(parts)
        and len(chosen) < 30
        and sum(part.frequency != ANNUAL for part in parts if part) >= 4
        and (periods.frequency == ANNUAL).all()
    ):
        return Axis(np.zeros(len(chosen), dtype=int), [], Periods.of(parts).within(periods))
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
    return labels.column_axis(labels.with_rates_named(header_rows), chosen, layout.column, main)
