"""Bytes to text: a byte-order mark if there is one, else UTF-16 by its zeros, UTF-8, or Windows-1252."""

import codecs
import re

from monitor.errors import PathsurgeError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# Western words have an accent here and there; four in a row is another script.
_ANOTHER_SCRIPT = re.compile("[\udca1-\udcff]{4}")
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_FENCE = re.compile(r"\A\s*```\w*[^\S\r\n]*(?=[\r\n])|```\s*\Z")


def marked(data: bytes) -> str | None:
    """The wide encoding that the first bytes show, if any."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 2:
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 else None


def decode(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text, without a code fence that came along from a chat, and a note if its encoding is a guess."""
    encoding, notes = encoding or marked(data), []
    try:
        text = data.decode(encoding or "utf-8")
    except (UnicodeError, LookupError) as error:
        text = data.decode("utf-8", "surrogateescape")
        if encoding or _ANOTHER_SCRIPT.search(text):
            raise PathsurgeError(
                f"the text is not {encoding or 'UTF-8 or Windows-1252'} (byte {getattr(error, 'start', 0):,}); "
                "if this is a text file, name its code page with --encoding, such as cp1251"
            ) from None
        text = text.translate(_STRAY_BYTES)
        notes.append("not UTF-8, so read as Windows-1252; if accents look wrong, give --encoding")
    text = text.removeprefix("\ufeff")
    return _FENCE.sub("", text) if text[:100].lstrip().startswith("```") else text, notes
