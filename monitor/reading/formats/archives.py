"""Open gzip and zip files, once a pass that keeps nothing has shown that they are within the limits."""

import gzip
import io
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, cast

from monitor.errors import PathsurgeError
from monitor.reading import limits

# The bytes with which each kind starts.
GZIP = b"\x1f\x8b"
ZIP = b"PK\x03\x04"
# Deflate packs at most about 1,032 bytes into one, so a file that declares more is damaged.
_IMPOSSIBLE_GZIP_RATIO = 1100
_PIECE_BYTES = 1024**2

_Opener = Callable[[], IO[bytes]]


@contextmanager
def explaining_failures() -> Iterator[None]:
    """Turn the failures of a damaged archive into an error that names a remedy."""
    try:
        yield
    except PathsurgeError:
        raise
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError, ValueError, struct.error) as error:
        raise PathsurgeError(f"the archive cannot be unpacked ({error}); download it again") from None


def members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """List the files in a zip, without the bookkeeping that macOS adds."""
    files = [member for member in archive.infolist() if not member.filename.endswith("/")]
    return [member for member in files if "__MACOSX" not in member.filename]


def is_workbook(archive: zipfile.ZipFile) -> bool:
    """Say whether a zip is an Excel or OpenDocument workbook."""
    names = set(archive.namelist())
    return any(name.startswith("xl/") for name in names) or {"mimetype", "content.xml"} <= names


def check(data: bytes) -> None:
    """Refuse an archive that is nested too deep, or whose members, at all depths together, are too large."""
    _check_size(_declared_size(data))
    _measure(data, depth=1, size=0)


def _check_size(size: int) -> None:
    limits.check_size(size, limits.UNPACKED_BYTES, "the unpacked size")


def _declared_size(data: bytes) -> int:
    """Return the size that an archive claims to unpack to, which is quick to tell and may be too low."""
    if data.startswith(GZIP):
        # The last four bytes give the size, but only if it is under 4 GB and the file has one member.
        size = int.from_bytes(data[-4:], "little")
        return size if size < _IMPOSSIBLE_GZIP_RATIO * len(data) else 0
    return sum(member.file_size for member in members(zipfile.ZipFile(io.BytesIO(data))))


def _measure(data: bytes, depth: int, size: int) -> int:
    """Unpack an archive and those within it piece by piece, and return `size` plus what they hold."""
    openers: list[_Opener]
    if data.startswith(GZIP):
        openers = [lambda: cast(IO[bytes], gzip.GzipFile(fileobj=io.BytesIO(data)))]
        is_a_workbook = False
    else:
        archive = zipfile.ZipFile(io.BytesIO(data))
        openers = [partial(archive.open, member) for member in members(archive)]
        is_a_workbook = is_workbook(archive)
    if depth > limits.ARCHIVES_DEEP and not is_a_workbook:
        raise PathsurgeError(f"archives are nested more than {limits.ARCHIVES_DEEP} deep; unpack the outer ones")

    inner = []
    for opener in openers:
        with opener() as stream:
            piece = stream.read(_PIECE_BYTES)
            if piece.startswith((GZIP, ZIP)) and not is_a_workbook:
                inner.append(opener)
            while piece:
                size += len(piece)
                _check_size(size)
                piece = stream.read(_PIECE_BYTES)
    _check_size(size + sum(_declared_size(_read(opener)) for opener in inner))
    for opener in inner:
        size = _measure(_read(opener), depth + 1, size)
    return size


def _read(opener: _Opener) -> bytes:
    with opener() as stream:
        return stream.read()
