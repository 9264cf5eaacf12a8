"""Bytes to text: by a byte-order mark, as UTF-16 by its zeros, as UTF-8, or in the code page that the words show."""

import codecs
import re

from monitor.errors import PathsurgeError
from monitor.reading.formats import code_pages

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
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
        if encoding or not (guess := code_pages.guess(data)):
            raise PathsurgeError(
                f"the text is not {encoding or 'UTF-8, and does not show its code page'} (byte "
                f"{getattr(error, 'start', 0):,}); if this is a text file, name that with --encoding, such as cp1251"
            ) from None
        text = guess.text
        notes.append(f"not UTF-8, so read as {guess.name}; if letters look wrong, give --encoding")
    text = text.removeprefix("\ufeff")
    return _FENCE.sub("", text) if text[:100].lstrip().startswith("```") else text, notes
