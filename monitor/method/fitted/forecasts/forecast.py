"""How far a series will go: quantiles of its log growth, one to ten years ahead, from its latest 16 levels.

One model serves every series. The median is a weighted sum of several estimates of the pace, each trusted as far as
the noise allows. The four gaps between quantiles are exponentials of such sums, so quantiles never cross. Each weight
moves with the logarithm of the horizon, which is how booms fade. A second set of weights, of the same form, gives the
highest level reached by then.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from monitor.method.fitted.forecasts.forecast_table import COEFFICIENTS
from monitor.series.arrays import Array

QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}
GAPS = ("q05 to q25", "q25 to median", "median to q75", "q75 to q95")
HISTORY, FEWEST, LONGEST = 16, 5, 10
# `status` gives the chance of being this many times as high in so many years.
RISE, RISE_YEARS = 1.5, 5
# For speed: the terms of so many stay in the processor's cache.
_SERIES_AT_ONCE = 4000

# For the median and each gap, each term's weight a year ahead, and its change with the logarithm of the horizon.
Weights = Mapping[str, Mapping[str, Sequence[float]]]


@dataclass
class Terms:
    """What the model sees of each series. None depends on the unit."""

    pace: dict[str, Array]
    spread: dict[str, Array]

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, levels: Array) -> "Terms":
        """From a row per year, newest last, with NaN before a series' first value or latest break."""
        logs = np.log(levels[-HISTORY:] / levels[-1])
        rates = np.clip(np.diff(logs, axis=0), -1, 1)
        count = np.isfinite(rates).sum(axis=0)
        ordered, columns = np.sort(rates, axis=0), np.arange(len(count))
        median = (ordered[(count - 1) // 2, columns] + ordered[count // 2, columns]) / 2
        last, recent, longer = rates[-1], _fading(rates, 0.55), _fading(rates, 0.9)
        changes = np.abs(np.diff(rates, axis=0))
        noise, old_noise = _fading(changes, 0.7) + 0.001, _fading(changes, 0.95) + 0.001
        size = _fading(np.abs(rates), 0.8)
        signal, fast = size**2 / (size**2 + noise**2), np.abs(recent) / (np.abs(recent) + 0.15)
        smooth, below_peak = 0.02 / (0.02 + noise), np.minimum(np.fmax.reduce(logs), 1)
        paces = {"last": last, "recent": recent, "longer": longer, "median": median}
        shares = {"": 1, " × signal": signal, " × fast": fast, " × smooth": smooth}
        pace = {name + by: rate * share for name, rate in paces.items() for by, share in shares.items()}
        pace |= {"rough": 1 - smooth, "noise": np.minimum(noise, 0.5), "below_peak": below_peak}
        spread = {
            "constant": np.ones(len(count)),
            "noise": np.log(noise),
            "old_noise": np.log(old_noise),
            "size": np.log(size + 0.005),
            "smooth": smooth,
            "latest_change": np.log((changes[-1] + noise) / (2 * noise)),
            "rising": np.tanh(recent / 0.15),
            "fast": fast,
            "below_peak": np.sqrt(below_peak),
            "short_history": 4 / count,
        }
        return cls(pace, spread)

    def parts(self, weights: Weights, years: Array) -> tuple[Array, list[Array]]:
        """The median and the gaps. `years` has a row per horizon, or one entry for each series."""

        def summed(terms: dict[str, Array], own: Mapping[str, Sequence[float]]) -> Array:
            first, change = np.array(list(own.values())).T @ np.array([terms[name] for name in own])
            return np.asarray(first + change * np.log(years))

        return years * summed(self.pace, weights["median"]), [np.exp(summed(self.spread, weights[gap])) for gap in GAPS]

    def quantiles(self, weights: Weights, years: Array) -> Array:
        median, (lowest, low, high, highest) = self.parts(weights, years)
        return np.array([median - low - lowest, median - low, median, median + high, median + high + highest])


def _fading(matrix: Array, kept: float) -> Array:
    """The mean of the known entries, each row weighing this share of the next."""
    weights, known = kept ** np.arange(len(matrix))[::-1], np.isfinite(matrix)
    return np.asarray(weights @ np.where(known, matrix, 0) / (weights @ known))


def possible(levels: Array) -> Array:
    """Which series end in enough positive values."""
    return np.asarray((levels[-FEWEST:] > 0).sum(axis=0) == FEWEST)


def growth(levels: Array, years: Sequence[int], of: str = "level") -> Array:
    """Log growth by quantile, horizon and series, `of` the `level` then or the `highest` until then; else NaN."""
    usable, found = np.where(possible(levels), levels, np.nan), np.empty((len(QUANTILES), len(years), levels.shape[1]))
    for first in range(0, levels.shape[1], _SERIES_AT_ONCE):
        own = slice(first, first + _SERIES_AT_ONCE)
        found[..., own] = Terms.of(usable[:, own]).quantiles(COEFFICIENTS[of], np.array(years)[:, None])
    return found


def chance_above(quantiles: Array, growth: Array | float) -> Array:
    """The log odds run straight between quantiles, and on beyond the outer ones."""
    odds = [np.log(share / (1 - share)) for share in QUANTILES.values()]
    places = (growth - quantiles[:-1]) / np.diff(quantiles, axis=0)
    np.maximum(places[1:], 0, out=places[1:])
    np.minimum(places[:-1], 1, out=places[:-1])
    below: Array = odds[0] + np.tensordot(np.diff(odds), places, 1)
    return np.asarray((1 - np.tanh(below / 2)) / 2)


def chance_of_rise(levels: Array) -> Array:
    """Of standing half as high again five years on."""
    return np.asarray(chance_above(growth(levels, [RISE_YEARS]), np.log(RISE))[0])


def chance_of_reaching(levels: Array, multiple: Array | float, horizon: int) -> Array:
    """Of having reached this multiple of the latest level, by each year to the horizon: a row for each."""
    years, needed = range(1, horizon + 1), np.log(multiple)
    then, ever = (chance_above(growth(levels, years, of), needed) for of in ("level", "highest"))
    return np.where(np.less_equal(multiple, 1) & possible(levels), 1.0, np.maximum.accumulate(np.maximum(then, ever)))
