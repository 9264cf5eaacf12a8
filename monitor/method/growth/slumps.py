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

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, levels: Array) -> "Slumps":
        """Find the slumps in levels that `filled` has prepared."""
        logs = np.log(levels / levels[-1])
        peak_rows = np.full(logs.shape, NO_PEAK, dtype=np.int16)
        fallen = np.flatnonzero((np.diff(logs, axis=0) < -SMALLEST_FALL).any(axis=0))
        if len(fallen):
            peak_rows[:, fallen] = _peak_rows(logs[:, fallen])
        return cls(logs, peak_rows)

    def take(self, columns: Array) -> "Slumps":
        """Pick out the series at these positions."""
        return Slumps(self.logs[:, columns], self.peak_rows[:, columns])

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


def _peak_rows(logs: Array) -> Array:
    """Go through the years, and give each year of a slump the row of the year before its fall."""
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
            peak_row[fallen[_is_far_beyond(rates[row, fallen], earlier)]] = row - 1
        found[row] = peak_row
        regained = logs[row] >= logs[peak_row, columns] - TIE
        peak_row[regained | (row - peak_row >= LONG_LOST_YEARS)] = NO_PEAK
    return found


def _is_far_beyond(rate: Array, earlier: Array) -> Array:
    """Say whether each fall is far beyond the ups and downs of the rates before it."""
    enough = np.isfinite(earlier).sum(axis=0) >= FEWEST_RATES
    usual = np.where(enough, known_median(earlier), 0)
    spread = np.where(enough, _DEVIATION_TO_SPREAD * known_median(np.abs(earlier - usual)), ASSUMED_SPREAD)
    margin = np.maximum(SMALLEST_FALL, USUAL_SPREADS * spread)
    # Coming down from a spike, such as a year with a world fair, is no slump.
    jump = earlier[-1] - usual
    spike = np.where(jump > margin, jump, 0)
    return np.asarray(-rate - spike > margin + TIE)
