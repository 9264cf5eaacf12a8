"""Keeping keys, tokens and passwords out of whatever is logged or stored."""

import os
import re
from collections.abc import Callable, Iterator
from typing import Any
from urllib.parse import quote, quote_plus, unquote

from monitor.config.locations import VARIABLE

_MASK = "***"
_SECRET_KEYS = ("api_key", "secret", "headers")
# A URL's password, or a value in its query. A key can go by any name, so every such value is taken for one.
_IN_URL = re.compile(r"://[^/@:]*:([^/]+)@|[?&][^=&#]+=([^&#]+)")
# What follows a URL's host, up to its query.
_PATH_IN_URL = re.compile(r"://[^/?#]*(/[^?#]*)")
# A word of a path is taken for a key unless it reads as an ordinary one: short, or only small letters and not long.
_PIECE_OF_PATH = re.compile(r"[^/.;=,]+")
_ORDINARY_PIECE = re.compile(r".{0,5}|[A-Z]?[a-z]{0,11}")
# A shorter text is not hidden, since it would turn up in ordinary words and numbers.
_SHORTEST_SECRET = 4
# A value in `parameters` that is this long is taken for a key. Shorter ones are dates, formats and the like.
_SHORTEST_KEY_IN_PARAMETERS = 12


def redactor(table: dict[str, Any]) -> Callable[[str], str]:
    """Build a function that hides this config table's secrets, in any of the spellings that a URL gives them."""
    masks = {}
    for secret, mask in _secrets(table).items():
        if len(secret) >= _SHORTEST_SECRET and not VARIABLE.search(secret):
            for spelling in (secret, quote(secret, safe=""), quote_plus(secret), unquote(secret)):
                masks[spelling] = mask
    if not masks:
        return str

    # The longest come first, so that a secret which contains another is hidden whole.
    longest_first = sorted(masks, key=len, reverse=True)
    pattern = re.compile("|".join(map(re.escape, longest_first)))
    return lambda text: pattern.sub(lambda match: masks[match[0]], text)


def _secrets(table: dict[str, Any]) -> dict[str, str]:
    """Find a table's secrets, each with what is shown in its place: `***`, or the variable that it came from."""
    masks = {}
    for text in _texts([table.get(key) for key in _SECRET_KEYS]):
        masks.update(_with_last_word(text))

    for text in _texts(table):
        variables = {os.environ.get(name, ""): f"${{{name}}}" for name in VARIABLE.findall(text)}
        for url in (text, *variables):
            for password, query_value in _IN_URL.findall(url):
                masks[password or query_value] = _MASK
            masks.update(dict.fromkeys(_keys_in_path(url), _MASK))
        masks.update(variables)

    for text in _texts(table.get("parameters")):
        if len(text) >= _SHORTEST_KEY_IN_PARAMETERS:
            masks.update(_with_last_word(text))
    return masks


def _keys_in_path(url: str) -> list[str]:
    """Find the pieces of a URL's path that may be a key."""
    pieces = [piece for path in _PATH_IN_URL.findall(url) for piece in _PIECE_OF_PATH.findall(path)]
    return [piece for piece in pieces if not _ORDINARY_PIECE.fullmatch(piece)]


def _with_last_word(secret: str) -> dict[str, str]:
    """Mask a secret and also its last word, since a server may repeat only the token of `Bearer TOKEN`."""
    return dict.fromkeys([secret, *secret.split()[-1:]], _MASK)


def _texts(value: Any) -> Iterator[str]:
    """Yield every text in a value of the config, however deep in its lists and tables."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        yield from _texts(list(value.values()))
    elif isinstance(value, list):
        for item in value:
            yield from _texts(item)
