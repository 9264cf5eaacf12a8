"""What the detector remembers: a struct of arrays, with an entry per series."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from monitor.method.phases import FORMING, REASONS, STATES, UNSTABLE
from monitor.method.settings import Settings
from monitor.series.arrays import Array
from monitor.series.periods import NEVER

STATE_NAMES, REASON_NAMES = np.array(STATES, dtype=object), np.array(REASONS, dtype=object)
# The fields that are NEVER, and those that are NaN, until a series gives them a value.
PERIODS = (
    *("last", "start", "end", "earliest", "peak_period"),
    *("boom_start", "boom_end", "boom_origin_period", "rise_start", "rise_end", "rise_peak_period"),
)
FIGURES = ("base", "peak", "boom_origin", "rise_growth")


def columns_of(array: Array, which: Array) -> Array:
    if array.ndim == 1 or array.flags.c_contiguous:
        return array.take(which, axis=-1)
    # `take` would first copy all of a view that is not contiguous.
    return np.ascontiguousarray(array[:, which])


@dataclass
class State:
    frequency: Array  # steps a year
    last: Array  # the latest period seen
    base: Array  # the first usable value, by which all levels are divided
    levels: Array  # the latest levels since the last break, a row per period, newest last; NaN before
    run: Array  # accelerations in a row, while no window is open
    open: Array  # whether a window is open
    start: Array  # of the span, or NEVER without one
    end: Array
    misses: Array  # periods in a row that did not extend the open window
    earliest: Array  # the earliest start allowed for the next span
    phase: Array  # QUIET, FORMING, UNSTABLE or CONFIRMED
    peak: Array  # the highest level that is no longer among `levels`
    peak_period: Array
    boom_start: Array  # of the boom under way, or NEVER; booms are followed under every rule
    boom_end: Array  # the latest boom's latest period that was not slow
    boom_origin: Array  # the level from which that boom is measured: its start's, or a higher old peak's
    boom_origin_period: Array
    rise_start: Array  # of the latest rise that only a long-lost peak kept from being a boom, or NEVER
    rise_end: Array
    rise_growth: Array  # in all, from its start to its end
    rise_peak_period: Array  # of that peak

    @classmethod
    def fresh(cls, frequency: Array, settings: Settings) -> "State":
        count = len(frequency)
        return cls(
            frequency=frequency.astype(np.int16),
            levels=np.full((settings.memory, count), np.nan),
            open=np.zeros(count, dtype=bool),
            **{name: np.zeros(count, dtype=np.int8) for name in ("run", "misses", "phase")},
            **{name: np.full(count, NEVER, dtype=np.int32) for name in PERIODS},
            **{name: np.full(count, np.nan) for name in FIGURES},
        )

    @classmethod
    def join(cls, parts: Sequence["State"]) -> "State":
        return cls(**{name: np.concatenate([vars(part)[name] for part in parts], axis=-1) for name in vars(parts[0])})

    def __len__(self) -> int:
        return len(self.last)

    def __getitem__(self, rows: slice | Array) -> "State":
        """A view for a slice, a copy for an array of positions."""
        if isinstance(rows, slice):
            return State(**{name: array[..., rows] for name, array in vars(self).items()})
        return State(**{name: columns_of(array, rows) for name, array in vars(self).items()})

    def __setitem__(self, rows: slice | Array, other: "State") -> None:
        for name, array in vars(self).items():
            array[..., rows] = vars(other)[name]

    def with_phase(self, phase: Any) -> "State":
        return replace(self, phase=np.full(len(self), phase, dtype=np.int8))

    @property
    def warning(self) -> Array:
        warned: Array = (self.phase == FORMING) | (self.phase == UNSTABLE)
        return warned

    @property
    def usable(self) -> Array:
        """How many levels it holds: those since the last break, up to its memory."""
        count: Array = np.isfinite(self.levels).sum(axis=0)
        return count

    def level_at(self, period: Array, rows: Array) -> Array:
        """For each of these series, its level at its own entry of `period`."""
        level: Array = self.levels[period[rows] - self.last[rows] - 1, rows]
        return level

    def span_levels(self, rows: Array, count: int) -> Array:
        """For each of these series, the `count` levels that end where its span ends."""
        behind = self.last[rows] - self.end[rows]
        if not behind.any():
            return columns_of(self.levels[-count:], rows)
        return np.asarray(self.levels[np.arange(-count, 0)[:, None] - behind, rows])

    def by_length(self, rows: Array, longest: int) -> list[tuple[int, Array]]:
        """Positions within `rows`, grouped by the number of observations in their span, up to `longest`."""
        lengths = np.minimum(self.end[rows] - self.start[rows] + 1, longest)
        return [(int(length), np.flatnonzero(lengths == length)) for length in np.flatnonzero(np.bincount(lengths))]


class Tape:
    """Adds a row of levels. For speed, from the second step on it slides a view along a buffer, and moves no others."""

    def __init__(self) -> None:
        self._buffer, self._first = np.empty((0, 0)), 0
        self._given: Array | None = None

    def pushed(self, levels: Array, level: Array) -> Array:
        memory = len(levels)
        if levels is not self._given:
            for newer, older in zip(levels[1:], levels, strict=False):
                older[:] = newer
            self._first = memory
        else:
            if self._first == memory:
                self._buffer = (
                    self._buffer if self._buffer.shape[1] == len(level) else np.empty((2 * memory, len(level)))
                )
                self._buffer[:memory], self._first = levels, 0
            self._first += 1
            levels = self._buffer[self._first : self._first + memory]
        levels[-1], self._given = level, levels
        return levels
