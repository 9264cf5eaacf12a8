"""The layout of a series' stored state. Plain Python, so that `status` can read it without numpy.

A record is these little-endian fields, then the latest levels as doubles, oldest first. One packed
record is read and written several times as fast as thirty columns. A period of NEVER means none.
"""

import dataclasses
import math
import struct
from operator import itemgetter
from typing import Any

from monitor.errors import PathsurgeError
from monitor.method.findings import LatelyFields, Status
from monitor.method.states import REASONS, STATES
from monitor.results.figures import as_published

# A new layout needs a new version and a migration, after which the upgrade makes every record again.
VERSION = 4

# These type codes mean the same to `struct` and to numpy.
_INT8 = "b"
_INT32 = "i"
_DOUBLE = "d"

# The order of the fields is part of the stored format.
FIELDS = {
    # The detector's memory.
    "frequency": _INT32,
    "steps": _INT32,
    "period": _INT32,
    "start": _INT32,
    "end": _INT32,
    "earliest": _INT32,
    "run": _INT8,
    "misses": _INT8,
    "open": _INT8,
    "phase": _INT8,
    "base": _DOUBLE,
    # What `status` shows.
    "usable": _INT32,
    "to_open": _INT32,
    "confirmable": _INT32,
    "growth": _DOUBLE,
    "nc": _DOUBLE,
    "ncp": _DOUBLE,
    "lgs": _DOUBLE,
    "rate": _DOUBLE,
    "probability": _DOUBLE,
    # The boom that is followed under every rule.
    "boom_start": _INT32,
    "boom_end": _INT32,
    "boom_origin": _DOUBLE,
    "boom_rate": _DOUBLE,
    "peak": _DOUBLE,
    # The outlook, and the year in progress.
    "chance_half_again": _DOUBLE,
    "provisional_value": _DOUBLE,
    "provisional_phase": _INT8,
    "provisional_months": _INT8,
    "value": _DOUBLE,
    # When the old peaks were, and a rise that one of them hides.
    "peak_period": _INT32,
    "boom_origin_period": _INT32,
    "rise_start": _INT32,
    "rise_end": _INT32,
    "rise_peak_period": _INT32,
    "rise_growth": _DOUBLE,
    # A slump that is still open.
    "slump_peak": _INT32,
    "share_of_peak": _DOUBLE,
    "climbing": _INT8,
    # How sure the year in progress is.
    "provisional_period": _INT32,
    "provisional_chance": _DOUBLE,
    "provisional_low": _DOUBLE,
    "provisional_high": _DOUBLE,
    # What it has done lately.
    "whole_year": _INT32,
    "latest_growth": _DOUBLE,
    "recent_growth": _DOUBLE,
    "to_date_year": _INT32,
    "to_date_months": _INT8,
    "to_date_growth": _DOUBLE,
    "newest_part_growth": _DOUBLE,
    "by_months": _INT8,
    "momentum": _INT8,
    "highest_period": _INT32,
    "below_highest": _DOUBLE,
}
# A record's head is all that comes before its levels.
_HEAD = struct.Struct("<" + "".join(FIELDS.values()))
_LEVEL = struct.Struct("<" + _DOUBLE)
_PHASE = list(FIELDS).index("phase")
# For speed, a status is picked by position from a record's head, with its state and its reason added at the end.
_STATUS_OF = itemgetter(*([*FIELDS, "state", "reason"].index(field.name) for field in dataclasses.fields(Status)))
_LATELY_OF = itemgetter(*(list(FIELDS).index(field.name) for field in dataclasses.fields(LatelyFields)))


def unreadable() -> PathsurgeError:
    """Build the error for a record that cannot be read."""
    return PathsurgeError(
        "a series' stored state is missing, damaged or of another version; run `pathsurge db rebuild`"
    )


def _head(version: int, record: bytes) -> tuple[Any, ...]:
    level_bytes = len(record) - _HEAD.size
    if version != VERSION or level_bytes < 0 or level_bytes % _LEVEL.size:
        raise unreadable()
    return _HEAD.unpack_from(record)


def decode(version: int, record: bytes, levels: bool = False) -> dict[str, Any]:
    """Return a record's fields by name, with the `reason` for its phase and, if asked for, its `levels`."""
    fields = dict(zip(FIELDS, _head(version, record), strict=True))
    # The remainder keeps a damaged phase within the table.
    fields["reason"] = REASONS[fields["phase"] % len(REASONS)]
    if levels:
        fields["levels"] = [level for (level,) in _LEVEL.iter_unpack(record[_HEAD.size :])]
    return fields


def status(version: int, record: bytes) -> Status:
    """Read a series' status from its record."""
    head = _head(version, record)
    phase = head[_PHASE] % len(STATES)
    return Status(*_STATUS_OF((*head, STATES[phase], REASONS[phase])))


def lately(version: int, record: bytes) -> LatelyFields[int, float]:
    """Read only what a series has done lately."""
    return LatelyFields(*_LATELY_OF(_head(version, record)))


def highest_value(version: int, record: bytes) -> float:
    """Read the highest value of any of a series' steps, which is 0 if the detector could use none."""
    fields = decode(version, record, levels=True)
    values = [level * fields["base"] for level in (fields["peak"], *fields["levels"])]
    return float(max((value for value in values if not math.isnan(value)), default=0))


def latest_value(version: int, record: bytes) -> float:
    """Read the value of a series' latest step, which is NaN if the detector could not use it."""
    fields = decode(version, record, levels=True)
    return as_published(fields["levels"][-1] * fields["base"])
