"""Slumps: a fall far beyond a series' own ups and downs, with the climb back that follows.

They are found from a series' values alone, with no calendar. Each function takes a matrix with a row for each year,
newest last, and a column for each series.
"""

from dataclasses import dataclass

import numpy as np

from monitor.method.settings import LONG_LOST_YEARS
from monitor.series import TIE
from monitor.series.arrays import Array, known_median

# A slump opens with a log fall of at least this, 14%. A smaller one is a bad year, however smooth the series.
SMALLEST_FALL = 0.15
# The fall must also pass so many robust standard deviations of the rates before it. At three, the ordinary falls of
# rough series pass too often, and their forecasts get worse.
USUAL_SPREADS = 4
REFERENCE_YEARS = 10
# With fewer earlier rates than this, the spread is taken to be that of a fairly rough series.
FEWEST_RATES = 3
ASSUMED_SPREAD = 0.1
# A jump whose gains are lost again within so many years was a surge, such as a world fair or a shortage.
LONGEST_SURGE = 4
# A second fall belongs to the same slump, unless it comes so many years after the peak and is the greater of the two.
YEARS_APART = 3
# So many zero or missing years in a row are bridged. The longest closures of the pandemic touched three.
LONGEST_HOLE = 3
# A zero has no logarithm, so it stands as this share of the value before it: as deep as the deepest real slumps.
ZERO_SHARE = 0.02
NO_PEAK = -1
_DEVIATION_TO_SPREAD = 1.4826


@dataclass
class Slumps:
    """The slumps of some series."""

    logs: Array  # the log levels, with short holes filled
    peak_rows: Array  # for each year of a slump, up to that of its recovery, the row of the year before the fall
    without_surges: Array  # the log levels, with each surge that has ebbed cut down to the level to which it fell

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, levels: Array) -> "Slumps":
        """Find the slumps in levels that `filled` has prepared."""
        logs = np.log(levels / levels[-1])
        peak_rows = np.full(logs.shape, NO_PEAK, dtype=np.int16)
        fallen = np.flatnonzero((np.diff(logs, axis=0) < -SMALLEST_FALL).any(axis=0))
        if not len(fallen):
            return cls(logs, peak_rows, logs)
        without_surges = logs.copy()
        peak_rows[:, fallen], without_surges[:, fallen] = _followed(logs[:, fallen])
        return cls(logs, peak_rows, without_surges)

    def take(self, columns: Array) -> "Slumps":
        """Pick out the series at these positions."""
        return Slumps(self.logs[:, columns], self.peak_rows[:, columns], self.without_surges[:, columns])

    def calmed(self) -> "Slumps":
        """Return the slumps of the same paths without their surges."""
        return Slumps(self.without_surges, self.peak_rows, self.without_surges)

    @property
    def ebbing(self) -> Array:
        """A mark on each series whose latest year was a fall from a surge."""
        return np.asarray(self.without_surges[-2] < self.logs[-2])

    @property
    def latest_peak_row(self) -> Array:
        """The row of the year before each series' latest slump, or NO_PEAK if it had none."""
        return np.asarray(self.peak_rows.max(axis=0))

    @property
    def latest_peak(self) -> Array:
        """The log level from which each series' latest slump fell, or NaN if it had none."""
        rows = self.latest_peak_row
        return np.where(rows == NO_PEAK, np.nan, self.logs[rows, np.arange(len(rows))])

    @property
    def latest_low(self) -> Array:
        """The lowest log level of each series' latest slump."""
        inside = self.peak_rows == self.latest_peak_row
        return np.asarray(np.where(inside, self.logs, np.inf).min(axis=0))

    @property
    def gap(self) -> Array:
        """The distance, in logs, by which each series stands below the peak of a slump that is still open, or 0."""
        gap = self.latest_peak - self.logs[-1]
        still_open = (self.peak_rows[-1] != NO_PEAK) & (gap > TIE)
        return np.where(still_open, gap, 0)

    @property
    def climbing(self) -> Array:
        """A mark on each series that rose in its latest year."""
        return np.asarray(self.logs[-1] > self.logs[-2] + TIE)

    @property
    def sinking(self) -> Array:
        """A mark on each series that is in a slump, and did not rise in its latest year."""
        return np.asarray((self.gap > 0) & ~self.climbing)


def filled(values: Array) -> Array:
    """Fill short holes of zero or missing years. A longer hole, or a negative value, blanks all that came before."""
    positive = values > 0
    levels = np.where(positive, values, np.nan)
    holed = np.flatnonzero((positive[:-1] & ~positive[1:]).any(axis=0))
    if len(holed):
        levels[:, holed] = _with_holes_filled(values[:, holed])
    return levels


@np.errstate(all="ignore")
def _with_holes_filled(values: Array) -> Array:
    """Do the work of `filled` for series that each have a hole."""
    rows = np.arange(len(values))[:, None]
    positive = values > 0
    row_before = np.maximum.accumulate(np.where(positive, rows, -1))
    row_after = np.minimum.accumulate(np.where(positive, rows, len(values))[::-1])[::-1]
    padded = np.vstack([values, np.full(values.shape[1], np.nan)])
    before = np.take_along_axis(padded, row_before, axis=0)
    after = np.take_along_axis(padded, row_after, axis=0)

    steady = before * (after / before) ** ((rows - row_before) / (row_after - row_before))
    # A fall is put at the start of its hole. Spread over the hole, it would pass for a steady decline.
    missing = np.minimum(steady, after)
    levels = np.select([positive, values == 0, np.isnan(values)], [values, ZERO_SHARE * before, missing], np.nan)
    levels[row_after - row_before - 1 > LONGEST_HOLE] = np.nan
    cut_off = np.logical_or.accumulate(np.isnan(levels)[::-1])[::-1]
    return np.where(cut_off, np.nan, levels)


def _followed(logs: Array) -> tuple[Array, Array]:
    """Go through the years. Give each year of a slump the row of the year before its fall, and cut the surges down."""
    without_surges = logs.copy()
    rates = np.diff(logs, axis=0, prepend=np.nan)
    columns = np.arange(logs.shape[1])
    found = np.full(logs.shape, NO_PEAK)
    peak_row = found[0].copy()
    for row in range(1, len(logs)):
        gap = logs[peak_row, columns] - logs[row - 1]
        fresh_blow = (row - peak_row >= YEARS_APART) & (-rates[row] > gap)
        fallen = np.flatnonzero(((peak_row == NO_PEAK) | fresh_blow) & (rates[row] < -SMALLEST_FALL))
        if len(fallen):
            earlier = rates[max(row - REFERENCE_YEARS, 0) : row, fallen]
            is_slump, surge_years = _sort_of_fall(rates[row, fallen], earlier)
            for back in range(1, min(LONGEST_SURGE, row) + 1):
                ebbed = fallen[(surge_years >= back) & (peak_row[fallen] == NO_PEAK)]
                without_surges[row - back, ebbed] = np.minimum(without_surges[row - back, ebbed], logs[row, ebbed])
            peak_row[fallen[is_slump]] = row - 1
        found[row] = peak_row
        regained = logs[row] >= logs[peak_row, columns] - TIE
        peak_row[regained | (row - peak_row >= LONG_LOST_YEARS)] = NO_PEAK
    return found, without_surges


def _sort_of_fall(rate: Array, earlier: Array) -> tuple[Array, Array]:
    """Say whether each fall is a slump, by the rates before it, and else for how many years a surge came before it."""
    enough = np.isfinite(earlier).sum(axis=0) >= FEWEST_RATES
    usual = np.where(enough, known_median(earlier), 0)
    spread = np.where(enough, _DEVIATION_TO_SPREAD * known_median(np.abs(earlier - usual)), ASSUMED_SPREAD)
    margin = np.maximum(SMALLEST_FALL, USUAL_SPREADS * spread)
    height, years = _surge(earlier, usual, margin)
    is_slump = -rate - height > margin + TIE
    return is_slump, np.where(is_slump | (-rate <= margin), 0, years)


def _surge(earlier: Array, usual: Array, margin: Array) -> tuple[Array, Array]:
    """Find the earliest of the latest rates that was a jump. Return what is left of its gain, and its age."""
    height = np.zeros(len(usual))
    years = np.zeros(len(usual), dtype=int)
    # By so much the latest level stands above that of each earlier year, the nearest first.
    gains = np.cumsum(earlier[::-1], axis=0)
    for back in range(1, min(LONGEST_SURGE, len(earlier)) + 1):
        # Ground that was regained and then held is no surge.
        gain = gains[0] - usual if back == 1 else np.fmin.reduce(gains[back - 1 :]) - back * np.maximum(usual, 0)
        is_surge = (earlier[-back] - usual > margin) & (gain > 0)
        height = np.where(is_surge, gain, height)
        years = np.where(is_surge, back, years)
    return height, years
