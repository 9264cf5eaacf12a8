"""Finding the series of one panel that have the values of a series in another, in time that grows with their number."""

import math
from typing import NamedTuple

import numpy as np

from monitor.series.arrays import Array
from monitor.series.comparing.similarity import SMALL_REVISION
from monitor.series.panel import Panel

# So many periods tell one series from millions of others. With fewer than the least, any two can agree.
_SAMPLE_PERIODS = 8
_FEWEST_PERIODS = 3
# The second nearest is wanted too, since twins leave it open which one is meant.
_NEIGHBOURS = 2


class Search(NamedTuple):
    """One way of looking for a series' nearest neighbours."""

    skipped: int  # how many of its latest periods are passed over, since those are the most revised
    by_shape: bool  # whether a common factor is allowed for


SEARCHES = (Search(0, False), Search(0, True), Search(5, False), Search(5, True))


class Pairs(NamedTuple):
    """Some pairs of series, by their rows in two panels."""

    old: Array
    new: Array


def nearest(old: Panel, new: Panel, search: Search) -> Pairs:
    """Pair each old series with the new ones that are nearest to it over a few of its periods, if any is near."""
    old_rows = [np.arange(0)]
    new_rows = [np.arange(0)]
    for frequency in np.intersect1d(old.frequency, new.frequency):
        old_own = np.flatnonzero(old.frequency == frequency)
        new_own = np.flatnonzero(new.frequency == frequency)
        for pairs in _at_one_frequency(old.take(old_own), new.take(new_own), search):
            old_rows.append(old_own[pairs.old])
            new_rows.append(new_own[pairs.new])
    return Pairs(np.concatenate(old_rows), np.concatenate(new_rows))


def _at_one_frequency(old: Panel, new: Panel, search: Search) -> list[Pairs]:
    """Search once for each group of old series whose samples are of the same periods."""
    old = old.where((old.values != 0) & np.isin(old.periods, new.periods))
    age = old.offsets[1:][old.rows] - 1 - np.arange(len(old.values)) - search.skipped
    old = old.where((age >= 0) & (age < _SAMPLE_PERIODS))
    sampled_periods = np.unique(old.periods)
    new_levels = _log_levels(new, sampled_periods)
    old_levels = _log_levels(old, sampled_periods)

    groups: dict[bytes, list[int]] = {}
    is_sampled = np.isfinite(old_levels)
    for row in np.flatnonzero(old.counts >= _FEWEST_PERIODS).tolist():
        groups.setdefault(is_sampled[row].tobytes(), []).append(row)

    found = []
    for rows in map(np.array, groups.values()):
        columns = is_sampled[rows[0]]
        complete = np.flatnonzero(np.isfinite(new_levels[:, columns]).all(axis=1))
        if len(complete):
            pairs = _near_points(old_levels[rows][:, columns], new_levels[complete][:, columns], search.by_shape)
            found.append(Pairs(rows[pairs.old], complete[pairs.new]))
    return found


def _log_levels(panel: Panel, periods: Array) -> Array:
    """Return a row for each series with the logs of its sizes in these rising periods, or NaN where it has none."""
    panel = panel.where((panel.values != 0) & np.isin(panel.periods, periods))
    levels = np.full((len(panel), len(periods)), np.nan)
    levels[panel.rows, np.searchsorted(periods, panel.periods)] = np.log(np.abs(panel.values))
    return levels


def _near_points(old: Array, new: Array, by_shape: bool) -> Pairs:
    """Pair each row of `old` with the nearest rows of `new` that are within a small revision of it."""
    from scipy.spatial import KDTree  # few releases need it, and it is slow to load

    if by_shape:
        old = old - old.mean(axis=1, keepdims=True)
        new = new - new.mean(axis=1, keepdims=True)
    reach = SMALL_REVISION * math.sqrt(old.shape[1])
    distances, neighbours = KDTree(new).query(old, k=_NEIGHBOURS, distance_upper_bound=reach)
    is_near = np.isfinite(distances)
    return Pairs(np.nonzero(is_near)[0], neighbours[is_near])
