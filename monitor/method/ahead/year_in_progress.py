"""An unfinished year: what its months have counted so far, and a forecast of those still to come."""

from dataclasses import dataclass

import numpy as np

from monitor.method.fitted.forecasts import quantiles
from monitor.method.fitted.forecasts.quantiles import MEDIAN, QUANTILES
from monitor.method.fitted.months import rest_of_year
from monitor.method.fitted.months.rest_of_year import Years
from monitor.method.growth import slumps
from monitor.method.settings import Settings
from monitor.series import TIE
from monitor.series.arrays import Array
from monitor.series.panel import Panel
from monitor.series.periods import ANNUAL, DAILY, NEVER


@dataclass
class Estimate:
    """Each series' year in progress, in the unit of its yearly figure. The figures are NaN where there is none."""

    year: Array
    months: Array  # how many of its months are in; 0 where no year is in progress
    counted: Array  # the part of the year's figure that those months already make certain
    log_rest: Array  # quantiles of the logarithm of the other part
    closed: Array  # which series have next to nothing in their latest month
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
            ceiling=ceiling,
        )

    def take(self, rows: Array) -> "Estimate":
        """Pick out the series at these positions."""
        columns = {name: column[..., rows] for name, column in vars(self).items() if name != "ceiling"}
        return Estimate(**columns, ceiling=self.ceiling)

    @property
    def quantiles(self) -> Array:
        """The five quantiles of each year's figure."""
        figures = self._with_rest(self.log_rest)
        figures[: MEDIAN + 1, self.closed] = self.counted[self.closed]
        return figures

    @property
    def median(self) -> Array:
        """The middle figure for each year. A series that is closed is expected to add nothing."""
        return np.where(self.closed, self.counted, self._with_rest(self.log_rest[MEDIAN]))

    def outcomes(self, count: int) -> Array:
        """Return `count` equally likely figures for each year, with a row for each."""
        return self._with_rest(quantiles.at_shares(self.log_rest, (np.arange(count) + 0.5) / count))

    @np.errstate(all="ignore")
    def chance_of_reaching(self, level: Array) -> Array:
        """Return the chance that each year's figure reaches this level."""
        chance = quantiles.chance_above(self.log_rest, np.log(level - self.counted))
        return np.select([level > self.ceiling, level <= self.counted], [0.0, 1.0], chance)

    def _with_rest(self, log_rest: Array) -> Array:
        return np.asarray(np.minimum(self.counted + np.exp(log_rest), self.ceiling))


def in_parts(frequency: Array) -> Array:
    """Say which of these frequencies are months, quarters or halves."""
    return np.asarray((frequency != ANNUAL) & (frequency != DAILY))


def estimate(published: Panel, last_whole: Array, settings: Settings) -> Estimate:
    """Estimate the year of each series' latest part, if that comes after its last whole year.

    `published` must reach `rest_of_year.EARLIER_YEARS` back from there.
    """
    found = Estimate.none(len(published), settings.ceiling or np.inf)
    eligible = in_parts(published.frequency) & (last_whole != NEVER)
    for frequency in np.unique(published.frequency[eligible]).tolist():
        year = published.last // frequency
        follows = (year > last_whole) & (year <= last_whole + slumps.LONGEST_HOLE + 1)
        rows = np.flatnonzero(eligible & (published.frequency == frequency) & follows)
        years = Years.of(published.take(rows), year[rows], last_whole[rows], frequency)
        rows = rows[years.usable]
        years = years.take(years.usable)
        if len(rows):
            found.year[rows] = year[rows]
            found.closed[rows] = years.closed
            found.months[rows] = years.known.sum(axis=0) * years.months_a_part
            found.counted[rows], found.log_rest[:, rows] = _counted_and_rest(years, settings.annual)
    return found


def _counted_and_rest(years: Years, annual: str) -> tuple[Array, Array]:
    """Return the certain part of each year's figure, and quantiles of the logarithm of the rest."""
    deciding = years.deciding(annual)
    divisor = deciding.sum(axis=0) if annual == "mean" else 1
    counted = years.parts[-1].sum(axis=0, where=deciding & years.known)
    wanted = deciding & ~years.known
    # Where every deciding part is in, as December may be without May, next to nothing is left.
    log_rest = np.log(TIE * np.maximum(counted, TIE)) + np.arange(len(QUANTILES))[:, None] / len(QUANTILES)
    unsettled = np.asarray(wanted.any(axis=0))
    if unsettled.any():
        log_rest[:, unsettled] = rest_of_year.forecast(years.take(unsettled), wanted[:, unsettled])
    return counted / divisor, log_rest - np.log(divisor)
