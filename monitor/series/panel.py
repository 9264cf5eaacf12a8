"""Many series in flat arrays, so that memory follows the observations and never series × span."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from monitor.series.arrays import Array, ranges
from monitor.series.periods import ANNUAL, DAILY, NEVER

# `key` and `context` (the table's title) identify a series across downloads. `name` is the short
# name shown to people, and `label` the name with nothing left out.
SERIES = np.dtype([("name", "O"), ("label", "O"), ("key", "O"), ("context", "O"), ("frequency", "i8")])


def named(names: Sequence[str] | Array, frequency: Any = ANNUAL) -> Array:
    """Series that are identified by their names alone."""
    series = np.zeros(len(names), dtype=SERIES)
    series["name"] = series["label"] = series["key"] = np.asarray(names, dtype=object)
    series["context"], series["frequency"] = "", frequency
    return series


def cell_codes(rows: Array, periods: Array) -> Array:
    """One number for each (series, period), which sorts by series and then by period."""
    return np.asarray((rows.astype(np.int64) << 32) + periods)


@dataclass(frozen=True)
class Panel:
    """Series `i` owns `periods[offsets[i]:offsets[i + 1]]`, in rising order. Missing values are absent."""

    series: Array
    offsets: Array
    periods: Array
    values: Array

    @classmethod
    def from_sorted(cls, series: Array, rows: Array, periods: Array, values: Array) -> "Panel":
        offsets = np.searchsorted(rows, np.arange(len(series) + 1, dtype=rows.dtype))
        return cls(series, offsets, periods.astype(np.int32, copy=False), values)

    @classmethod
    def from_cells(cls, series: Array, rows: Array, periods: Array, values: Array) -> "Panel":
        """From cells in any order. The last value given for a cell wins, and NaN removes it."""
        codes = cell_codes(rows, periods)
        order = np.argsort(codes, kind="stable")
        order = order[np.diff(codes[order], append=np.iinfo(np.int64).max // 2) != 0]
        order = order[~np.isnan(values[order])]
        return cls.from_sorted(series, rows[order], periods[order], values[order])

    @classmethod
    def from_matrix(cls, matrix: Array, periods: Array | None = None, series: Array | None = None) -> "Panel":
        """From a row per series and a column per period; the periods rise, by default from 0."""
        count, width = matrix.shape
        periods = np.arange(width) if periods is None else periods
        series = named([str(row) for row in range(count)]) if series is None else series
        whole = cls(series, np.arange(count + 1) * width, np.tile(periods.astype(np.int32), count), matrix.ravel())
        return whole.where(~np.isnan(whole.values)) if np.isnan(whole.values.min(initial=0)) else whole

    @classmethod
    def join(cls, panels: Sequence["Panel"]) -> "Panel":
        series, counts, periods, values = (
            np.concatenate([getattr(panel, name) for panel in panels])
            for name in ("series", "counts", "periods", "values")
        )
        return cls(series, np.concatenate([[0], np.cumsum(counts)]), periods, values)

    def __len__(self) -> int:
        return len(self.series)

    @property
    def names(self) -> Array:
        return self.series["name"]

    @property
    def labels(self) -> Array:
        return self.series["label"]

    @property
    def frequency(self) -> Array:
        return self.series["frequency"]

    @property
    def counts(self) -> Array:
        return np.diff(self.offsets)

    @property
    def rows(self) -> Array:
        """The series of each observation."""
        return np.repeat(np.arange(len(self), dtype=np.int32), self.counts)

    @property
    def first(self) -> Array:
        return self._edge(self.offsets[:-1])

    @property
    def last(self) -> Array:
        return self._edge(self.offsets[1:] - 1)

    def _edge(self, positions: Array) -> Array:
        edge, filled = np.full(len(self), NEVER), self.counts > 0
        edge[filled] = self.periods[positions[filled]]
        return edge

    def one(self, row: int) -> tuple[Array, Array]:
        """The periods and values of one series."""
        own = slice(self.offsets[row], self.offsets[row + 1])
        return self.periods[own], self.values[own]

    def unbroken(self, positions: Array, count: int, forward: bool = False) -> Array:
        """A column for each of these observations: the `count` values up to it, or from it on. NaN beyond a break."""
        rows, way = np.searchsorted(self.offsets, positions, "right") - 1, 1 if forward else -1
        room = self.offsets[rows + 1] - 1 - positions if forward else positions - self.offsets[rows]
        periods, going, found = self.periods[positions], room >= 0, np.empty((count, len(positions)))
        for step, own in enumerate(found[::way]):
            places = positions + way * np.minimum(step, room)
            values = self.values[places]
            going &= (self.periods[places] == periods + way * step) & (values > 0)
            own[:] = np.where(going, values, np.nan)
        return found

    def window(self, positions: Array, count: int) -> Array:
        """A column for each of these observations: the `count` periods up to it, with NaN where one is missing."""
        rows = np.searchsorted(self.offsets, positions, "right") - 1
        first = self.offsets[rows]
        periods = self.periods[positions]
        columns = np.arange(len(positions))
        # The extra first row takes whatever lies before the window.
        found = np.full((count + 1, len(positions)), np.nan)
        for back in range(count):
            places = np.maximum(positions - back, first)
            age = np.minimum(periods - self.periods[places], count)
            found[count - age, columns] = self.values[places]
        return found[1:]

    def latest(self, count: int) -> Array:
        """A column for each series: the `count` periods up to its last, with NaN where one is missing."""
        filled = self.counts > 0
        found = np.full((count, len(self)), np.nan)
        found[:, filled] = self.window(self.offsets[1:][filled] - 1, count)
        return found

    def take(self, rows: Array) -> "Panel":
        """The series at these positions, or under this mask."""
        if rows.dtype == bool and rows.all():
            return self
        counts = self.counts[rows]
        positions = ranges(self.offsets[:-1][rows], counts)
        offsets = np.concatenate([[0], np.cumsum(counts)])
        return Panel(self.series[rows], offsets, self.periods[positions], self.values[positions])

    def spread(self, series: Array, mask: Array) -> "Panel":
        """As a panel of these series, of which those outside the mask have no values."""
        counts = np.zeros(len(series) + 1, dtype=np.int64)
        counts[1:][mask] = self.counts
        return Panel(series, np.cumsum(counts), self.periods, self.values)

    def where(self, keep: Array) -> "Panel":
        """Every series, with only the observations under this mask."""
        if keep.all():
            return self
        offsets = np.searchsorted(np.flatnonzero(keep), self.offsets)
        return Panel(self.series, offsets, self.periods[keep], self.values[keep])

    def overlaid(self, rows: Array, periods: Array, values: Array) -> "Panel":
        """With these cells set, or removed where the value is NaN."""
        pairs = ((self.rows, rows), (self.periods, periods), (self.values, values))
        return Panel.from_cells(self.series, *map(np.concatenate, pairs))

    def folded(self) -> "Panel":
        """With series of one key, context and frequency made one, in which the later one's values win."""
        first: dict[object, int] = {}
        identities = self.series[["key", "context", "frequency"]].tolist()
        owner = np.array([first.setdefault(each, row) for row, each in enumerate(identities)], dtype=np.int32)
        if len(first) == len(self):
            return self
        whole = Panel.from_cells(self.series, owner[self.rows], self.periods, self.values)
        return whole.take(owner == np.arange(len(self)))

    def renamed(self, names: Array) -> "Panel":
        series = self.series.copy()
        series["name"] = names
        return replace(self, series=series)

    def months(self) -> Array:
        """The calendar month, counted from year 0, in which each observation starts."""
        return first_month(self.periods, np.repeat(self.frequency, self.counts))

    def between(self, months: range) -> "Panel":
        if months.start == NEVER and months.stop == -NEVER:
            return self
        starts = self.months()
        return self.where((starts >= months.start) & (starts < months.stop))


def first_month(periods: Array, frequency: Array) -> Array:
    months: Array = periods.astype(np.int64) * (12 // frequency)
    daily = frequency == DAILY
    months[daily] = periods[daily].astype("M8[D]").astype("M8[M]").astype(np.int64) + 1970 * 12
    return months
