"""Tell the frequency of each series from the gaps between its dates."""

from typing import NamedTuple

import numpy as np

from monitor.reading.cells.spellings import EPOCH
from monitor.series.arrays import Array, run_starts
from monitor.series.periods import ANNUAL, DAILY, HALF_YEARLY, MONTHLY, QUARTERLY

# The frequency of a series that has a single date.
NOT_SHOWN = 0

# Gaps, in days. Monthly dates are never as close as this, even when they keep to working days.
_UNDER_A_MONTH = 25
_WEEK = 7
_FOUR_WEEKS = 4 * _WEEK
# The shortest periods of a calendar that counts in whole weeks.
_SHORTEST_QUARTER = 12 * _WEEK
_SHORTEST_HALF_YEAR = 25 * _WEEK
_SHORTEST_YEAR = 50 * _WEEK
_LONGER_THAN_ANY_GAP = 10**6
# One gap can be whole weeks by chance.
_FEWEST_WEEKLY_GAPS = 2
# Monthly dates that keep to a weekday can be four weeks apart a few times.
_FEWEST_FOUR_WEEKLY_GAPS = 4
_MONTHS_A_QUARTER = 3
# Annual dates may change their month now and then.
_MOST_SHARE_OF_ODD_GAPS = 0.2


class Spacing(NamedTuple):
    """What the dates of each series show."""

    frequency: Array
    in_weeks: Array  # whether its quarters, half-years or years are counted in whole weeks


def months_of(days: Array) -> Array:
    """Turn days since the epoch into months since year 0."""
    months_since_epoch = days.astype("M8[D]").astype("M8[M]").astype(np.int64)
    return np.asarray(months_since_epoch + EPOCH.year * MONTHLY)


def measure(series: Array, days: Array, months: Array) -> Spacing:
    """Find the frequency of each series. The arguments give each date's series, day and month, in any order."""
    # For speed, one key sorts by series and then by day.
    order = np.argsort((series.astype(np.int64) << 32) + days, kind="stable")
    series, days, months = series[order], days[order], months[order]
    series_count = series.max() + 1

    # A gap ends at each date that follows an earlier one of the same series.
    ends = np.flatnonzero(~run_starts(series) & (np.diff(days, prepend=0) > 0))
    gap_series = series[ends]
    gap_days = days[ends] - days[ends - 1]
    gap_months = months[ends] - months[ends - 1]

    gap_count = np.bincount(gap_series, minlength=series_count)
    shortest_gap = np.full(series_count, _LONGER_THAN_ANY_GAP)
    np.minimum.at(shortest_gap, gap_series, gap_days)
    month_step = _usual_month_step(gap_series, gap_months, gap_count)
    short_gap_count = np.bincount(gap_series, gap_days < _UNDER_A_MONTH, minlength=series_count)
    odd_days = np.bincount(gap_series, gap_days % _WEEK, minlength=series_count)

    mostly_short = 2 * short_gap_count > gap_count
    whole_weeks = (odd_days == 0) & (gap_count >= _FEWEST_WEEKLY_GAPS)
    four_weekly = whole_weeks & (shortest_gap == _FOUR_WEEKS) & (gap_count >= _FEWEST_FOUR_WEEKLY_GAPS)
    in_weeks = whole_weeks & (shortest_gap >= _SHORTEST_QUARTER) & (month_step % _MONTHS_A_QUARTER > 0)

    by_weeks = np.select(
        [shortest_gap >= _SHORTEST_YEAR, shortest_gap >= _SHORTEST_HALF_YEAR], [ANNUAL, HALF_YEARLY], default=QUARTERLY
    )
    by_months = MONTHLY // np.gcd(month_step, MONTHLY)
    conditions = [gap_count == 0, mostly_short | four_weekly, in_weeks]
    return Spacing(np.select(conditions, [NOT_SHOWN, DAILY, by_weeks], default=by_months), in_weeks)


def _usual_month_step(gap_series: Array, gap_months: Array, gap_count: Array) -> Array:
    """Return for each series the number of months that divides all its gaps, or a year if nearly all are whole years.

    A fiscal year may move its end once, as that of the United States did in 1976.
    """
    step = np.zeros(len(gap_count), dtype=np.int64)
    np.gcd.at(step, gap_series, gap_months)
    odd_gaps = np.bincount(gap_series, gap_months % MONTHLY > 0, minlength=len(gap_count))
    # Were an odd gap shorter than a year, two values could fall into one.
    short_gaps = np.bincount(gap_series, gap_months < MONTHLY, minlength=len(gap_count))
    is_annual = (odd_gaps > 0) & (odd_gaps <= _MOST_SHARE_OF_ODD_GAPS * gap_count) & (short_gaps == 0)
    return np.where(is_annual, MONTHLY, step)
