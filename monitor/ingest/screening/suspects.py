"""Picking out the few series of a release that some rule may object to, so that the others cost next to nothing.

Each test here is wider than the rules that it stands for.
"""

import math
from typing import NamedTuple

import numpy as np

from monitor.ingest.screening import factors, slips, years
from monitor.series.arrays import Array, run_starts
from monitor.series.comparing.changes import Changes
from monitor.series.comparing.similarity import ENOUGH, log_ratios
from monitor.series.panel import Panel
from monitor.series.periods import ANNUAL, DAILY, NEVER
from storage import times


class Latest(NamedTuple):
    """The year and the value of each series' last stored step, which are NEVER and NaN for one that is new."""

    year: Array
    value: Array


def find(release: Panel, changes: Changes, latest: Latest, year_before: Panel) -> Array:
    """Return a mask of the series that are worth a closer look.

    `year_before` has the stored values of the year before the release begins, for the series that come in its parts.
    """
    is_new = np.isnan(changes.previous)
    added = changes[is_new]
    revised = changes[~is_new & ~np.isnan(changes.value)]
    found = _much_revised(revised, len(release))
    found[_far_in_time(release, added, latest)] = True
    found[_far_in_level(release, added, latest, year_before)] = True
    return found


def _much_revised(revised: Changes, count: int) -> Array:
    """Mark the series with one large revision, or with several that could bear a common factor."""
    sizes = np.abs(log_ratios(revised.previous, revised.value))
    revisions = np.bincount(revised.row, minlength=count)
    total_size = np.bincount(revised.row, sizes, minlength=count)
    found: Array = (revisions >= ENOUGH - 1) & (total_size > revisions * factors.LEAST_FACTOR * 2 / 3)
    found[revised.row[sizes > factors.LEAST_STEP]] = True
    return found


def _far_in_time(release: Panel, added: Changes, latest: Latest) -> Array:
    """Return the rows of the series that gain a year far from the one before it."""
    is_annual = (release.frequency == ANNUAL).all()
    added_years = added.period if is_annual else years.years_of(added.period, release.frequency[added.row])
    earlier_years = _preceding(added, added_years, latest.year)
    gaps = added_years - earlier_years
    is_in_future = (gaps > years.FORECAST_GAP) & (added_years > times.now().year)
    is_far = (gaps >= years.SLIP_YEARS) | (gaps < -years.EARLY_SLIP_YEARS) | is_in_future
    return np.asarray(added.row[is_far & (earlier_years != NEVER)])


def _far_in_level(release: Panel, added: Changes, latest: Latest, year_before: Panel) -> Array:
    """Return the rows of the series that gain a value far from that of a year before, or with none to compare."""
    earlier = _preceding(added, added.value, latest.value)
    frequency = release.frequency[added.row]
    in_parts = np.flatnonzero((frequency != ANNUAL) & (frequency != DAILY))
    if len(in_parts):
        cells = added.row[in_parts], added.period[in_parts] - frequency[in_parts]
        repeated = release.values_at(*cells)
        earlier[in_parts] = np.where(np.isnan(repeated), year_before.values_at(*cells), repeated)
    wild = math.exp(slips.WILD)
    is_far = (added.value > earlier * wild) | (added.value < earlier / wild)
    is_stored = latest.year[added.row] != NEVER
    # A value that comes before the stored ones, or after a zero or a gap, has no such value to go by.
    is_unchecked = is_stored & (added.value > 0) & (~(earlier > 0) | (added.period < latest.year[added.row]))
    return np.asarray(added.row[(is_far & (earlier > 0)) | is_unchecked])


def _preceding(added: Changes, column: Array, stored: Array) -> Array:
    """Return what comes before each entry of a column of the added values: the entry above, or else what is stored."""
    preceding = np.roll(column, 1)
    opens_series = run_starts(added.row)
    preceding[opens_series] = stored[added.row[opens_series]]
    return preceding
