"""How the forecast reads the price of an asset, such as a house.

Visits come back after a fall, and prices need not: the path is taken as it was, with no rebound. A fall in a price that
usually moves smoothly, as that of houses does, is expected to go on for a while, and a long rise may be undone.
"""

import numpy as np

from monitor.method.fitted.forecasts import trend
from monitor.method.fitted.forecasts.quantiles import MEDIAN, Shape, Terms, Weights
from monitor.method.fitted.forecasts.trend import Path
from monitor.series.arrays import Array

# A price with this much noise counts as half smooth. Houses have less, and shares have more.
HALF_SMOOTH_NOISE = 0.15
# A deeper fall than this, in logs, is no more likely to go on.
DEEPEST_FALL = 0.3
# A fall in house prices usually touches bottom so many years later.
YEARS_TO_BOTTOM = 3
# A rise is measured over so many years, and counts up to this much, in logs.
RISE_YEARS = 5
LARGEST_RISE = 0.7


def terms(path: Path, years: Array) -> Terms:
    """Work out the terms that adjust the ordinary forecast."""
    smooth = 1 / (1 + (path.old_noise / HALF_SMOOTH_NOISE) ** 4)
    fall = smooth * np.clip(-path.rates[-1], 0, DEEPEST_FALL)
    toward_the_bottom = years / YEARS_TO_BOTTOM * np.exp(1 - years / YEARS_TO_BOTTOM)
    rise = smooth * np.clip(np.nansum(path.rates[-RISE_YEARS:], axis=0), 0, LARGEST_RISE)
    centre = {"fall": fall, "fall to the bottom": fall * toward_the_bottom, "rise": rise * years}
    centre["rise that has turned"] = np.where(fall > 0, rise * toward_the_bottom, 0)
    return Terms(centre, spread={"fall": fall, "rise": rise})


def shape(path: Path, trend_weights: Weights, weights: Weights, years: Array) -> Shape:
    """Forecast log growth over so many years."""
    adjustment = terms(path, years).shape(weights, years)
    # The fit owes its wider upper gaps to countries with runaway inflation, which the trend allows for already.
    adjustment.gaps[MEDIAN:] = np.minimum(adjustment.gaps[MEDIAN:], 1)
    return trend.shape(path, trend_weights, years).adjusted(adjustment)
