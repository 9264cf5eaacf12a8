"""Users' text inside a command that someone will paste into a shell."""

import re
import shlex
import sys

from alerts.names import is_harmless

# Between double quotes, these signs are only text to bash, cmd and PowerShell alike.
_PLAIN = re.compile(r"[\w .,:;()\[\]|'/+=&#@*?<>-]+")
_NOT_A_LETTER = re.compile(r"[^\w ]")
# PowerShell takes each of these for a single quote.
_SINGLE_QUOTES = re.compile("['‘’‚‛]")


def quoted(text: str, on_windows: bool = sys.platform == "win32") -> str:
    """Quote a name for a command that someone will paste into this computer's shell, so that it stays text."""
    if _PLAIN.fullmatch(text):
        return f'"{text}"'
    if not all(map(is_harmless, text)):
        return _with_escapes(text, on_windows)
    if on_windows:
        return "'" + _SINGLE_QUOTES.sub(r"\g<0>\g<0>", text) + "'"
    return shlex.quote(text)


def _with_escapes(text: str, on_windows: bool) -> str:
    """Quote a name that has control codes, which a terminal would obey. They are spelled by their numbers."""
    if on_windows:
        return '"' + _NOT_A_LETTER.sub(lambda sign: f"$([char]::ConvertFromUtf32({ord(sign[0])}))", text) + '"'
    return "$'" + _NOT_A_LETTER.sub(lambda sign: "".join(f"\\x{byte:02x}" for byte in sign[0].encode()), text) + "'"
