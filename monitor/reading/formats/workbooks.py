"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from monitor.errors import PathsurgeError
from monitor.reading import limits
from monitor.reading.sheet import Entry, Sheet

# A cell with something in it. One that only has a style closes at once.
_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>(?!</)')


def entries(data: bytes) -> list[Entry]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    def sheet(name: str) -> Sheet:
        with _opening():
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        return Sheet.of_rows(rows)

    with _opening():
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return [
        Entry(each.name, partial(sheet, each.name), each.visible != SheetVisibleEnum.Visible, is_sheet=True)
        for each in workbook.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet
    ]


@contextmanager
def _opening() -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the library is no `Exception`
        raise PathsurgeError(f"the workbook cannot be opened ({error}); save it again, without a password") from None


def check_extents(archive: zipfile.ZipFile) -> None:
    """One stray cell in a far corner would make the library allocate all that lies between."""
    for name in (name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)):
        cells = _CELL.findall(archive.read(name))
        letters = max({letters for letters, _ in cells}, key=lambda own: (len(own), own), default=b"")
        width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
        height = max(map(int, {row for _, row in cells}), default=0)
        if width * height > max(limits.SPARSE_CELLS, 20 * len(cells)):
            raise PathsurgeError(
                f"a sheet reaches to {letters.decode()}{height}, but has only {len(cells):,} cells; "
                "delete the stray cells far from its table"
            )
        limits.check_cells(height, width)
