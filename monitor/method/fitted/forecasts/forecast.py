"""How far a series will go: quantiles of its log growth, one to ten years ahead, from its latest 16 years.

One model serves every series: that of `trend.py`, which `rebound.py` adjusts after a slump. A second set of weights,
of the same form, gives the highest level reached by then.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from monitor.method.fitted.forecasts import rebound, trend
from monitor.method.fitted.forecasts.forecast_table import COEFFICIENTS
from monitor.method.fitted.forecasts.quantiles import QUANTILES, Weights
from monitor.method.growth import slumps
from monitor.method.growth.slumps import NO_PEAK, Slumps
from monitor.series.arrays import Array

HISTORY = 16
FEWEST = 5
LONGEST = 10
# `status` gives the chance of being this many times as high in so many years.
RISE = 1.5
RISE_YEARS = 5
# For speed: the terms of so many stay in the processor's cache.
_SERIES_AT_ONCE = 4000

# What is forecast: the level in a year, or the highest level until then.
Target = Literal["level", "highest"]


@dataclass
class History:
    """The years that a forecast rests on, with a row for each, newest last, and a column for each series."""

    levels: Array  # with short holes filled, and NaN up to the latest longer one
    usable: Array  # how many of them are real, positive values

    @classmethod
    def of(cls, values: Array) -> "History":
        """Prepare values in which a missing year is NaN."""
        levels = slumps.filled(values)
        return cls(levels, usable=((values > 0) & (levels > 0)).sum(axis=0))

    @property
    def possible(self) -> Array:
        """A mark on each series that has enough years for a forecast."""
        return np.asarray(self.usable >= FEWEST)

    def take(self, columns: Array) -> "History":
        """Pick out the series at these positions."""
        return History(self.levels[:, columns], self.usable[columns])


def growth(history: History, years: Sequence[int], of: Target = "level") -> Array:
    """Forecast log growth from the latest level, by quantile, horizon and series. It is NaN without enough years."""
    levels = np.where(history.possible, history.levels, np.nan)
    horizons = np.array(years)[:, None]
    found = np.empty((len(QUANTILES), len(years), levels.shape[1]))
    for first in range(0, levels.shape[1], _SERIES_AT_ONCE):
        some = slice(first, first + _SERIES_AT_ONCE)
        found[..., some] = _quantiles(
            Slumps.of(levels[:, some]), horizons, COEFFICIENTS[of], COEFFICIENTS[f"{of} after a slump"]
        )
    return found


def _quantiles(found: Slumps, years: Array, trend_weights: Weights, rebound_weights: Weights) -> Array:
    """Forecast every series by its trend, and then those that have had a slump by their rebound."""
    quantiles = trend.shape(trend.Path.of(found.logs), trend_weights, years).quantiles()
    slumped = np.flatnonzero(found.latest_peak_row != NO_PEAK)
    if len(slumped):
        reading = rebound.read(found.take(slumped), trend_weights, years)
        quantiles[..., slumped] = reading.quantiles(rebound_weights, years)
    return quantiles
