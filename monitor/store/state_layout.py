"""The layout of a series' stored state. Plain Python, so that `status` can read it without numpy.

A record is these little-endian fields, then the latest levels as doubles, oldest first. One packed
record is read and written several times as fast as thirty columns. A period of NEVER means none.
"""

import dataclasses
import struct
from typing import Any

from monitor.errors import PathsurgeError
from monitor.method.findings import Standing
from monitor.method.phases import REASONS, STATES

VERSION = 2
_FIRST = {
    # The detector's memory.
    **dict.fromkeys(["frequency", "steps", "period", "start", "end", "earliest"], "i"),
    **dict.fromkeys(["run", "misses", "open", "phase"], "b"),
    "base": "d",
    # What `status` shows.
    **dict.fromkeys(["usable", "to_open", "confirmable"], "i"),
    **dict.fromkeys(["growth", "nc", "ncp", "lgs", "rate", "probability"], "d"),
}
FIELDS = _FIRST | {
    # The boom that is followed under every rule.
    **dict.fromkeys(["boom_start", "boom_end"], "i"),
    **dict.fromkeys(["boom_origin", "boom_rate", "peak"], "d"),
    # The outlook, and the year in progress.
    **dict.fromkeys(["chance_half_again", "provisional_value"], "d"),
    **dict.fromkeys(["provisional_phase", "provisional_months"], "b"),
}
# What an earlier version lacks is made again from the observations.
LAYOUTS = {1: {"first": "i", "latest": "i", "count": "i", "digest": "q"} | _FIRST, VERSION: FIELDS}
_STANDING = [each.name for each in dataclasses.fields(Standing) if each.name != "state"]
_HEADS = {version: struct.Struct("<" + "".join(fields.values())) for version, fields in LAYOUTS.items()}


def unreadable() -> PathsurgeError:
    return PathsurgeError(
        "a series' stored state is missing, damaged or of another version; run `pathsurge db rebuild`"
    )


def decode(version: int, record: bytes, levels: bool = False) -> dict[str, Any]:
    head = _HEADS.get(version)
    if head is None or len(record) < head.size or (len(record) - head.size) % 8:
        raise unreadable()
    fields = dict(zip(LAYOUTS[version], head.unpack_from(record), strict=True))
    fields["reason"] = REASONS[fields["phase"] % len(REASONS)]
    if levels:
        fields["levels"] = [level for (level,) in struct.iter_unpack("<d", record[head.size :])]
    return fields


def standing(record: bytes) -> Standing:
    stored = decode(VERSION, record)
    return Standing(state=STATES[stored["phase"] % len(STATES)], **{name: stored[name] for name in _STANDING})
