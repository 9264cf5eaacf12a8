"""What a file is, by its content, and the sheets or members inside it."""

import gzip
import io
import re
import struct
import warnings
import zipfile
import zlib
from functools import partial
from pathlib import Path

import pandas as pd

from monitor.errors import PathsurgeError
from monitor.reading import limits
from monitor.reading.formats import cubes, delimited, encoding, json_tables, markup, workbooks
from monitor.reading.options import ReadOptions
from monitor.reading.sheet import Entry, NoTable, Sheet

GZIP, ZIP, OLD_EXCEL, PARQUET = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"
_STATA = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00")
_UNREAD = {
    rb"%PDF": "a PDF",
    rb"SQLite format": "a SQLite database",
    rb".{4}Standard (Jet|ACE) DB": "an Access database",
    rb"\x89PNG|\xff\xd8\xff|GIF8": "a picture",
    rb"7z\xbc": "a 7z archive",
    rb"Rar!\x1a": "a RAR archive",
    rb"BZh\d1AY": "a bzip2 archive",
    rb"\xfd7zXZ": "an xz archive",
    rb"\x28\xb5\x2f\xfd": "a Zstandard archive",
    rb".{257}ustar": "a tar archive",
    rb"\$FL[23]": "an SPSS file",
    rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": "a SAS file",
    rb"RD[ABX][23]\n|X\n\x00\x00\x00[\x02\x03]": "an R data file",
    rb"ARROW1|FEA1": "an Arrow or Feather file",
    rb"\x89HDF|CDF[\x01\x02]": "an HDF5 or NetCDF file",
    rb"MATLAB \d": "a MATLAB file",
    rb"New MicroTSP Workfile|EViews File": "an EViews workfile",
    rb"\x80[\x02-\x05][\x95c}\]]": "a Python pickle",
    rb"\{\\rtf": "a text document",
}
_ZIPPED = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a presentation",
    "Index/Document.iwa": "an Apple Numbers file",
}


def large_text_file(path: Path, options: ReadOptions) -> Sheet | None:
    """A sheet that reads straight from disk, if this is a large file of delimited UTF-8 text."""
    if options.encoding or not path.is_file() or path.stat().st_size <= delimited.LARGE:
        return None
    with path.open("rb") as file:
        start = file.read(delimited.HEAD_BYTES)
    head = start.decode("utf-8-sig", "replace")
    plain = "\ufffd" not in head[:-4] and "\0" not in head and "\n" in head and head.lstrip()[:1] not in "<`"
    other = json_tables.looks_like_json(head) or cubes.looks_like_px(head + "\nDATA=") or head.startswith("%PDF")
    return delimited.from_large_file(head, path, options) if plain and not other else None


def entries(data: bytes, options: ReadOptions, depth: int = 0) -> list[Entry]:
    if data.startswith((GZIP, ZIP)) and depth > limits.ARCHIVES_DEEP:
        raise PathsurgeError("archives are nested too deep; unpack it and give the data file itself")
    try:
        if data.startswith(GZIP):
            return entries(_gunzipped(data), options, depth + 1)
        if data.startswith(ZIP):
            return _archive(data, options, depth)
    except PathsurgeError:
        raise
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError, ValueError, struct.error) as error:
        raise PathsurgeError(f"the archive cannot be unpacked ({error}); download it again") from None
    if data.startswith(OLD_EXCEL):
        return workbooks.entries(data)
    if data.startswith(PARQUET) or _STATA.match(data):
        return [Entry("", partial(_parquet if data.startswith(PARQUET) else _stata, data))]
    if markup.looks_like_markup(data[:1000].decode(encoding.marked(data) or "utf-8-sig", "ignore")):
        return _marked_up(data, options)
    return [Entry("", partial(_text, data, options))]


def _gunzipped(data: bytes) -> bytes:
    """Its size is found first, without keeping anything. The last four bytes give it, if it is under 4 GB."""
    size = 0
    with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
        declared = int.from_bytes(data[-4:], "little")
        limits.check_size(declared * (declared < 1100 * len(data)), limits.UNPACKED_BYTES, "the unpacked size")
        while piece := stream.read(1 << 20):
            limits.check_size(size := size + len(piece), limits.UNPACKED_BYTES, "the unpacked size")
    return gzip.decompress(data)


def _archive(data: bytes, options: ReadOptions, depth: int) -> list[Entry]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = [each for each in archive.infolist() if not each.is_dir() and "__MACOSX" not in each.filename]
    limits.check_size(sum(each.file_size for each in members), limits.UNPACKED_BYTES, "the unpacked size")
    names = {each.filename for each in members}
    if any(name.startswith("xl/") for name in names) or {"mimetype", "content.xml"} <= names:
        workbooks.check_extents(archive)
        return workbooks.entries(data)
    for name in names & _ZIPPED.keys():
        return [Entry("", partial(_refuse, _ZIPPED[name]))]
    found = []
    data_members = [each for each in members if "metadata" not in each.filename.lower()] or members
    for member in sorted(members, key=lambda each: -each.file_size):
        for inner in entries(archive.read(member), options, depth + 1):
            hidden = inner.hidden or member not in data_members
            found.append(Entry(inner.name or member.filename, inner.open, hidden, inner.is_sheet))
    return found


def _parquet(data: bytes) -> Sheet:
    try:
        from pyarrow import ArrowException, parquet
    except ImportError:
        raise PathsurgeError("Parquet needs pyarrow; install pathsurge with its 'parquet' extra") from None
    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        limits.check_cells(file.metadata.num_rows, file.metadata.num_columns)
        frame: pd.DataFrame = file.read().to_pandas()
    except (ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise PathsurgeError(f"the Parquet file is broken ({error}); write it again") from None
    counted_rows = frame.index.name is None and frame.index.equals(pd.RangeIndex(len(frame)))
    return Sheet.of_frame(frame if counted_rows else frame.reset_index())


def _stata(data: bytes) -> Sheet:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return Sheet.of_frame(pd.read_stata(io.BytesIO(data)))
    except Exception as error:  # pandas does not check what it reads
        raise PathsurgeError(f"the Stata file is broken ({type(error).__name__}); save it again") from None


def _refuse(what: str) -> Sheet:
    raise NoTable(f"this is {what}, which is not read; give its table as CSV or Excel")


def _marked_up(data: bytes, options: ReadOptions) -> list[Entry]:
    declared = re.search(
        rb"(?:encoding|charset)=[\"']?(windows-125\d|iso-8859-\d+|gbk|gb2312|shift_jis|euc-kr)",
        data[:2000],
        re.IGNORECASE,
    )
    text, notes = encoding.decode(data, options.encoding or (declared[1].decode() if declared else None))
    try:
        found = markup.sheets(text)
    except NoTable as error:
        return [Entry("", partial(_raise, error))]
    for sheet in found.values():
        sheet.notes += notes
    return [Entry(name, partial(found.__getitem__, name)) for name in found]


def _raise(error: NoTable) -> Sheet:
    """Only when it is opened, since an archive may have other members."""
    raise error


def _text(data: bytes, options: ReadOptions) -> Sheet:
    for mark, what in _UNREAD.items():
        if re.match(mark, data, re.DOTALL):
            _refuse(what)
    declared = re.search(rb'CODEPAGE="(windows-125\d|iso-8859-\d+)"', data[:2000], re.IGNORECASE)
    text, notes = encoding.decode(data, options.encoding or (declared[1].decode() if declared else None))
    if not text or text.isspace():
        raise NoTable("the file is empty; export or download it again")
    if json_tables.looks_like_json(text):
        sheet = json_tables.to_sheet(json_tables.parse(text))
    else:
        sheet = cubes.of_px(text) if cubes.looks_like_px(text) else delimited.from_text(text, options)
    sheet.notes += notes
    return sheet
