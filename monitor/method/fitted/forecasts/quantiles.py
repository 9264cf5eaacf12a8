"""The form that every forecast has: a median of log growth, and four positive gaps, so that quantiles never cross.

A model adds a weighted sum of terms to the median, and multiplies each gap by the exponential of another. Each weight
moves with the logarithm of the horizon.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from monitor.series.arrays import Array

QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}
GAPS = ("q05 to q25", "q25 to median", "median to q75", "q75 to q95")
MEDIAN = list(QUANTILES).index("median")
# How each quantile moves with each gap.
MOVES = np.array([[-1, -1, 0, 0], [0, -1, 0, 0], [0, 0, 0, 0], [0, 0, 1, 0], [0, 0, 1, 1]])
_LOG_ODDS = np.array([np.log(share / (1 - share)) for share in QUANTILES.values()])

# For the median and each gap, each term's weight at a horizon of one, and its change with the horizon's logarithm.
Weights = Mapping[str, Mapping[str, Sequence[float]]]


class Shape(NamedTuple):
    """A forecast's median and, along the first axis of `gaps`, its four gaps."""

    median: Array
    gaps: Array

    @property
    def width(self) -> Array:
        """The width of the 90% interval."""
        return np.asarray(self.gaps.sum(axis=0))

    def quantiles(self) -> Array:
        """Return the five quantiles, along the first axis."""
        lowest, low, high, highest = self.gaps
        median = self.median
        return np.array([median - low - lowest, median - low, median, median + high, median + high + highest])

    def adjusted(self, by: "Shape") -> "Shape":
        """Add another shape's median to this one's, and multiply the gaps by its gaps."""
        return Shape(self.median + by.median, self.gaps * by.gaps)


class Terms(NamedTuple):
    """The terms that a model sees of each case, by name: those of the median, and those of the gaps."""

    centre: dict[str, Array]
    spread: dict[str, Array]

    def shape(self, weights: Weights, horizon: Array) -> Shape:
        """Weigh the terms. `horizon` has a row for each horizon, or one entry for each case."""
        median = _weighted_sum(self.centre, weights["median"], horizon)
        log_gaps = [_weighted_sum(self.spread, weights[gap], horizon) for gap in GAPS]
        return Shape(median, np.exp(log_gaps))


def _weighted_sum(terms: dict[str, Array], weights: Mapping[str, Sequence[float]], horizon: Array) -> Array:
    """Add up the terms, each by its weight at this horizon."""
    log_horizon = np.log(horizon)
    # For speed: a term that is the same at every horizon is weighed once.
    fixed = [name for name in weights if terms[name].ndim == 1]
    first, change = np.array([weights[name] for name in fixed]).T @ np.array([terms[name] for name in fixed])
    total = first + change * log_horizon
    for name in (name for name in weights if name not in fixed):
        first, change = weights[name]
        total += (first + change * log_horizon) * terms[name]
    return np.asarray(total)


@np.errstate(all="ignore")
def chance_above(quantiles: Array, growth: Array | float) -> Array:
    """Return the chance of more than this growth. The log odds run straight between quantiles, and on beyond them."""
    places = (growth - quantiles[:-1]) / np.diff(quantiles, axis=0)
    np.maximum(places[1:], 0, out=places[1:])
    np.minimum(places[:-1], 1, out=places[:-1])
    below: Array = _LOG_ODDS[0] + np.tensordot(np.diff(_LOG_ODDS), places, 1)
    return np.asarray((1 - np.tanh(below / 2)) / 2)


def at_shares(quantiles: Array, shares: Array) -> Array:
    """Return any other quantiles of the distribution that `chance_above` uses, with a row for each share."""
    log_odds = np.log(shares / (1 - shares))
    gap = np.clip(np.searchsorted(_LOG_ODDS, log_odds) - 1, 0, len(GAPS) - 1)
    along = (log_odds - _LOG_ODDS[gap]) / np.diff(_LOG_ODDS)[gap]
    return np.asarray(quantiles[gap] + along[:, None] * np.diff(quantiles, axis=0)[gap])


def pinball(quantiles: Array, outcomes: Array) -> Array:
    """Return the mean loss over the quantiles, by horizon and origin."""
    errors = outcomes - quantiles
    shares = np.array(list(QUANTILES.values()))[:, None, None]
    return np.asarray(np.maximum(shares * errors, (shares - 1) * errors).mean(axis=0))


def held(quantiles: Array, outcomes: Array) -> Array:
    """Give 1 where the outcome lay between the first and last quantile, 0 where not, and NaN without an outcome."""
    return np.where(np.isnan(outcomes), np.nan, (quantiles[0] <= outcomes) & (outcomes <= quantiles[-1]))
