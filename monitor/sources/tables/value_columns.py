"""Which columns of a table with periods down hold its values."""

import numpy as np

from monitor.errors import PathsurgeError
from monitor.sources import vocabulary
from monitor.sources.cells.numbers import is_missing, looks_like_number
from monitor.sources.options import ReadOptions
from monitor.sources.sheet import Cell, Column, NoTable, Sheet, text_of
from monitor.sources.tables.layout import Down, column_index
from monitor.sources.vocabulary import heading


def may_hold_values(header: Cell, sample: list[Cell]) -> bool:
    name = heading(header)
    if name in vocabulary.VALUES:
        return name != "value" or _numeric(sample) or all(map(is_missing, sample)) or len(set(sample)) * 2 > len(sample)
    described = len(name.split()) <= 3 and (vocabulary.is_code(name) or vocabulary.is_attribute(name))
    described |= (
        name in ("series", vocabulary.ESTIMATES_AFTER) or "__original" in text_of(header) or name.startswith("unnamed")
    )
    return (not described or name == "data") and (
        _numeric(sample) or (all(map(is_missing, sample)) and name != "country")
    )


def _numeric(cells: list[Cell]) -> bool:
    present = [cell for cell in cells if not is_missing(cell)]
    return bool(present) and 2 * sum(map(looks_like_number, present)) >= len(present)


def mostly_numbers(column: Column) -> bool:
    return not np.isnan(column.numbers).all() if column.numbers is not None else _numeric(column.cells[:500])


def choose(
    headers: list[Cell],
    free: dict[int, Column],
    likely: set[int],
    headed: bool,
    options: ReadOptions,
    sheet: Sheet,
    layout: Down,
) -> tuple[list[int], list[str]]:
    if options.value_columns:
        return [column_index(headers, name) for name in options.value_columns], []
    numeric = [n for n in sorted(likely) if mostly_numbers(free[n])]
    last_headed = max((n for n, header in enumerate(headers) if header is not None), default=len(headers))
    for column in (n for n in numeric if n > last_headed):
        row = int(np.argmax(free[column].where(lambda cell: cell is not None)))
        raise PathsurgeError(
            f"{sheet.place(layout.first_row + row)} has more cells than the header; "
            "give every column a heading, and put quotes around cells that contain the separator"
        )
    if headed and len(numeric) > 1 and headers[0] is None and numeric[0] == 0:
        numeric = numeric[1:]  # row numbers
    names = {n: heading(headers[n]) for n in sorted(likely)}
    named = [n for wanted in vocabulary.VALUES for n, name in names.items() if name == wanted]
    has_text = any(headers[n] is not None for n in free.keys() - numeric) or options.series_columns
    if named and (has_text or len(numeric) < 2) and names[named[0]] != "y":
        unread = [text_of(headers[n]) for n in numeric if n != named[0] and names[named[0]] != "obs value"]
        return named[:1], [
            f"took values from '{headers[named[0]]}', not from {', '.join(unread)}; see --value-column"
        ] * bool(unread)
    if chosen := numeric or [n for n in names if headers[n] is not None]:
        return chosen, []
    raise NoTable("found periods, but no column of numbers beside them; name it with --value-column")
