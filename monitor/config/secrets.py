"""Keeping keys, tokens and passwords out of whatever is logged or stored."""

import os
import re
from collections.abc import Callable
from typing import Any
from urllib.parse import quote, quote_plus, unquote

from monitor.config.locations import VARIABLE, each_text

_SECRET_KEYS = ("api_key", "secret", "headers")
# A key can go by any name, so every value in a query is taken for one.
_IN_URL = re.compile(r"://[^/@:]*:([^/]+)@|[?&][^=&#]+=([^&#]+)")


def redactor(table: dict[str, Any]) -> Callable[[str], str]:
    """A function that hides this config table's secrets, in any of the spellings that a URL gives them."""
    masks: dict[str, str] = {}

    def collect(text: str) -> str:
        values = {os.environ.get(name, ""): f"${{{name}}}" for name in VARIABLE.findall(text)}
        for each in (text, *values):
            masks.update({part: "***" for match in _IN_URL.finditer(each) for part in match.groups() if part})
        masks.update(values)
        return text

    def hide(text: str) -> str:
        masks.update(dict.fromkeys([text, *text.split()[-1:]], "***"))
        return text

    each_text([table.get(key) for key in _SECRET_KEYS], hide)
    each_text(table, collect)
    each_text(table.get("parameters"), lambda text: hide(text) if len(text) > 11 else text)
    spellings = {
        spelled: mask
        for secret, mask in masks.items()
        if len(secret) >= 4 and not VARIABLE.search(secret)
        for spelled in (secret, quote(secret, safe=""), quote_plus(secret), unquote(secret))
    }
    pattern = re.compile("|".join(map(re.escape, sorted(spellings, key=len, reverse=True))) or "(?!)")
    return lambda text: pattern.sub(lambda match: spellings[match[0]], text)
