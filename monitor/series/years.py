"""Years that begin in any month, and the figure that some periods make together."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from monitor.series.arrays import Array
from monitor.series.measure import BY_KIND, Kind, Measure
from monitor.series.panel import Panel, first_month, of_measures
from monitor.series.periods import ANNUAL, DAILY, EPOCH_YEAR, MONTHLY


class Calendar(NamedTuple):
    """Years that begin in one month. Each is named for the calendar year in which it begins."""

    first_month: int = 1

    def years(self, periods: Array, frequency: Array) -> Array:
        """Return the year in which each period begins. A period that is a year is taken as it is named."""
        shifted = (first_month(periods, frequency) - (self.first_month - 1)) // MONTHLY
        return np.where(frequency == ANNUAL, periods, shifted)

    def years_of(self, panel: Panel) -> Array:
        """Return the year of each of a panel's observations."""
        return self.years(panel.periods, np.repeat(panel.frequency, panel.counts))

    def first_periods(self, years: Any, frequency: Any) -> Array:
        """Return the first period that begins in each year, at each frequency."""
        months = np.asarray(years, dtype=np.int64) * MONTHLY + self.first_month - 1
        days = (months - EPOCH_YEAR * MONTHLY).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
        rounded_up = -(-months * frequency // MONTHLY)
        return np.asarray(np.select([frequency == ANNUAL, frequency == DAILY], [years, days], rounded_up))


def combined(values: Array, first: Array, ways: Array) -> Array:
    """Make one figure of each run of values, in its own way. `first` is the position at which each run begins."""
    counts = np.diff(first, append=len(values))
    figures = np.add.reduceat(values, first)
    figures = np.where(ways == "mean", figures / counts, figures)
    figures = np.where(ways == "last", values[first + counts - 1], figures)
    is_peak = ways == "max"
    return np.where(is_peak, np.maximum.reduceat(values, first), figures) if is_peak.any() else figures


def as_flows(panel: Panel, among: Array, annual: str) -> Panel:
    """Turn the running totals under this mask into what each period added. A value that follows a gap is lost."""
    restarts = of_measures(panel.series, _restart, int)
    # A user who asks for the mean or the last value gets that of the totals as they are.
    is_running = among & (restarts > 0) & (panel.frequency != ANNUAL) & (annual in (BY_KIND, "sum"))
    if not is_running.any():
        return panel
    rows = panel.rows
    starts_afresh = panel.months() % MONTHLY + 1 == restarts[rows]
    added = panel.values - np.where(starts_afresh, 0, panel.values_at(rows, panel.periods - 1))
    values = np.where(is_running[rows], added, panel.values)
    measures = panel.series["measure"].copy()
    measures[is_running] = [replace(measure, kind=Kind.FLOW, restart=0) for measure in measures[is_running]]
    return replace(panel, values=values).redescribed(measure=measures).where(~np.isnan(values))


def _restart(measure: Measure) -> int:
    return 0 if measure.keeps_old_years else measure.restart
