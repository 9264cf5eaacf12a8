"""A capacity as a person types it."""

import math
import re

from monitor.errors import PathsurgeError
from monitor.text import SUFFIXES

_FACTORS = {suffix: factor for factor, suffix in SUFFIXES}
# In `1.500` or `1,500` the mark may be for thousands or for decimals.
# Before a suffix, a point is as pathsurge writes it.
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}([., ])\d{3}(\1\d{3})*")
_LEVEL = re.compile(rf"(?P<number>.+?) ?(?P<suffix>{'|'.join(_FACTORS)})?")


def level(typed: str) -> float:
    """Read a positive number, which may group its thousands or end as pathsurge's own do: `30m`, `1.5bn`."""
    parts = _LEVEL.fullmatch(typed.lower())
    number = parts["number"] if parts else ""
    suffix = parts["suffix"] if parts else None
    if _AMBIGUOUS.fullmatch(number):
        is_clear = suffix is not None and "." in number
        number = number if is_clear else ""
    elif _GROUPED.fullmatch(number):
        number = re.sub(r"\D", "", number)
    try:
        value = float(number) * _FACTORS.get(suffix or "", 1)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise PathsurgeError(f"'{typed}' is not clear as a capacity; write a positive number, such as 1500000 or 1.5m")
    return value
