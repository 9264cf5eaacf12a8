"""Which years of a series have enough of their months, quarters or days to stand."""

from typing import NamedTuple

import numpy as np

from monitor.method.settings import Settings
from monitor.series.arrays import Array, run_ends, run_starts
from monitor.series.measure import Kind
from monitor.series.panel import Panel, of_measures
from monitor.series.periods import DAILY, MONTHLY
from monitor.series.years import Calendar

# A year of dated values is incomplete if it has a longer gap than this.
LONGEST_SILENCE_DAYS = 31
# Weekends and holidays may keep its first value so many days from its start, and its last value so many from its end.
_LATE_START_DAYS = 10
_EARLY_END_DAYS = 4
# Values further apart than a fortnight follow the months, which are uneven, so they are allowed a little more.
_OVER_A_FORTNIGHT_DAYS = 14.5
_UNEVEN_MONTH_DAYS = 2
# A level's year needs this share of the parts that it usually has. With fewer, a whole season could be missing.
LEAST_SHARE_OF_PARTS = 0.75


class Runs(NamedTuple):
    """The observations that fall in each step of each series, in order."""

    first: Array  # the position of the first
    counts: Array
    rows: Array
    steps: Array

    @classmethod
    def of(cls, panel: Panel, step_of_each: Array) -> "Runs":
        """Group a panel's observations by their steps."""
        rows = panel.rows
        first = np.flatnonzero(run_starts(rows, step_of_each))
        return cls(first, np.diff(first, append=len(rows)), rows[first], step_of_each[first])

    @property
    def last(self) -> Array:
        """The position of the last observation of each."""
        return np.asarray(self.first + self.counts - 1)


class Verdicts(NamedTuple):
    """Two masks of some years."""

    whole: Array
    short: Array  # those of a level that stand although they lack a part


def verdicts(panel: Panel, years: Runs, settings: Settings, with_history: Array) -> Verdicts:
    """Say which of these years stand. Only a series under the mask `with_history` can show which parts are usual."""
    calendar = Calendar(settings.year_start)
    frequency = panel.frequency[years.rows]
    daily = frequency == DAILY
    whole = years.counts == frequency
    short = np.zeros(len(whole), dtype=bool)
    if not whole.all():
        parts = _parts(panel, years, calendar)
        shows_habits = with_history[years.rows] & ~daily
        whole |= _fills_season(parts, years.rows) & shows_habits

        is_running = of_measures(
            panel.series, lambda each: each.kind is Kind.RUNNING_TOTAL and not each.keeps_old_years
        )
        takes_last = is_running & (panel.ways(settings.annual) == "last")
        whole |= takes_last[years.rows] & (parts.last == frequency - 1)

        bears_gaps = of_measures(panel.series, lambda measure: measure.bears_gaps(settings.annual))
        short = ~whole & bears_gaps[years.rows] & shows_habits & _has_most_parts(parts, years)
    if daily.any():
        whole[daily] = _days_fill_year(panel.periods, years, calendar)[daily]
    return Verdicts(whole | short, short)


class _Parts(NamedTuple):
    """Which of its months or quarters each year has, counted from 0."""

    first: Array
    last: Array
    bits: Array  # a number with a bit for each


def _parts(panel: Panel, years: Runs, calendar: Calendar) -> _Parts:
    parts_a_year = np.minimum(panel.frequency, MONTHLY)
    rows = panel.rows
    part = (panel.periods - calendar.first_periods(0, parts_a_year)[rows]) % parts_a_year[rows]
    return _Parts(part[years.first], part[years.last], np.bitwise_or.reduceat(1 << part, years.first))


def _fills_season(parts: _Parts, rows: Array) -> Array:
    """Say whether each year has every part that its series ever has, and is not the only year that does."""
    parts_of_series = np.zeros(rows[-1] + 1, dtype=parts.bits.dtype)
    np.bitwise_or.at(parts_of_series, rows, parts.bits)
    full = parts.bits == parts_of_series[rows]
    full_years = np.bincount(rows[full], minlength=len(parts_of_series))
    return np.asarray(full & (full_years[rows] > 1))


def _has_most_parts(parts: _Parts, years: Runs) -> Array:
    """Say whether each year is over, and has most of the parts that its neighbours show to be usual."""
    is_first = run_starts(years.rows)
    is_last = run_ends(years.rows)

    def before(column: Array) -> Array:
        return np.where(is_first, 0, np.roll(column, 1))

    def after(column: Array) -> Array:
        return np.where(is_last, 0, np.roll(column, -1))

    # Two years are looked at, since the last one may itself have lacked its end.
    usual_end = np.maximum(before(parts.last), before(before(parts.last)))
    is_over = ~is_last | (~is_first & (parts.last >= usual_end))
    like_previous = ~is_first & (years.counts >= LEAST_SHARE_OF_PARTS * before(years.counts))
    begins_in_time = parts.first <= after(parts.first)
    begins_like_next = is_first & begins_in_time & (years.counts >= LEAST_SHARE_OF_PARTS * after(years.counts))
    like_next = begins_like_next | (parts.bits == after(parts.bits))
    return np.asarray(is_over & (like_previous | (like_next & after(is_over).astype(bool))))


def _days_fill_year(days: Array, years: Runs, calendar: Calendar) -> Array:
    """Say whether each year's dated values reach both its ends, without a long silence between."""
    first = years.first
    last = years.last
    spacing = (days[last] - days[first]) / np.maximum(last - first, 1)
    usual_gap = np.ceil(spacing)
    usual_gap[spacing > _OVER_A_FORTNIGHT_DAYS] += _UNEVEN_MONTH_DAYS
    late_start = days[first] - calendar.first_periods(years.steps, DAILY)
    early_end = calendar.first_periods(years.steps + 1, DAILY) - days[last]
    starts_in_time = late_start <= np.maximum(usual_gap, _LATE_START_DAYS)
    ends_in_time = early_end <= np.maximum(usual_gap, _EARLY_END_DAYS)

    gaps = np.diff(days, prepend=0)
    gaps[first] = 0
    never_silent = np.maximum.reduceat(gaps, first) <= LONGEST_SILENCE_DAYS
    return np.asarray(starts_in_time & ends_in_time & never_silent)
