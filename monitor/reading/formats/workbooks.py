"""Read Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from monitor.errors import PathsurgeError
from monitor.reading import limits
from monitor.reading.sheet import Entry, Sheet

_WORKSHEET_MEMBER = re.compile(r"xl/worksheets/[^/]+\.xml")
# The column and row of a cell with something in it: `<c r="B7">`. One that only has a style closes at once.
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>(?!</)')
# A sheet is nearly all empty if its extent is more than this many times its filled cells.
_MOST_EXTENT_PER_CELL = 20


def entries(data: bytes) -> list[Entry]:
    """List a workbook's worksheets, each of which is parsed only when it is opened."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _explaining_failures():
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def open_sheet(name: str) -> Sheet:
        with _explaining_failures():
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        return Sheet.of_rows(rows)

    found = []
    for sheet in workbook.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet:
            hidden = sheet.visible != SheetVisibleEnum.Visible
            found.append(Entry(sheet.name, partial(open_sheet, sheet.name), hidden, is_sheet=True))
    return found


@contextmanager
def _explaining_failures() -> Iterator[None]:
    """Turn any failure of the library into an error that names a remedy."""
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the library is no `Exception`
        raise PathsurgeError(f"the workbook cannot be opened ({error}); save it again, without a password") from None


def check_extents(archive: zipfile.ZipFile) -> None:
    """Refuse a workbook whose sheets reach too far.

    One stray cell in a far corner would make the library allocate all that lies between.
    """
    for name in archive.namelist():
        if _WORKSHEET_MEMBER.fullmatch(name):
            _check_extent(archive.read(name))


def _check_extent(worksheet: bytes) -> None:
    cells = _FILLED_CELL.findall(worksheet)
    columns = {column for column, _ in cells}
    rows = {row for _, row in cells}
    last_column = max(columns, key=_column_number, default=b"")
    width = _column_number(last_column)
    height = max(map(int, rows), default=0)
    if width * height > max(limits.SPARSE_CELLS, _MOST_EXTENT_PER_CELL * len(cells)):
        raise PathsurgeError(
            f"a sheet reaches to {last_column.decode()}{height}, but has only {len(cells):,} cells; "
            "delete the stray cells far from its table"
        )
    limits.check_cells(height, width)


def _column_number(letters: bytes) -> int:
    """Turn a column's letters into its number: `A` is 1, and `AA` is 27."""
    number = 0
    for letter in letters:
        number = 26 * number + (letter - ord("A") + 1)
    return number
