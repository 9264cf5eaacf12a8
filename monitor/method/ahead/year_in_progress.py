"""An unfinished year: what its months have counted so far, and a forecast of those still to come."""

from dataclasses import dataclass

import numpy as np

from monitor.method.ahead.unfinished import days_as_months, unfinished_years
from monitor.method.fitted.forecasts import quantiles
from monitor.method.fitted.forecasts.quantiles import MEDIAN, QUANTILES
from monitor.method.fitted.months import rest_of_year
from monitor.method.fitted.months.rest_of_year import Years
from monitor.method.settings import Settings
from monitor.series import TIE
from monitor.series.arrays import Array
from monitor.series.panel import Panel, of_measures
from monitor.series.periods import ANNUAL, NEVER
from monitor.series.years import Calendar, as_flows, combined

_WAYS_THAT_ONLY_RISE = ("sum", "max")


@dataclass
class Estimate:
    """Each series' year in progress, in the unit of its yearly figure. The figures are NaN where there is none."""

    year: Array
    months: Array  # how many of its months are in; 0 where no year is in progress
    counted: Array  # the part of the year's figure that those months already make certain
    log_rest: Array  # quantiles of the logarithm of the other part
    closed: Array  # which series have next to nothing in their latest month
    # The least that the year after the last whole one can come to, as its peak or its sum so far shows, days included.
    so_far: Array
    ceiling: float

    @classmethod
    def none(cls, count: int, ceiling: float) -> "Estimate":
        """Make the estimate of series that have no year in progress."""
        return cls(
            year=np.full(count, NEVER),
            months=np.zeros(count, dtype=int),
            counted=np.full(count, np.nan),
            log_rest=np.full((len(QUANTILES), count), np.nan),
            closed=np.zeros(count, dtype=bool),
            so_far=np.full(count, np.nan),
            ceiling=ceiling,
        )

    def take(self, rows: Array) -> "Estimate":
        """Pick out the series at these positions."""
        columns = {name: column[..., rows] for name, column in vars(self).items() if name != "ceiling"}
        return Estimate(**columns, ceiling=self.ceiling)

    @property
    def certain(self) -> Array:
        """The figure that each year in progress has reached already."""
        return np.asarray(np.fmax(self.counted, self.so_far))

    @property
    def quantiles(self) -> Array:
        """The five quantiles of each year's figure."""
        figures = self._with_rest(self.log_rest)
        figures[: MEDIAN + 1, self.closed] = self.certain[self.closed]
        return figures

    @property
    def median(self) -> Array:
        """The middle figure for each year. A series that is closed is expected to add nothing."""
        return np.where(self.closed, self.certain, self._with_rest(self.log_rest[MEDIAN]))

    def outcomes(self, count: int) -> Array:
        """Return `count` equally likely figures for each year, with a row for each."""
        return self._with_rest(quantiles.at_shares(self.log_rest, (np.arange(count) + 0.5) / count))

    @np.errstate(all="ignore")
    def chance_of_reaching(self, level: Array) -> Array:
        """Return the chance that each year's figure reaches this level."""
        chance = quantiles.chance_above(self.log_rest, np.log(level - self.counted))
        return np.select([level > self.ceiling, level <= self.certain], [0.0, 1.0], chance)

    def _with_rest(self, log_rest: Array) -> Array:
        figures = self.counted + np.exp(log_rest)
        return np.asarray(np.minimum(np.where(figures < self.so_far, self.so_far, figures), self.ceiling))


def estimate(published: Panel, last_whole: Array, settings: Settings) -> Estimate:
    """Estimate the year of each series' latest part, if that comes after its last whole year.

    `published` must reach `rest_of_year.EARLIER_YEARS` back from there.
    """
    found = Estimate.none(len(published), settings.ceiling or np.inf)
    if (published.frequency == ANNUAL).all():
        return found
    published = as_flows(published, np.ones(len(published), dtype=bool), settings.annual)
    ways = published.ways(settings.annual)
    found.so_far = _so_far(published, last_whole, ways, Calendar(settings.year_start))
    # The rest of a year can be told from the days of flows and peaks only.
    keeps_old_years = of_measures(published.series, lambda measure: measure.keeps_old_years)
    published = days_as_months(published, np.isin(ways, _WAYS_THAT_ONLY_RISE) & ~keeps_old_years, ways)
    for rows, year, way, years in unfinished_years(published, last_whole, settings):
        usable = years.usable
        if usable.any():
            rows, years = rows[usable], years.take(usable)
            found.year[rows] = year[usable]
            found.closed[rows] = years.closed
            found.months[rows] = years.known.sum(axis=0) * years.months_a_part
            found.counted[rows], found.log_rest[:, rows] = _counted_and_rest(years, way)
    return found


def _so_far(published: Panel, last_whole: Array, ways: Array, calendar: Calendar) -> Array:
    """Return the sum or the peak of each series' latest year, if that is unfinished and can only rise. Else NaN."""
    found = np.full(len(published), np.nan)
    can_only_rise = np.isin(ways, _WAYS_THAT_ONLY_RISE) & (published.frequency != ANNUAL) & (published.counts > 0)
    if not can_only_rise.any():
        return found
    rising = published.take(can_only_rise)
    year = calendar.years(rising.last, rising.frequency)
    latest = rising.where(rising.periods >= calendar.first_periods(year, rising.frequency)[rising.rows])
    figures = combined(latest.values, latest.offsets[:-1], ways[can_only_rise])
    # A balance may yet fall.
    has_negatives = np.minimum.reduceat(rising.values, rising.offsets[:-1]) < 0
    is_certain = (year > last_whole[can_only_rise]) & ~(has_negatives & (ways[can_only_rise] == "sum"))
    found[can_only_rise] = np.where(is_certain, figures, np.nan)
    return found


def _counted_and_rest(years: Years, way: str) -> tuple[Array, Array]:
    """Return the certain part of each year's figure, and quantiles of the logarithm of the rest."""
    deciding = years.deciding(way)
    divisor = deciding.sum(axis=0) if way == "mean" else 1
    counted = years.parts[-1].sum(axis=0, where=deciding & years.known)
    wanted = deciding & ~years.known
    # Where every deciding part is in, as December may be without May, next to nothing is left.
    log_rest = np.log(TIE * np.maximum(counted, TIE)) + np.arange(len(QUANTILES))[:, None] / len(QUANTILES)
    unsettled = np.asarray(wanted.any(axis=0))
    if unsettled.any():
        log_rest[:, unsettled] = rest_of_year.forecast(years.take(unsettled), wanted[:, unsettled])
    return counted / divisor, log_rest - np.log(divisor)
