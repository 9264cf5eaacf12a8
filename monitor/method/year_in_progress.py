"""An unfinished year, estimated from its months so far and the year before."""

from typing import NamedTuple

import numpy as np

from monitor.method.settings import Settings
from monitor.method.state import State
from monitor.series.arrays import Array
from monitor.series.panel import Panel
from monitor.series.periods import ANNUAL, DAILY, QUARTERLY


class Estimate(NamedTuple):
    value: Array  # NaN where no year is in progress
    months: Array  # how many of its months are known


def in_parts(published_frequency: Array, state: State) -> Array:
    """Which series come in months, quarters or halves, and are judged in years."""
    parts: Array = (state.frequency == ANNUAL) & (published_frequency != ANNUAL) & (published_frequency != DAILY)
    return parts


@np.errstate(all="ignore")
def estimate(published: Panel, state: State, settings: Settings) -> Estimate:
    """Of the year after each series' last step. `published` must hold at least those two years.

    The months still to come are last year's, grown at the mean of two rates on the year before: that of all months so
    far, which has less noise, and that of the latest three, which is more recent.
    """
    found, parts = (
        Estimate(np.full(len(state), np.nan), np.zeros(len(state), dtype=int)),
        in_parts(published.frequency, state),
    )
    for frequency in np.unique(published.frequency[parts]).tolist():
        rows = np.flatnonzero(
            parts & (published.frequency == frequency) & (published.last // frequency == state.last + 1)
        )
        own = published.take(rows)
        place = own.periods - state.last[rows].astype(np.int64)[own.rows] * frequency
        years = np.full((len(rows), 2 * frequency), np.nan)
        years[own.rows[place >= 0], place[place >= 0]] = own.values[place >= 0]
        before, now = years[:, :frequency], years[:, frequency:]
        known = np.isfinite(now)
        latest = known & (np.cumsum(known[:, ::-1], axis=1)[:, ::-1] <= max(frequency // QUARTERLY, 1))
        so_far, lately = (now.sum(axis=1, where=which) / before.sum(axis=1, where=which) for which in (known, latest))
        factor = np.sqrt(so_far * np.where(np.isfinite(lately) & (lately > 0), lately, so_far))
        year = np.where(known, now, before * factor[:, None])
        value = {"mean": year.mean(axis=1), "sum": year.sum(axis=1), "last": year[:, -1]}[settings.annual]
        usable = np.isfinite(value) & (so_far > 0) & (value > 0)
        found.value[rows[usable]], found.months[rows[usable]] = (
            value[usable],
            known.sum(axis=1)[usable] * 12 // frequency,
        )
    return found
