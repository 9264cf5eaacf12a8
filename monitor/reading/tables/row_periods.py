"""The period of each row, in a table with periods down."""

import re

import numpy as np

from monitor.reading import vocabulary
from monitor.reading.cells import dates, spellings
from monitor.reading.cells.dates import UNREADABLE, Periods
from monitor.reading.cells.numbers import looks_like_number
from monitor.reading.options import ReadOptions
from monitor.reading.sheet import Cell, Column, NoTable, Rows, Sheet, text_of
from monitor.reading.tables import grid
from monitor.reading.tables.layout import Down
from monitor.reading.vocabulary import heading
from monitor.series.arrays import Array
from monitor.series.periods import ANNUAL, ROMAN_MONTHS, Period, fiscal_year, part_of_year

_SPAN_OR_WORDS = re.compile(r".*([^\W\d]{3}|%|\d{4} ?[-–] ?\d\d).*")


def parts_of(cells: list[Cell], header: Cell = None) -> list[Period | None]:
    """Each as a month or a quarter, or the whole year. `II` is a quarter, unless the numerals go on past `IV`."""
    texts = [text_of(cell).lower().rstrip(".") for cell in cells]
    if {"v", "vi"} <= set(texts):
        cells = [f"m{ROMAN_MONTHS.index(text) + 1}" if text in ROMAN_MONTHS else text for text in texts]
    return [_part(cell, header) for cell in cells]


def _part(cell: Cell, header: Cell) -> Period | None:
    if (text := text_of(cell)).isdecimal():
        name = heading(header)
        text = "m" * (name in vocabulary.MONTH_NUMBERS) + "q" * (name in vocabulary.QUARTER_NUMBERS) + text
    return Period(0, ANNUAL) if vocabulary.WHOLE_YEAR.fullmatch(text) else part_of_year(text.rstrip("* "))


def within_years(cells: list[Cell]) -> list[Period | None]:
    return [part if part and part.frequency != ANNUAL else None for part in parts_of(cells)]


def names_parts(header: Cell) -> bool:
    return heading(header) in ("", *vocabulary.PERIODS)


def holds_parts(header: Cell, cells: list[Cell]) -> bool:
    if not any(_part(cell, header) for cell in cells[:6] if cell):
        return False
    parts = parts_of(cells, header)
    within = sum(each is not None and each.frequency != ANNUAL for each in parts)
    named = heading(header) in vocabulary.PERIODS or len({each for each in parts if each}) >= 4
    return within >= 0.6 * len(cells) and named


def are_years(sample: Rows, column: int) -> bool:
    texts = {text_of(row[column]).rstrip("*") for row in sample}
    return all(len(text) in (0, 4) for text in texts) or all(map(fiscal_year, texts - {""}))


def parts_column(headers: list[Cell], sample: Rows, period_column: int) -> int | None:
    """A column of months or quarters that completes a column of years."""
    if not are_years(sample, period_column):
        return None
    columns = (n for n in range(min(len(headers), 40)) if n != period_column)
    repeated = 3 * len({row[period_column] for row in sample}) <= len(sample)
    for n in columns:
        cells = [row[n] for row in sample]
        if holds_parts(_counted_as(headers[n], cells) if repeated else headers[n], cells):
            return n
    return None


def _counted_as(header: Cell, cells: list[Cell]) -> Cell:
    """Beside years, a `period` from 1 to 4 is a quarter, and one from 1 to 12 a month."""
    numbers = {text_of(cell).lstrip("0") for cell in cells} - {""}
    for name, count in (("quarter", 4), ("month", 12)):
        named = heading(header) in ("", "period") or name in heading(header).split()
        if named and numbers == {str(n + 1) for n in range(count)}:
            return name
    return header


def of_rows(
    sheet: Sheet, layout: Down, columns: list[Column], parts: int | None, values: Array, options: ReadOptions
) -> tuple[Periods, Array | None]:
    """The periods of the rows that have one, and those rows unless it is all of them."""
    column = columns[layout.column].coded()
    distinct = dates.parse(_despite_words(column.cells), options)
    periods = distinct.take(column.codes)

    def valued() -> Array:
        return np.asarray(np.isfinite(values).any(axis=1))

    if parts is not None:
        header = None if layout.header_row is None else sheet.head[layout.header_row][parts]
        periods = _filled_down(periods, column).completed(_parts(columns[parts].coded(), header))
        periods.frequency[columns[parts].where(lambda cell: cell is None) & ~valued()] = UNREADABLE
    elif (unread := distinct.frequency == UNREADABLE).any() and any(
        part_of_year(text_of(column.cells[code])) for code in np.flatnonzero(unread)[:50]
    ):
        periods = _with_carried_years(periods, column, valued())
    elif unread.any() and _is_merged(column, valued()):
        periods = _filled_down(periods, column)
        periods.frequency[column.where(lambda cell: cell is None) & ~valued()] = UNREADABLE
    kept = None
    if not periods.frequency.all():
        at_fault = column if parts is None else columns[parts]
        kept = _without_notes(sheet, layout, columns, periods, valued(), at_fault)
        periods, distinct = periods.take(kept), distinct.take(np.unique(column.codes[kept]))
    years = periods.years if len(distinct.ordinal) > 1 and grid.has_lonely_year(distinct) else None
    if years is not None:
        row = int(np.argmax(years) if kept is None else kept[np.argmax(years)])
        grid.refuse_lonely_year(distinct, lambda _: sheet.place(layout.first_row + row))
    return periods, kept


def _despite_words(cells: list[Cell]) -> list[Cell]:
    """`2023 prelimnary` among years is 2023, if no other row is."""
    years = {text_of(cell) for cell in cells}
    worded = {
        cell: own
        for cell in cells
        if isinstance(cell, str)
        and len(cell) < 30
        and not spellings.could_be_period(cell)
        and (own := spellings.within_heading(cell))
    }
    words = [own[1] for own in worded.values()]
    plain = sum(len(text) == 4 for text in years) > len(worded) or len(set(words)) == 1 < len(words)
    return [
        own[0]
        if plain
        and (own := worded.get(text_of(cell)))
        and own[0] not in years
        and text_of(cell).startswith(own[0])
        and not (vocabulary.PART_OF_A_YEAR.search(own[1]) or vocabulary.DERIVED.search(own[1]))
        else cell
        for cell in cells
    ]


def _parts(column: Column, header: Cell) -> Periods:
    return Periods.of(parts_of(column.cells, _counted_as(header, column.cells))).take(column.codes)


def _is_merged(column: Column, valued: Array) -> bool:
    """Whether each period is written once for its several rows. Then most of them have blanks after them."""
    written = column.filled()[valued]
    return bool(written.sum() > 1 and written[0] and (written[:-1] & ~written[1:]).sum() >= 0.8 * written.sum())


def _filled_down(periods: Periods, column: Column) -> Periods:
    written = column.filled()
    return periods.take(np.maximum.accumulate(np.arange(len(written)) * written))


def _with_carried_years(periods: Periods, column: Column, valued: Array) -> Periods:
    """A month or quarter alone is of the year that was last written. A year without values only heads them."""
    parts = Periods.of(within_years(column.cells)).take(column.codes)
    dated = periods.frequency != UNREADABLE
    last = np.maximum.accumulate(np.arange(len(dated)) * dated)
    alone = ~dated & (parts.frequency != UNREADABLE) & dated[last]
    ordinal = np.where(alone, periods.years[last] * parts.frequency + parts.ordinal, periods.ordinal)
    frequency = np.where(alone, parts.frequency, periods.frequency * (valued | (periods.frequency != ANNUAL)))
    return Periods(ordinal.astype(np.int32), frequency.astype(np.int16), periods.notes)


def _without_notes(
    sheet: Sheet, layout: Down, columns: list[Column], periods: Periods, valued: Array, parts: Column
) -> Array:
    """A row with a value and no period is refused, unless it is plainly a total, a rate or a footnote."""
    column, dated = columns[layout.column], periods.frequency != UNREADABLE
    unread = np.flatnonzero(~dated)
    # Whatever follows the first such row after the last value is a footer, though it may have dates or numbers.
    last = int(np.flatnonzero(dated & valued).max(initial=-1))
    footer = int(unread[unread > last].min(initial=len(dated))) if last >= 0 else len(dated)
    rest, own = [each.take(unread) for each in columns], column.take(unread)
    totals = np.any([each.where(lambda cell: vocabulary.TOTAL.fullmatch(text_of(cell))) for each in rest], axis=0)
    rates = own.where(
        lambda cell: (
            vocabulary.DERIVED.search(text := text_of(cell))
            or vocabulary.PART_OF_A_YEAR.match(text[5:])
            or vocabulary.TOTAL.fullmatch(text.lstrip("0123456789-–/ "))
        )
    )
    blank = ~np.any([each.filled() for each in rest], axis=0)
    apart = np.maximum.accumulate((blank | ~valued[unread]) & (unread >= footer))
    few = (valued[unread] & (unread >= footer)).sum() <= max(3, dated.sum() // 4)
    worded = own.where(lambda cell: _SPAN_OR_WORDS.fullmatch(text_of(cell)) and not spellings.within_heading(cell))
    aside = (unread >= footer) & few & (apart | worded)
    mistyped = own.where(lambda cell: looks_like_number(cell) and not spellings.looks_like_period(cell))
    suspect = valued[unread] | (mistyped & (unread < footer))
    for row in unread[suspect & ~(totals | rates | aside)][:1]:
        cell = column.cell(row)
        raise grid.refuse_period(
            parts.cell(row) if spellings.could_be_period(cell) else cell, sheet.place(layout.first_row + int(row))
        )
    if not len(kept := np.flatnonzero(dated[:footer])):
        raise NoTable("the table has a header but no rows of data")
    return kept
