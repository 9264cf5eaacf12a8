"""The forecast of an ordinary series, from its pace and its noise.

The median pace is a weighted sum of several estimates of it, each trusted as far as the noise allows. The weights
move with the horizon, which is how booms fade.
"""

from dataclasses import dataclass

import numpy as np

from monitor.method.fitted.forecasts.quantiles import GAPS, Shape, Terms, Weights
from monitor.series.arrays import Array, ewma, known_median

# A year in which a series changes more than e-fold says no more about its pace than one in which it does just that.
LARGEST_RATE = 1
# An exactly steady path still has some noise, so that logarithms stay finite.
LEAST_NOISE = 0.001
# A series with this rate counts as half fast, and one with this noise as half smooth.
FAST_RATE = 0.15
SMOOTH_NOISE = 0.02
# The fastest series that the weights were fitted to are nearly all of new technologies, whose booms last. In most other
# panels a boom fades sooner. So after the first year, this share of any pace above the ordinary is taken off the
# median, and as much again off the lower quantiles. No more than MOST_FADING of a pace counts for that.
FADE = 1 / 6
ORDINARY_PACE = 0.06
MOST_FADING = 0.2


@dataclass
class Path:
    """A series' latest years as the model reads them, newest last, with NaN where nothing is known."""

    rates: Array  # log growth
    changes: Array  # how much each rate differs from the one before
    below_peak: Array  # how far the latest level lies below the highest, in logs

    @classmethod
    def of(cls, logs: Array) -> "Path":
        """Read log levels just as they are."""
        rates = np.clip(np.diff(logs, axis=0), -LARGEST_RATE, LARGEST_RATE)
        return cls(rates, np.abs(np.diff(rates, axis=0)), np.fmax.reduce(logs) - logs[-1])

    @property
    def noise(self) -> Array:
        """The usual change in the rate of late."""
        return ewma(self.changes, 0.7) + LEAST_NOISE

    @property
    def old_noise(self) -> Array:
        """The usual change in the rate over all the years."""
        return ewma(self.changes, 0.95) + LEAST_NOISE


@np.errstate(all="ignore")
def terms(path: Path) -> Terms:
    """Work out what the model sees of each series. None of it depends on the unit."""
    rates = path.rates
    noise = path.noise
    recent = ewma(rates, 0.55)
    size = ewma(np.abs(rates), 0.8)
    # Each of these three runs from 0 to 1, and says how far an estimate of the pace is trusted.
    signal = size**2 / (size**2 + noise**2)
    fast = np.abs(recent) / (np.abs(recent) + FAST_RATE)
    smooth = SMOOTH_NOISE / (SMOOTH_NOISE + noise)
    below_peak = np.minimum(path.below_peak, 1)
    latest_change = np.where(np.isnan(path.changes[-1]), noise, path.changes[-1])

    paces = {"last": rates[-1], "recent": recent, "longer": ewma(rates, 0.9), "median": known_median(rates)}
    shares = {"": 1, " × signal": signal, " × fast": fast, " × smooth": smooth}
    pace = {}
    for name, rate in paces.items():
        for suffix, share in shares.items():
            pace[name + suffix] = rate * share
    pace |= {"rough": 1 - smooth, "noise": np.minimum(noise, 0.5), "below_peak": below_peak}
    spread = {
        "constant": np.ones(len(noise)),
        "noise": np.log(noise),
        "old_noise": np.log(path.old_noise),
        "size": np.log(size + 0.005),
        "smooth": smooth,
        "latest_change": np.log((latest_change + noise) / (2 * noise)),
        "rising": np.tanh(recent / FAST_RATE),
        "fast": fast,
        "below_peak": np.sqrt(below_peak),
        "short_history": 4 / np.isfinite(rates).sum(axis=0),
    }
    return Terms(pace, spread)


def shape(path: Path, weights: Weights, years: Array) -> Shape:
    """Forecast log growth over so many years."""
    pace, gaps = terms(path).shape(weights, years)
    fade = FADE * np.clip(pace - ORDINARY_PACE, 0, MOST_FADING) * (years - 1)
    gaps[GAPS.index("q25 to median")] += fade
    return Shape(years * pace - fade, gaps)
