"""Turn bytes into text: by a byte-order mark, as UTF-16 by its zeros, as UTF-8, or in the code page of the words."""

import codecs
import re
from typing import NamedTuple

from monitor.errors import PathsurgeError
from monitor.reading.formats import code_pages

# UTF-32 is first, since its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAMPLE_BYTES = 2000
# The backticks around a table that was copied from a chat, and how far in the first may stand.
_CODE_FENCE = re.compile(r"\A\s*```\w*[^\S\r\n]*(?=[\r\n])|```\s*\Z")
_FENCE_WITHIN = 100


class Decoded(NamedTuple):
    """Text, with a note if its encoding is a guess."""

    text: str
    notes: list[str]


def wide_encoding(data: bytes) -> str | None:
    """Return the kind of UTF-16 or UTF-32 that the first bytes show, if any."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # In UTF-16, every other byte of ASCII text is zero.
    if _is_mostly_zeros(data[1:_SAMPLE_BYTES:2]):
        return "utf-16-le"
    if _is_mostly_zeros(data[0:_SAMPLE_BYTES:2]):
        return "utf-16-be"
    return None


def _is_mostly_zeros(data: bytes) -> bool:
    return 2 * data.count(0) > len(data)


def decode(data: bytes, encoding: str | None) -> Decoded:
    """Decode bytes in this encoding, or else in the one that they show. Raise an error if they show none."""
    encoding = encoding or wide_encoding(data)
    notes = []
    try:
        text = data.decode(encoding or "utf-8")
    except (UnicodeError, LookupError) as error:
        guess = None if encoding else code_pages.guess(data)
        if guess is None:
            expected = encoding or "UTF-8, and does not show its code page"
            position = getattr(error, "start", 0)
            raise PathsurgeError(
                f"the text is not {expected} (byte {position:,}); "
                "if this is a text file, name that with --encoding, such as cp1251"
            ) from None
        text = guess.text
        notes.append(f"not UTF-8, so read as {guess.name}; if letters look wrong, give --encoding")
    text = text.removeprefix("\ufeff")
    if text[:_FENCE_WITHIN].lstrip().startswith("```"):
        text = _CODE_FENCE.sub("", text)
    return Decoded(text, notes)
