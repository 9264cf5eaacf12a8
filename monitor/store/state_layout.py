"""The layout of a series' stored state. Plain Python, so that `status` can read it without numpy.

A record is these little-endian fields, then the latest levels as doubles, oldest first. One packed
record is read and written several times as fast as thirty columns. A period of NEVER means none.
"""

import dataclasses
import struct
from typing import Any

from monitor.errors import PathsurgeError
from monitor.method.findings import Status
from monitor.method.phases import REASONS, STATES

VERSION = 3
_FIRST = {
    # The detector's memory.
    **dict.fromkeys(["frequency", "steps", "period", "start", "end", "earliest"], "i"),
    **dict.fromkeys(["run", "misses", "open", "phase"], "b"),
    "base": "d",
    # What `status` shows.
    **dict.fromkeys(["usable", "to_open", "confirmable"], "i"),
    **dict.fromkeys(["growth", "nc", "ncp", "lgs", "rate", "probability"], "d"),
}
_SECOND = _FIRST | {
    # The boom that is followed under every rule.
    **dict.fromkeys(["boom_start", "boom_end"], "i"),
    **dict.fromkeys(["boom_origin", "boom_rate", "peak"], "d"),
    # The outlook, and the year in progress.
    **dict.fromkeys(["chance_half_again", "provisional_value"], "d"),
    **dict.fromkeys(["provisional_phase", "provisional_months"], "b"),
}
FIELDS = _SECOND | {
    # When the old peaks were, and a rise that one of them hides.
    **dict.fromkeys(["peak_period", "boom_origin_period", "rise_start", "rise_end", "rise_peak_period"], "i"),
    "rise_growth": "d",
    # A slump that is still open.
    "slump_peak": "i",
    "share_of_peak": "d",
    "climbing": "b",
    # How sure the year in progress is.
    "provisional_period": "i",
    **dict.fromkeys(["provisional_chance", "provisional_low", "provisional_high"], "d"),
}
# A record of an earlier version is made again from the observations.
LAYOUTS = {1: {"first": "i", "latest": "i", "count": "i", "digest": "q"} | _FIRST, 2: _SECOND, VERSION: FIELDS}
_STANDING = [each.name for each in dataclasses.fields(Status) if each.name != "state"]
_HEADS = {version: struct.Struct("<" + "".join(fields.values())) for version, fields in LAYOUTS.items()}


def is_outdated(version: int | None) -> bool:
    """Whether an earlier release wrote records of this version."""
    return version in LAYOUTS and version != VERSION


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


def status(record: bytes) -> Status:
    stored = decode(VERSION, record)
    return Status(state=STATES[stored["phase"] % len(STATES)], **{name: stored[name] for name in _STANDING})
