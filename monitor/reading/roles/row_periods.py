"""Give each row its period, in a table with periods down. A year may be written once for several rows."""

from collections.abc import Callable

import numpy as np

from monitor.reading import vocabulary
from monitor.reading.cells import dates, spellings
from monitor.reading.cells import parts as year_parts
from monitor.reading.cells.dates import UNREADABLE, Periods
from monitor.reading.finding import time_columns
from monitor.reading.finding.table import DownTable
from monitor.reading.options import ReadOptions
from monitor.reading.sheet import Cell, Column, text_of
from monitor.series.arrays import Array
from monitor.series.periods import ANNUAL

# Periods are merged over their rows if this share of them have an empty cell under them.
_LEAST_SHARE_MERGED = 0.8
# In place of a frequency, this marks a row whose month is not understood.
_OTHER_STRETCH = -1
# Longer text is a note, though it starts with a year.
_LONGEST_WORDED_PERIOD = 30


def of_rows(table: DownTable, has_value: Callable[[], Array], options: ReadOptions) -> Periods:
    """Return the period of each row of the body, which is `UNREADABLE` where it has none."""
    column = table.columns[table.layout.column].coded()
    distinct = dates.parse(_despite_words(column.cells), options, table.headers[table.layout.column])
    written = distinct.take(column.codes)
    if table.companion is None and written.frequency.all():
        return written
    parts = Periods.of(year_parts.within_years(column.cells)).take(column.codes)
    if table.companion is not None:
        written, parts = _with_companion(table, table.companion, written, parts, options)
    elif not parts.frequency.any():
        return _filled_down(written, column, has_value()) if _is_merged(column, has_value()) else written
    return _completed(written, parts, has_value())


def _despite_words(cells: list[Cell]) -> list[Cell]:
    """Read `2023 prelimnary` as 2023, if it stands among plain years and no other row is that year."""
    worded = {}
    for cell in cells:
        if isinstance(cell, str) and len(cell) < _LONGEST_WORDED_PERIOD and not spellings.could_be_period(cell):
            found = spellings.within_heading(cell)
            if found:
                worded[cell] = found
    texts = set(map(text_of, cells))
    are_few = sum(len(text) == len("yyyy") for text in texts) > len(worded)
    are_all_alike = len(worded) > 1 and len({found.words for found in worded.values()}) == 1
    if not (are_few or are_all_alike):
        return cells
    plain: dict[Cell, Cell] = {}
    for cell, (period, words) in worded.items():
        changes_its_meaning = vocabulary.means_part_of_a_year(words) or vocabulary.DERIVED.search(words)
        if cell.startswith(period) and period not in texts and not changes_its_meaning:
            plain[cell] = period
    return [plain.get(cell, cell) for cell in cells]


def _either(first: Periods, second: Periods) -> Periods:
    """Take each row's period from the first, or else from the second."""
    is_read = first.frequency != UNREADABLE
    ordinal = np.where(is_read, first.ordinal, second.ordinal)
    return Periods(ordinal, np.where(is_read, first.frequency, second.frequency), first.notes + second.notes)


def _with_companion(
    table: DownTable, companion: int, written: Periods, parts: Periods, options: ReadOptions
) -> tuple[Periods, Periods]:
    """Add the years and the parts in the second column of time to those in the first."""
    column = table.columns[companion].coded()
    header = time_columns.parts_heading(table.heading_cells, companion)
    years = dates.parse([cell if time_columns.is_year(cell) else None for cell in column.cells], options)
    more_parts = Periods.of(year_parts.parts_of(column.cells, header, may_be_counted=True)).take(column.codes)
    # An empty cell or a `Total` stands for the whole year, but not in a row that is about something else.
    has_other_text = table.columns[table.layout.column].filled() & (written.frequency == UNREADABLE)
    more_parts.frequency[has_other_text & (more_parts.frequency == ANNUAL)] = UNREADABLE
    if not parts.frequency.any():
        # Among months, a year beside other text, such as `Jan-Sep`, does not stand for the whole year.
        has_no_year = years.frequency[column.codes] == UNREADABLE
        more_parts.frequency[has_no_year & (more_parts.frequency == UNREADABLE)] = _OTHER_STRETCH
    return _either(written, years.take(column.codes)), _either(parts, more_parts)


def _is_merged(column: Column, has_value: Array) -> bool:
    """Say whether each period is written once for its several rows."""
    is_written = column.filled()[has_value]
    if is_written.sum() < 2 or not is_written[0]:
        return False
    return bool((is_written[:-1] & ~is_written[1:]).sum() >= _LEAST_SHARE_MERGED * is_written.sum())


def _last_row_where(holds: Array) -> Array:
    """Return for each row the last one up to it for which this holds, or else the first row."""
    return np.maximum.accumulate(np.where(holds, np.arange(len(holds)), 0))


def _filled_down(written: Periods, column: Column, has_value: Array) -> Periods:
    is_written = column.filled()
    periods = written.take(_last_row_where(is_written))
    periods.frequency[~is_written & ~has_value] = UNREADABLE
    return periods


def _completed(written: Periods, parts: Periods, has_value: Array) -> Periods:
    """Join each month or quarter to its year. A year without values only heads its months."""
    has_year = written.frequency != UNREADABLE
    is_shorter = parts.frequency > ANNUAL
    source = _last_row_where(has_year)
    if (is_shorter & has_value & ~has_year[source]).any():
        source = _years_within_or_after(has_year, parts)
    years = Periods(written.years, has_year.astype(np.int16), written.notes).take(source)
    joined = years.completed(parts)

    is_finer_already = has_year & (written.frequency != ANNUAL)
    stands_alone = is_finer_already | (parts.frequency == UNREADABLE)
    ordinal = np.where(stands_alone, written.ordinal, joined.ordinal)
    frequency = np.where(stands_alone, written.frequency, np.maximum(joined.frequency, UNREADABLE))
    frequency[(frequency == ANNUAL) & ~has_value] = UNREADABLE
    return Periods(ordinal.astype(np.int32), frequency.astype(np.int16), years.notes)


def _years_within_or_after(has_year: Array, parts: Periods) -> Array:
    """Find each row's year where it is written beside a middle month, or under the last one."""
    rows = np.flatnonzero(parts.frequency == parts.frequency.max())
    steps = np.diff(parts.ordinal[rows])
    direction = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
    starts = rows[np.append(True, steps * direction <= 0)]
    source = np.arange(len(has_year))
    for start, stop in zip(starts, [*starts[1:], len(has_year)], strict=True):
        written_at = start + np.flatnonzero(has_year[start:stop])
        if len(written_at):
            source[start:stop] = np.where(has_year[start:stop], source[start:stop], written_at[0])
    return source
