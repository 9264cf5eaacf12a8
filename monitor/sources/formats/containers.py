"""What a file is, by its content, and the sheets or members inside it."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd

from monitor.errors import PathsurgeError
from monitor.sources import limits
from monitor.sources.formats import delimited, encoding, json_tables
from monitor.sources.options import ReadOptions
from monitor.sources.sheet import NoTable, Sheet

GZIP, ZIP, OLD_EXCEL, PARQUET = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"
_UNREAD = {b"%PDF": "a PDF", b"SQLite format": "a database", b"\x89PNG": "a picture", b"7z\xbc": "a 7z archive"}


@dataclass
class Entry:
    """A sheet of a workbook or a member of an archive; a plain file is one entry without a name."""

    name: str
    open: Callable[[], Sheet]
    hidden: bool = False
    is_sheet: bool = False


def large_text_file(path: Path, options: ReadOptions) -> Sheet | None:
    """A sheet that reads straight from disk, if this is a large file of delimited UTF-8 text."""
    if options.encoding or not path.is_file() or path.stat().st_size <= delimited.LARGE:
        return None
    with path.open("rb") as file:
        start = file.read(delimited.HEAD_BYTES)
    head = start.decode("utf-8-sig", "replace")
    plain = "\ufffd" not in head[:-4] and "\0" not in head and "\n" in head and head.lstrip()[:1] not in "<`"
    return delimited.from_large_file(head, path, options) if plain and not json_tables.looks_like_json(head) else None


def entries(data: bytes, options: ReadOptions, depth: int = 0) -> list[Entry]:
    if data.startswith((GZIP, ZIP)) and depth > limits.ARCHIVES_DEEP:
        raise PathsurgeError("archives are nested too deep; unpack it and give the data file itself")
    try:
        if data.startswith(GZIP):
            return entries(_unpacked(gzip.GzipFile(fileobj=io.BytesIO(data))), options, depth + 1)
        if data.startswith(ZIP):
            return _archive(data, options, depth)
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError) as error:
        raise PathsurgeError(f"the archive cannot be unpacked ({error}); download it again") from None
    if data.startswith(OLD_EXCEL):
        return _workbook(data)
    return [Entry("", partial(_parquet if data.startswith(PARQUET) else _text, data, options))]


def _unpacked(stream: io.BufferedIOBase) -> bytes:
    pieces, size = [], 0
    while piece := stream.read(1 << 24):
        pieces.append(piece)
        limits.check_size(size := size + len(piece), limits.UNPACKED_BYTES, "the unpacked size")
    return b"".join(pieces)


def _archive(data: bytes, options: ReadOptions, depth: int) -> list[Entry]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = [each for each in archive.infolist() if not each.is_dir() and "__MACOSX" not in each.filename]
    limits.check_size(sum(each.file_size for each in members), limits.UNPACKED_BYTES, "the unpacked size")
    names = {each.filename for each in members}
    if any(name.startswith("xl/") for name in names) or {"mimetype", "content.xml"} <= names:
        for name in (name for name in names if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)):
            _check_extent(archive.read(name))
        return _workbook(data)
    found = []
    data_members = [each for each in members if "metadata" not in each.filename.lower()] or members
    for member in sorted(members, key=lambda each: -each.file_size):
        for inner in entries(archive.read(member), options, depth + 1):
            hidden = inner.hidden or member not in data_members
            found.append(Entry(inner.name or member.filename, inner.open, hidden, inner.is_sheet))
    return found


def _check_extent(sheet: bytes) -> None:
    """One stray cell in a far corner would make the workbook reader allocate all that lies between."""
    letters = max(set(re.findall(rb'<c r="([A-Z]{1,3})', sheet)), key=lambda name: (len(name), name), default=b"")
    last_row = re.match(rb'<c r="[A-Z]+(\d+)', sheet[sheet.rfind(b'<c r="') :])
    width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
    limits.check_cells(int(last_row[1]) if last_row else 0, width)


def _workbook(data: bytes) -> list[Entry]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    def broken(error: Exception) -> PathsurgeError:
        return PathsurgeError(f"the workbook cannot be opened ({error}); save it again, without a password")

    def sheet(name: str) -> Sheet:
        try:
            return Sheet.of_rows(workbook.get_sheet_by_name(name).to_python(skip_empty_area=False))
        except CalamineError as error:
            raise broken(error) from None

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except CalamineError as error:
        raise broken(error) from None
    return [
        Entry(each.name, partial(sheet, each.name), each.visible != SheetVisibleEnum.Visible, is_sheet=True)
        for each in workbook.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet
    ]


def _parquet(data: bytes, options: ReadOptions) -> Sheet:
    try:
        from pyarrow import ArrowException, parquet
    except ImportError:
        raise PathsurgeError("Parquet needs pyarrow; install pathsurge with its 'parquet' extra") from None
    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        limits.check_cells(file.metadata.num_rows, file.metadata.num_columns)
        frame: pd.DataFrame = file.read().to_pandas()
    except (ArrowException, OSError) as error:
        raise PathsurgeError(f"the Parquet file is broken ({error}); write it again") from None
    counted_rows = frame.index.name is None and frame.index.equals(pd.RangeIndex(len(frame)))
    return Sheet.of_frame(frame if counted_rows else frame.reset_index())


def _text(data: bytes, options: ReadOptions) -> Sheet:
    for mark, what in _UNREAD.items():
        if data.startswith(mark):
            raise NoTable(f"this is {what}, not a table; give a CSV, Excel or JSON file")
    text, notes = encoding.decode(data, options.encoding)
    if not text or text.isspace():
        raise NoTable("the file is empty; export or download it again")
    if re.match(r"\s*<(\?xml|!doctype|html|head|body|table|\w+:\w+)", text[:200], re.IGNORECASE):
        said = " ".join(re.sub(r"<[^>]*>", " ", text[:5000]).split())[:160]
        raise NoTable(f"this is a web page or XML, not a table ('{said}'); download the CSV or Excel version")
    sheet = (
        json_tables.to_sheet(json_tables.parse(text))
        if json_tables.looks_like_json(text)
        else delimited.from_text(text, options)
    )
    sheet.notes += notes
    return sheet
