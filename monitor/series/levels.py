"""What becomes of a level that a user gave, such as a capacity, when its series changes its unit.

It follows a change that is plainly one of unit. After any other, or if it may have been given before the change or
after it, it waits for the user and is compared with nothing. Plain Python, so that `status` starts fast.
"""

import math
from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

# A common factor within this log ratio is a revision, which moves no level.
LEAST_NEW_UNIT = 0.1
# Changes cancel out if they leave less than this, as when a release is undone.
_CANCELLED = 0.02
# A capacity can be meant for a series that fills between these shares of it, and hardly for another.
_EMPTIEST = 0.02
_FULLEST = 5


class Role(StrEnum):
    """What a level is for. The words are stored, and shown."""

    CAPACITY = "capacity"
    CEILING = "ceiling"
    LEAST_SIZE = "least size"


class Level(NamedTuple):
    """A number in a series' unit, as the user wrote it."""

    role: Role
    written: float

    @property
    def key(self) -> str:
        """The text under which a change of unit remembers this level."""
        return f"{self.role} {float(self.written)!r}"


class UnitChange(NamedTuple):
    """One series' change of unit, or a change that may be one."""

    id: int
    series_id: int
    ingest_id: int
    factor: float
    size: float  # the series' latest step just after it
    is_plain: bool  # whether the factor can be nothing but a unit
    config_known: bool  # whether `levels` has all that the config gave at the time
    for_later_series: bool  # whether it is the whole table's, and holds for the series with higher ids instead
    levels: Mapping[str, bool]  # by their keys, whether some levels are in the unit before it


class Converted(NamedTuple):
    """A level in its series' present unit."""

    level: Level
    followed: Sequence[UnitChange] = ()
    doubts: Sequence[UnitChange] = ()  # the changes for which it waits

    @property
    def waits(self) -> bool:
        """Whether nobody can say which unit it is in."""
        return bool(self.doubts)

    @property
    def value(self) -> float:
        """The number to compare with, unless it waits."""
        return self.level.written * net_factor(self.followed)

    @property
    def former_values(self) -> tuple[float, ...]:
        """The numbers that it was in earlier units, from the one that was written."""
        return tuple(self.level.written * net_factor(self.followed[:count]) for count in range(len(self.followed)))


def converted(level: Level, changes: Sequence[UnitChange], from_config: bool = True) -> Converted:
    """Take a level through its series' changes of unit. One that is not `from_config` was given just now."""
    if not changes:
        return Converted(level)
    later = [change for change in changes if change.levels.get(level.key)]
    undated = [change for change in changes if level.key not in change.levels]
    doubts = [change for change in undated if from_config and not change.config_known]
    if level.role is Role.CAPACITY:
        fits_now = _fits(level.written * net_factor(later), changes[-1].size)
        fitted_before = _fits(level.written * net_factor([*later, *undated]), changes[-1].size)
        if fits_now != fitted_before:
            doubts = undated if fitted_before else []
    if _cancel_out([*later, *doubts]):
        return Converted(level, later if _cancel_out(later) else ())

    doubts += [change for change in later if not change.is_plain]
    followed = [change for change in later if change.is_plain]
    return Converted(level, followed, () if _cancel_out(doubts) else doubts)


def net_factor(changes: Sequence[UnitChange]) -> float:
    """Return the factor that these changes make together."""
    factor = math.prod(change.factor for change in changes)
    return 1 if abs(math.log(factor)) < _CANCELLED else factor


def _cancel_out(changes: Sequence[UnitChange]) -> bool:
    return net_factor(changes) == 1


def _fits(capacity: float, size: float) -> bool:
    return _EMPTIEST <= size / capacity <= _FULLEST
