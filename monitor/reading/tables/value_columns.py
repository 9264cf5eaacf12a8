"""Which columns of a table with periods down hold its values."""

import re
from collections import Counter

import numpy as np

from monitor.errors import PathsurgeError
from monitor.reading import vocabulary
from monitor.reading.cells.numbers import is_missing, looks_like_number
from monitor.reading.naming.dimensions import group
from monitor.reading.options import ReadOptions
from monitor.reading.sheet import Cell, Column, NoTable, Rows, text_of
from monitor.reading.tables import row_periods
from monitor.reading.tables.accounting import Account
from monitor.reading.tables.layout import column_index
from monitor.reading.vocabulary import heading

_ID = re.compile(r"\d+\+?")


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
    """Columns of numbers that stay the same through each series of a long table."""
    possible = [
        n
        for n in sorted(numeric)[:20]
        if (n < period_column and all(row[n] is not None for row in sample))
        or (
            all(text_of(row[n]).isdecimal() for row in sample)
            and any(re.match(r"0\d", text_of(row[n])) for row in sample)
        )
    ]
    if not possible or len(sample) < 3:
        return set()
    text = [n for n in range(len(sample[0])) if n not in numeric and n not in taken and n < period_column]
    named = [tuple(row[n] for n in text) for row in sample]
    # With no names beside them, codes are what keeps the periods from repeating.
    nameless = len(set(zip(named, (row[period_column] for row in sample), strict=True))) < len(sample)

    def is_code(n: int) -> bool:
        cells = [row[n] for row in sample]
        own = set(zip(named, cells, strict=True))
        return 2 * len(own) <= len(sample) and (len(own) == len(set(named)) or nameless)

    found = set(filter(is_code, possible))
    return found if found < numeric else set()


def holds_flags(column: Column, header: Cell) -> bool:
    cells = column.coded().cells
    return (
        len(cells) < 20
        and all(len(text_of(cell)) <= 1 for cell in cells)
        and not vocabulary.DIMENSION.search(heading(header))
    )


def _counts_rows(column: Column) -> bool:
    first = [text_of(column.cell(row)).rstrip(".") for row in range(min(len(column), 5))]
    counts = len(first) > 2 and first == [str(n + 1) for n in range(len(first))]
    return counts and len(np.unique(column.coded().codes)) > 0.6 * len(column)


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
        row = int(np.argmax(free[column].filled()))
        raise PathsurgeError(
            f"{account.sheet.place(account.first_row + row)} has more cells than the header; "
            "give every column a heading, and put quotes around cells that contain the separator"
        )
    if headed and len(numeric) > 1 and numeric[0] == 0 and (headers[0] is None or _counts_rows(free[0])):
        numeric = numeric[1:]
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


def first_is_an_id(columns: list[Column], chosen: list[int], numeric: set[int], sample: Rows) -> bool:
    """Whether the rows repeat without that column of whole numbers, and not with it, as in `year, firm, sales`."""
    if (
        len(chosen) < 2
        or len(columns) - len(numeric) > 20
        or not all(_ID.fullmatch(text_of(row[chosen[0]])) for row in sample)
    ):
        return False
    size, ids = len(columns[0]), columns[chosen[0]].coded().codes
    others = group([column.coded().codes for n, column in enumerate(columns) if n not in numeric], size)
    without, alone, both = (int(group(codes, size).max()) + 1 for codes in ([others], [ids], [others, ids]))
    return both == size and max(without, alone) <= 0.6 * size


def without_summaries(account: Account, chosen: list[int]) -> list[int]:
    """Beside a year's months or quarters may stand its own figure; any other column only sums them up."""
    headers = [account.headers[n] for n in chosen[:40]]
    parts = dict(zip(chosen, row_periods.within_years(headers), strict=False))
    frequencies = Counter(part.frequency for part in set(parts.values()) if part)
    if len(chosen) > 40 or not any(count == frequency > 2 for frequency, count in frequencies.items()):
        return chosen
    years = [n for n in chosen if account.headers[n] and vocabulary.WHOLE_YEAR.fullmatch(text_of(account.headers[n]))]
    rest = [n for n in chosen if not parts[n] and n not in years[:1]]
    account.reasons |= dict.fromkeys(rest, "they are no month or quarter; see --value-column")
    return [n for n in chosen if n not in rest]
