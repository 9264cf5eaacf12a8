"""Which columns of a table with periods down hold its values."""

import re

import numpy as np

from monitor.errors import PathsurgeError
from monitor.sources import vocabulary
from monitor.sources.cells.numbers import is_missing, looks_like_number
from monitor.sources.options import ReadOptions
from monitor.sources.sheet import Cell, Column, NoTable, Rows, text_of
from monitor.sources.tables.accounting import Account
from monitor.sources.tables.layout import column_index
from monitor.sources.vocabulary import heading


def may_hold_values(header: Cell, sample: list[Cell]) -> bool:
    name = heading(header)
    if name in vocabulary.VALUES:
        return name != "value" or _numeric(sample) or all(map(is_missing, sample)) or len(set(sample)) * 2 > len(sample)
    described = len(name.split()) <= 3 and (vocabulary.is_code(name) or vocabulary.is_attribute(name))
    described |= (
        name in ("series", *vocabulary.LAST_ACTUAL) or "__original" in text_of(header) or name.startswith("unnamed")
    )
    return (not described or name == "data") and (
        _numeric(sample) or (all(map(is_missing, sample)) and name != "country")
    )


def _numeric(cells: list[Cell]) -> bool:
    if len(cells) > 8 and all(map(looks_like_number, cells[:: len(cells) // 8])):
        return True
    present = [cell for cell in cells if not is_missing(cell)]
    texts = [text_of(cell) for cell in present if not looks_like_number(cell)]
    # A series may be withheld, as `W`, in most years.
    marks = len(set(texts)) == 1 and any(len(text_of(cell)) > 2 for cell in present if looks_like_number(cell))
    marks = marks and (len(texts[0]) <= 2 or len(set(present)) > 10)
    return len(texts) < len(present) and (2 * len(texts) <= len(present) or marks)


def mostly_numbers(column: Column) -> bool:
    return not np.isnan(column.numbers).all() if column.numbers is not None else _numeric(column.cells[:500])


def codes(sample: Rows, numeric: set[int], period_column: int, taken: set[int | None]) -> set[int]:
    """Columns of whole numbers that stay the same through each series of a long table."""
    whole = [
        n
        for n in sorted(numeric)[:20]
        if all(text_of(row[n]).isdecimal() for row in sample)
        and (n < period_column or any(re.match(r"0\d", text_of(row[n])) for row in sample))
    ]
    if not whole or len(sample) < 3:
        return set()
    text = [n for n in range(len(sample[0])) if n not in numeric and n not in taken and n < period_column]
    named = [tuple(row[n] for n in text) for row in sample]
    # With no names beside them, codes are what keeps the periods from repeating.
    nameless = len(set(zip(named, (row[period_column] for row in sample), strict=True))) < len(sample)

    def is_code(n: int) -> bool:
        cells = [row[n] for row in sample]
        own = set(zip(named, cells, strict=True))
        return 2 * len(own) <= len(sample) and (len(own) == len(set(named)) or nameless)

    found = set(filter(is_code, whole))
    return found if found < numeric else set()


def holds_flags(column: Column, header: Cell) -> bool:
    cells = column.coded().cells
    return (
        len(cells) < 20
        and all(len(text_of(cell)) <= 1 for cell in cells)
        and not vocabulary.DIMENSION.search(heading(header))
    )


def choose(
    account: Account, free: dict[int, Column], likely: set[int], headed: bool, options: ReadOptions
) -> list[int]:
    headers = account.headers
    if options.value_columns:
        account.reasons |= dict.fromkeys(likely, "--value-column does not name them")
        return [column_index(headers, name) for name in options.value_columns]
    numeric = [n for n in sorted(likely) if mostly_numbers(free[n])]
    last_headed = max((n for n, header in enumerate(headers) if header is not None), default=len(headers))
    for column in (n for n in numeric if n > last_headed and len(numeric) > 1):
        row = int(np.argmax(free[column].where(lambda cell: cell is not None)))
        raise PathsurgeError(
            f"{account.sheet.place(account.first_row + row)} has more cells than the header; "
            "give every column a heading, and put quotes around cells that contain the separator"
        )
    if headed and len(numeric) > 1 and headers[0] is None and numeric[0] == 0:
        numeric = numeric[1:]  # row numbers
    names = {n: heading(headers[n]) for n in sorted(likely)}
    named = [n for wanted in vocabulary.VALUES for n, name in names.items() if name == wanted]
    has_text = any(headers[n] is not None for n in free.keys() - numeric) or options.series_columns
    if named and (has_text or len(numeric) < 2) and names[named[0]] != "y":
        if names[named[0]] != "obs value":
            account.reasons |= dict.fromkeys(numeric, f"the values are in '{headers[named[0]]}'; see --value-column")
        return named[:1]
    if chosen := numeric or [n for n in names if headers[n] is not None]:
        return chosen
    raise NoTable("found periods, but no column of numbers beside them; export or download it again")
