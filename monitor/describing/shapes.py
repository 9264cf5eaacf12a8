"""What the values alone can settle about a series' kind."""

from collections import Counter

import numpy as np

from monitor.series.arrays import Array
from monitor.series.panel import Panel
from monitor.series.periods import ANNUAL, MONTHLY, QUARTERLY

# A rate of change is seldom further than this from no change for most of its life.
LARGEST_USUAL_RATE = 50
# Rates fall in about half of their years. A level that falls in fewer than this share is growing.
FREQUENT_FALLS = 0.25
# A level usually moves by less than this share of itself in a year, and a rate by more.
CALM_CHANGE = 0.15
# With fewer yearly changes than this, a series' shape says nothing.
FEWEST_CHANGES = 3
# A table is judged by an evenly spaced sample of so many series.
_SAMPLE = 200
# So many of the latest years show whether a series adds up through the year and then starts afresh.
_YEARS_OF_RESTARTS = 3
# By the end of a year, such a total has at least so many times its first value.
_LEAST_ACCUMULATION = 2.5
# The mean of an index in its base year is this near to 100, though it be rounded or seasonally adjusted.
_OFF_BASE = 0.15


def are_small(panel: Panel, unchanged: float) -> Array:
    """Mark the series most of whose values lie as near to no change as rates do."""
    is_near = np.abs(panel.values - unchanged) < LARGEST_USUAL_RATE
    return np.asarray(2 * np.bincount(panel.rows[is_near], minlength=len(panel)) >= panel.counts)


def move_like_rates(panel: Panel) -> bool:
    """Say whether most of these series go up and down as rates of change do, or are too short to show otherwise."""
    rows = range(0, len(panel), len(panel) // _SAMPLE + 1)
    verdicts = [_moves_like_a_rate(panel.one(row).values[:: panel.frequency[row]]) for row in rows]
    return 2 * sum(verdicts) > len(verdicts)


def _moves_like_a_rate(yearly: Array) -> bool:
    if len(yearly) <= FEWEST_CHANGES or (yearly < 0).any():
        return True
    changes = np.diff(np.log(yearly[yearly > 0]))
    return bool(len(changes) and (changes < 0).mean() >= FREQUENT_FALLS and np.median(np.abs(changes)) > CALM_CHANGE)


def have_a_base_year(panel: Panel, rows: Array) -> bool:
    """Say whether at least half of these series average 100 in one and the same year, as indices do."""
    sample = rows[:: len(rows) // _SAMPLE + 1].tolist()
    votes = Counter(year for row in sample if panel.frequency[row] != ANNUAL for year in _base_years(panel, row))
    return 2 * max(votes.values(), default=0) >= len(sample)


def _base_years(panel: Panel, row: int) -> list[int]:
    """Return the whole years in which one series moves about a mean of 100."""
    series, frequency = panel.one(row), panel.frequency[row]
    years, positions, counts = np.unique(series.periods // frequency, return_inverse=True, return_counts=True)
    means = np.bincount(positions, series.values) / counts
    moves = np.bincount(positions, series.values != 100) > 0
    return list(years[(counts == frequency) & moves & (np.abs(means - 100) <= _OFF_BASE)].tolist())


def restart_months(panel: Panel) -> Array:
    """Return the month, from 1, in which each series starts afresh after adding up all year, or 0 if it does not."""
    months = np.zeros(len(panel), dtype=int)
    for frequency in (QUARTERLY, MONTHLY):
        rows = np.flatnonzero((panel.frequency == frequency) & (panel.counts > 2 * frequency))
        if len(rows):
            months[rows] = _restart_months(panel, rows, frequency)
    return months


def _restart_months(panel: Panel, rows: Array, frequency: int) -> Array:
    ends = panel.offsets[rows + 1] - 1
    sizes = np.abs(panel.window(ends, _YEARS_OF_RESTARTS * frequency + 1))
    # Both are by year, part and series. The last part is that of each series' latest value.
    before = sizes[:-1].reshape(_YEARS_OF_RESTARTS, frequency, len(rows))
    after = sizes[1:].reshape(before.shape)
    falls = (after < before).sum(axis=0)
    restarts = (after * _LEAST_ACCUMULATION < before).sum(axis=0)
    chances = np.isfinite(after + before).sum(axis=0)
    always_restarts = (restarts == chances) & (restarts > 1)
    is_running = (always_restarts.sum(axis=0) == 1) & (falls.sum(axis=0) == restarts.max(axis=0))
    part = (panel.periods[ends] + 1 + always_restarts.argmax(axis=0)) % frequency
    return np.where(is_running, part * (MONTHLY // frequency) + 1, 0)
