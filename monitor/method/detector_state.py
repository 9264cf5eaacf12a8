"""What the detector remembers: a struct of arrays, with an entry per series."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from monitor.method.settings import Settings
from monitor.method.states import FORMING, QUIET, REASONS, STATES, UNSTABLE
from monitor.series.arrays import Array
from monitor.series.periods import NEVER

STATE_NAMES = np.array(STATES, dtype=object)
REASON_NAMES = np.array(REASONS, dtype=object)
# These fields are NEVER until a series gives them a value.
PERIODS = (
    "last",
    "start",
    "end",
    "earliest",
    "peak_period",
    "boom_start",
    "boom_end",
    "boom_origin_period",
    "rise_start",
    "rise_end",
    "rise_peak_period",
)
# These are NaN until then.
FIGURES = ("base", "peak", "boom_origin", "rise_growth")


def columns_of(array: Array, which: Array) -> Array:
    """Return a contiguous copy of these columns of a matrix, or of these entries of a vector."""
    if array.ndim == 1 or array.flags.c_contiguous:
        return array.take(which, axis=-1)
    # `take` would first copy all of a view that is not contiguous.
    return np.ascontiguousarray(array[:, which])


class LengthGroup(NamedTuple):
    """Some series whose spans hold the same number of observations."""

    length: int
    members: Array  # as indices into the rows that were grouped


@dataclass
class DetectorState:
    """All that the detector remembers of some series."""

    frequency: Array  # steps a year
    last: Array  # the latest period seen
    base: Array  # the first usable value, by which all levels are divided
    levels: Array  # the latest levels since the last break, a row per period, newest last; NaN before
    run: Array  # accelerations in a row, while no window is open
    open: Array  # whether a window is open
    start: Array  # the span's first period, or NEVER without a span
    end: Array  # the span's last period
    misses: Array  # periods in a row that did not extend the open window
    earliest: Array  # the earliest start allowed for the next span
    phase: Array  # QUIET, FORMING, UNSTABLE or CONFIRMED
    peak: Array  # the highest level that is no longer among `levels`
    peak_period: Array
    boom_start: Array  # the first period of the boom under way, or NEVER; booms are followed under every rule
    boom_end: Array  # the latest boom's latest period that was not slow
    boom_origin: Array  # the level from which that boom is measured: its start's, or a higher old peak's
    boom_origin_period: Array
    rise_start: Array  # the first period of the latest rise that only a long-lost peak kept from being a boom, or NEVER
    rise_end: Array
    rise_growth: Array  # that rise's total growth, from its start to its end
    rise_peak_period: Array  # the period of the long-lost peak

    @classmethod
    def fresh(cls, frequency: Array, settings: Settings) -> "DetectorState":
        """Build the state of series that have these frequencies, and no observations yet."""
        count = len(frequency)
        return cls(
            frequency=frequency.astype(np.int16),
            levels=np.full((settings.memory, count), np.nan),
            open=np.zeros(count, dtype=bool),
            run=np.zeros(count, dtype=np.int8),
            misses=np.zeros(count, dtype=np.int8),
            phase=np.full(count, QUIET, dtype=np.int8),
            **{name: np.full(count, NEVER, dtype=np.int32) for name in PERIODS},
            **{name: np.full(count, np.nan) for name in FIGURES},
        )

    @classmethod
    def join(cls, parts: Sequence["DetectorState"]) -> "DetectorState":
        """Build one state of all the series of these."""
        arrays = {}
        for name in vars(parts[0]):
            arrays[name] = np.concatenate([getattr(part, name) for part in parts], axis=-1)
        return cls(**arrays)

    def __len__(self) -> int:
        return len(self.last)

    def __getitem__(self, rows: slice | Array) -> "DetectorState":
        """Return the state of these series: a view for a slice, and a copy for an array of rows."""
        if isinstance(rows, slice):
            return DetectorState(**{name: array[..., rows] for name, array in vars(self).items()})
        return DetectorState(**{name: columns_of(array, rows) for name, array in vars(self).items()})

    def __setitem__(self, rows: slice | Array, other: "DetectorState") -> None:
        for name, array in vars(self).items():
            array[..., rows] = getattr(other, name)

    def with_phase(self, phase: int | Array) -> "DetectorState":
        """Return a state that has this phase, and shares all its other arrays with this one."""
        return replace(self, phase=np.full(len(self), phase, dtype=np.int8))

    @property
    def warning(self) -> Array:
        """A mask of the series that are in early warning."""
        warned: Array = (self.phase == FORMING) | (self.phase == UNSTABLE)
        return warned

    @property
    def usable(self) -> Array:
        """The number of levels held for each series: those since its last break, up to the memory."""
        count: Array = np.isfinite(self.levels).sum(axis=0)
        return count

    def level_at(self, period: Array, rows: Array) -> Array:
        """Return the level of each of these series in its entry of `period`, which has one for every series."""
        steps_back = self.last[rows] - period[rows]
        level: Array = self.levels[-1 - steps_back, rows]
        return level

    def span_levels(self, rows: Array, count: int) -> Array:
        """Return a column for each of these series, with the `count` levels that end where its span ends."""
        steps_back = self.last[rows] - self.end[rows]
        if not steps_back.any():
            return columns_of(self.levels[-count:], rows)
        return np.asarray(self.levels[np.arange(-count, 0)[:, None] - steps_back, rows])

    def by_length(self, rows: Array, longest: int) -> list[LengthGroup]:
        """Group these series by the number of observations in their span, counted up to `longest`."""
        lengths = np.minimum(self.end[rows] - self.start[rows] + 1, longest)
        # For speed, the lengths present are found by counting, where `np.unique` would sort.
        present = np.flatnonzero(np.bincount(lengths))
        return [LengthGroup(int(length), np.flatnonzero(lengths == length)) for length in present]


class Tape:
    """The means by which each step drops the oldest row of levels and adds a new one.

    For speed, a run of steps slides a view along a buffer of twice the memory, and so seldom moves a level. A single
    step would not repay the buffer, so the first one shifts the levels in place.
    """

    def __init__(self) -> None:
        self._buffer = np.empty((0, 0))
        self._room = 0  # rows of the buffer that the view can still slide into
        self._last_result: Array | None = None

    def pushed(self, levels: Array, level: Array) -> Array:
        """Return `levels` without their oldest row, and with `level` as their newest. They may be overwritten."""
        if levels is self._last_result:
            levels = self._slid(levels)
        else:
            for row in range(1, len(levels)):
                levels[row - 1] = levels[row]
            self._room = 0
        levels[-1] = level
        self._last_result = levels
        return levels

    def _slid(self, levels: Array) -> Array:
        """Return the view one row further along the buffer. Without room, the levels first go back to its start."""
        memory, series_count = levels.shape
        if not self._room:
            if self._buffer.shape[1] != series_count:
                self._buffer = np.empty((2 * memory, series_count))
            self._buffer[:memory] = levels
            self._room = memory
        self._room -= 1
        first = memory - self._room
        return self._buffer[first : first + memory]
