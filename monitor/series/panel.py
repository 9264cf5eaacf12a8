"""Many series in flat arrays, so that memory follows the observations and never series × span."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from monitor.series.arrays import Array, answers, ranges
from monitor.series.measure import UNDESCRIBED, Measure
from monitor.series.periods import ANNUAL, DAILY, EPOCH_YEAR, FOREVER, NEVER
from monitor.series.place import NO_PLACE

# `key` and `context` (the table's title) identify a series across downloads. `name` is the short
# name shown to people, and `label` the name with nothing left out. `terms` says how we have divided
# the published values, as in "in 2024 prices, per head", and is empty if we have not.
# `measure` holds a `Measure`, and `place` a `Place`.
SERIES = np.dtype(
    [
        ("name", "O"),
        ("label", "O"),
        ("key", "O"),
        ("context", "O"),
        ("frequency", "i8"),
        ("terms", "O"),
        ("measure", "O"),
        ("place", "O"),
    ]
)
# A series' key, context and frequency.
Identity = tuple[str, str, int]
# A cell's code has its period in so many low bits, and its row above them.
_PERIOD_BITS = 32
# No cell has this code, and subtracting one from it cannot overflow.
_BEYOND_EVERY_CELL = np.iinfo(np.int64).max // 2


def named(names: Sequence[str] | Array, frequency: Any = ANNUAL) -> Array:
    """Build the descriptions of series that are identified by their names alone."""
    series = np.zeros(len(names), dtype=SERIES)
    series["name"] = series["label"] = series["key"] = np.asarray(names, dtype=object)
    series["context"] = ""
    series["terms"] = ""
    series["frequency"] = frequency
    series["measure"] = UNDESCRIBED
    series["place"] = NO_PLACE
    return series


def identities_of(series: Array) -> list[Identity]:
    """Return what tells each of these described series from every other in its dataset."""
    identities: list[Identity] = series[["key", "context", "frequency"]].tolist()
    return identities


def of_measures(series: Array, ask: Callable[[Measure], Any], dtype: type = bool) -> Array:
    """Return the answer to one question for the measure of each of these described series."""
    return answers(series["measure"], ask, dtype)


def cell_codes(rows: Array, periods: Array) -> Array:
    """Return one number for each (series, period), which sorts by series and then by period."""
    return np.asarray((rows.astype(np.int64) << _PERIOD_BITS) + periods)


def first_month(periods: Array, frequency: Array) -> Array:
    """Return the calendar month, counted from year 0, in which each period starts."""
    months: Array = periods.astype(np.int64) * (12 // frequency)
    daily = frequency == DAILY
    months_since_epoch = periods[daily].astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    months[daily] = months_since_epoch + EPOCH_YEAR * 12
    return months


class Observations(NamedTuple):
    """One series' periods, in rising order, and its value in each."""

    periods: Array
    values: Array


@dataclass(frozen=True)
class Panel:
    """Many series, end to end.

    Series `i` has `periods[offsets[i]:offsets[i + 1]]`, in rising order, and the same slice of `values`. Missing values
    are absent. A *row* is an index into `series`, and a *position* is an index into `periods` and `values`.
    """

    series: Array
    offsets: Array
    periods: Array
    values: Array

    @classmethod
    def from_sorted(cls, series: Array, rows: Array, periods: Array, values: Array) -> "Panel":
        """Build a panel from cells that are sorted by row and then by period."""
        offsets = np.searchsorted(rows, np.arange(len(series) + 1, dtype=rows.dtype))
        return cls(series, offsets, periods.astype(np.int32, copy=False), values)

    @classmethod
    def from_cells(cls, series: Array, rows: Array, periods: Array, values: Array) -> "Panel":
        """Build a panel from cells in any order. The last value given for a cell wins, and NaN removes it."""
        codes = cell_codes(rows, periods)
        order = np.argsort(codes, kind="stable")
        last_of_its_cell = np.diff(codes[order], append=_BEYOND_EVERY_CELL) != 0
        order = order[last_of_its_cell]
        order = order[~np.isnan(values[order])]
        return cls.from_sorted(series, rows[order], periods[order], values[order])

    @classmethod
    def from_matrix(cls, matrix: Array, periods: Array | None = None, series: Array | None = None) -> "Panel":
        """Build a panel from a row per series and a column per period. The periods rise, by default from 0."""
        count, width = matrix.shape
        if periods is None:
            periods = np.arange(width)
        if series is None:
            series = named([str(row) for row in range(count)])
        offsets = np.arange(count + 1) * width
        panel = cls(series, offsets, np.tile(periods.astype(np.int32), count), matrix.ravel())
        # For speed, this asks the minimum, which is NaN if any value is, and so needs no mask.
        has_missing = np.isnan(panel.values.min(initial=0))
        return panel.where(~np.isnan(panel.values)) if has_missing else panel

    @classmethod
    def from_each(cls, series: Array, observations: Sequence[Observations]) -> "Panel":
        """Build a panel from the observations of each of one or more series."""
        periods, values = zip(*observations, strict=True)
        return cls(series, np.cumsum([0, *map(len, periods)]), np.concatenate(periods), np.concatenate(values))

    @classmethod
    def join(cls, panels: Sequence["Panel"]) -> "Panel":
        """Build one panel of all the series of these."""
        return cls(
            series=np.concatenate([panel.series for panel in panels]),
            offsets=_offsets(np.concatenate([panel.counts for panel in panels])),
            periods=np.concatenate([panel.periods for panel in panels]),
            values=np.concatenate([panel.values for panel in panels]),
        )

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
    def are_rates(self) -> Array:
        """A mask of the series that are rates of change."""
        return of_measures(self.series, lambda measure: measure.is_rate)

    @property
    def are_unjudged(self) -> Array:
        """A mask of the series that are not judged."""
        return of_measures(self.series, lambda measure: measure.is_unjudged)

    def ways(self, annual: str) -> Array:
        """Return how each series' year is made under this value of the setting `annual`."""
        return of_measures(self.series, lambda measure: measure.way(annual), object)

    @property
    def counts(self) -> Array:
        """The number of observations in each series."""
        return np.diff(self.offsets)

    @property
    def rows(self) -> Array:
        """The row of each observation's series."""
        return np.repeat(np.arange(len(self), dtype=np.int32), self.counts)

    @property
    def first(self) -> Array:
        """The first period of each series, or NEVER if it has no values."""
        return self._period_or_never(self.offsets[:-1])

    @property
    def last(self) -> Array:
        """The last period of each series, or NEVER if it has no values."""
        return self._period_or_never(self.offsets[1:] - 1)

    def _period_or_never(self, positions: Array) -> Array:
        """Return the period at each series' entry of `positions`, or NEVER for a series without values."""
        periods = np.full(len(self), NEVER)
        has_values = self.counts > 0
        periods[has_values] = self.periods[positions[has_values]]
        return periods

    def _rows_at(self, positions: Array) -> Array:
        return np.searchsorted(self.offsets, positions, "right") - 1

    def months(self) -> Array:
        """Return the calendar month, counted from year 0, in which each observation starts."""
        return first_month(self.periods, np.repeat(self.frequency, self.counts))

    def one(self, row: int) -> Observations:
        """Return the periods and values of one series."""
        positions = slice(self.offsets[row], self.offsets[row + 1])
        return Observations(self.periods[positions], self.values[positions])

    def values_at(self, rows: Array, periods: Array) -> Array:
        """Return the values of these cells, with NaN for one that the panel lacks."""
        positions = self.positions_of(rows, periods)
        # The extra entry is what the position -1 picks.
        return np.asarray(np.append(self.values, np.nan)[positions])

    def positions_of(self, rows: Array, periods: Array) -> Array:
        """Return the position of each of these cells, or -1 for one that the panel lacks."""
        first = self.first
        last = self.last
        # For speed, a cell is found by counting from its series' start. Only a series with gaps is searched.
        positions = (self.offsets[:-1] - first)[rows] + periods
        is_spanned = (periods >= first[rows]) & (periods <= last[rows])
        positions[~is_spanned] = -1
        has_gaps = last - first + 1 > self.counts
        searched = np.flatnonzero(has_gaps[rows] & is_spanned) if has_gaps.any() else np.arange(0)
        if len(searched):
            cells = cell_codes(self.rows, self.periods)
            wanted = cell_codes(rows[searched], periods[searched])
            nearest = np.searchsorted(cells, wanted)
            positions[searched] = np.where(cells[nearest] == wanted, nearest, -1)
        return np.asarray(positions)

    def unbroken(self, positions: Array, count: int, forward: bool = False) -> Array:
        """Return a column for each of these observations, with the `count` values up to it, or `forward` from it.

        A missing period or a value that is not positive is a break, and all from there outward is NaN.
        """
        rows = self._rows_at(positions)
        if forward:
            direction = 1
            room = self.offsets[rows + 1] - 1 - positions
        else:
            direction = -1
            room = positions - self.offsets[rows]
        periods = self.periods[positions]
        intact = room >= 0
        matrix = np.empty((count, len(positions)))
        outward = matrix[::direction]
        for distance in range(count):
            reached = positions + direction * np.minimum(distance, room)
            values = self.values[reached]
            intact &= (self.periods[reached] == periods + direction * distance) & (values > 0)
            outward[distance] = np.where(intact, values, np.nan)
        return matrix

    def window(self, positions: Array, count: int) -> Array:
        """Return a column for each of these observations, with the `count` periods up to it; a missing one is NaN."""
        series_start = self.offsets[self._rows_at(positions)]
        periods = self.periods[positions]
        columns = np.arange(len(positions))
        # The extra first row takes whatever lies before the window.
        matrix = np.full((count + 1, len(positions)), np.nan)
        for back in range(count):
            reached = np.maximum(positions - back, series_start)
            age = np.minimum(periods - self.periods[reached], count)
            matrix[count - age, columns] = self.values[reached]
        return matrix[1:]

    def latest(self, count: int) -> Array:
        """Return a column for each series, with the `count` periods up to its last; a missing one is NaN."""
        has_values = self.counts > 0
        last_positions = self.offsets[1:][has_values] - 1
        matrix = np.full((count, len(self)), np.nan)
        matrix[:, has_values] = self.window(last_positions, count)
        return matrix

    def take(self, rows: Array) -> "Panel":
        """Return the series in these rows, or under this mask."""
        if rows.dtype == bool and rows.all():
            return self
        counts = self.counts[rows]
        positions = ranges(self.offsets[:-1][rows], counts)
        return Panel(self.series[rows], _offsets(counts), self.periods[positions], self.values[positions])

    def spread(self, series: Array, mask: Array) -> "Panel":
        """Return a panel of `series`, in which those under the mask have this panel's values and the others none."""
        counts = np.zeros(len(series), dtype=np.int64)
        counts[mask] = self.counts
        return Panel(series, _offsets(counts), self.periods, self.values)

    def where(self, keep: Array) -> "Panel":
        """Return every series, with only the observations under this mask."""
        if keep.all():
            return self
        offsets = np.searchsorted(np.flatnonzero(keep), self.offsets)
        return Panel(self.series, offsets, self.periods[keep], self.values[keep])

    def between(self, months: range) -> "Panel":
        """Return every series, with only the observations that start in these months."""
        if months.start == NEVER and months.stop == FOREVER:
            return self
        starts = self.months()
        return self.where((starts >= months.start) & (starts < months.stop))

    def overlaid(self, rows: Array, periods: Array, values: Array) -> "Panel":
        """Return the panel with these cells set, or removed where the value is NaN."""
        positions = self.positions_of(rows, periods)
        if (positions >= 0).all():  # for speed, nothing is sorted where no cell is new
            changed = self.values.copy()
            changed[positions] = values
            return replace(self, values=changed).where(~np.isnan(changed))
        return Panel.from_cells(
            self.series,
            np.concatenate([self.rows, rows]),
            np.concatenate([self.periods, periods]),
            np.concatenate([self.values, values]),
        )

    def merged_duplicates(self) -> "Panel":
        """Merge the series that share a key, context and frequency into the first of them. Later values win."""
        identities = identities_of(self.series)
        first_rows: dict[object, int] = {}
        for row, identity in enumerate(identities):
            first_rows.setdefault(identity, row)
        if len(first_rows) == len(self):
            return self
        target_rows = np.array([first_rows[identity] for identity in identities], dtype=np.int32)
        merged = Panel.from_cells(self.series, target_rows[self.rows], self.periods, self.values)
        return merged.take(target_rows == np.arange(len(self)))

    def renamed(self, names: Array) -> "Panel":
        """Return the panel with these short names."""
        return self.redescribed(name=names)

    def redescribed(self, **columns: Any) -> "Panel":
        """Return the panel with some fields of its `series` replaced."""
        # For speed, this goes by whole fields: numpy copies records that hold objects one by one.
        series = np.zeros(len(self), dtype=SERIES)
        for field in SERIES.names or ():
            series[field] = columns[field] if field in columns else self.series[field]
        return replace(self, series=series)


def _offsets(counts: Array) -> Array:
    """Return the offsets of series that have so many observations each."""
    return np.concatenate([[0], np.cumsum(counts)])
