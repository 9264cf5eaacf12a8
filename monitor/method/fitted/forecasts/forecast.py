"""How far a series will go: quantiles of its log growth, one to ten years ahead, from its latest 16 years.

One model serves every series: that of `trend.py`, which `rebound.py` adjusts after a slump, and `assets.py` for the
price of an asset. A second set of weights, of the same form, gives the highest level reached by then.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from monitor.method.fitted.forecasts import assets, rebound, trend
from monitor.method.fitted.forecasts.forecast_table import COEFFICIENTS
from monitor.method.fitted.forecasts.quantiles import MEDIAN, QUANTILES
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
    are_assets: Array  # a mark on each price of an asset

    @classmethod
    def of(cls, values: Array, are_assets: Array | bool = False) -> "History":
        """Prepare values in which a missing year is NaN."""
        levels = slumps.filled(values)
        return cls(levels, ((values > 0) & (levels > 0)).sum(axis=0), np.broadcast_to(are_assets, levels.shape[1]))

    @property
    def possible(self) -> Array:
        """A mark on each series that has enough years for a forecast."""
        return np.asarray(self.usable >= FEWEST)

    def take(self, columns: Array) -> "History":
        """Pick out the series at these positions."""
        return History(self.levels[:, columns], self.usable[columns], self.are_assets[columns])


def growth(history: History, years: Sequence[int], of: Target = "level") -> Array:
    """Forecast log growth from the latest level, by quantile, horizon and series. It is NaN without enough years."""
    levels = np.where(history.possible, history.levels, np.nan)
    horizons = np.array(years)[:, None]
    found = np.empty((len(QUANTILES), len(years), levels.shape[1]))
    for first in range(0, levels.shape[1], _SERIES_AT_ONCE):
        some = slice(first, first + _SERIES_AT_ONCE)
        found[..., some] = _quantiles(Slumps.of(levels[:, some]), history.are_assets[some], horizons, of)
    return found


def _quantiles(found: Slumps, are_assets: Array, years: Array, of: Target) -> Array:
    """Forecast every series by its trend, and then the prices of assets, and the others that have had a slump."""
    weights = COEFFICIENTS[of]
    calmed = found.calmed()
    ordinary = trend.shape(trend.Path.of(calmed.logs), weights, years)
    # A surge says nothing of the trend, but the series may have another.
    surged = np.flatnonzero((calmed.logs < found.logs).any(axis=0))
    if len(surged):
        as_it_was = trend.shape(trend.Path.of(found.logs[:, surged]), weights, years)
        ordinary.gaps[..., surged] = np.sqrt(ordinary.gaps[..., surged] * as_it_was.gaps)
    quantiles = ordinary.quantiles()
    slumped = np.flatnonzero((found.latest_peak_row != NO_PEAK) & ~are_assets)
    if len(slumped):
        reading = rebound.read(calmed.take(slumped), weights, years)
        quantiles[..., slumped] = reading.quantiles(COEFFICIENTS[f"{of} after a slump"], years)
    if are_assets.any():
        path = trend.Path.of(found.logs[:, are_assets])
        quantiles[..., are_assets] = assets.shape(path, weights, COEFFICIENTS[f"{of} of an asset"], years).quantiles()
    # A surge that is still ebbing is not expected to turn round.
    quantiles[..., found.ebbing] -= np.maximum(quantiles[MEDIAN][:, found.ebbing], 0)
    return quantiles
