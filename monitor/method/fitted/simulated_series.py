"""Simulated series, a row each, from a generator that the caller seeds."""

import numpy as np

from monitor.series.arrays import Array

# The paper's simulations: the size of their shocks, the periods dropped at the start, and their two explosive roots.
SIGMA = 0.10
BURN_IN = 50
STRONG_ROOT = 1.10
MILD_ROOT = 1.04

# The ranges from which `varied_growth` draws each series' log rate, its noise as a share of that, and its smoothness.
_PACES = (0.01, 0.3)
_NOISE_SHARES = (0.006, 0.6)
_MOST_SMOOTHNESS = 0.8
# Student's t has heavy tails at so few degrees of freedom.
_DEGREES_OF_FREEDOM = 3
# Its first rates are dropped, since they start without any noise.
_VARIED_BURN_IN = 10


def autoregression(root: float, shocks: Array, burn_in: int = BURN_IN) -> Array:
    """Simulate `y[t] = root * y[t-1] + shock` from a level of 1, and drop the first `burn_in` periods."""
    count, length = shocks.shape
    levels = np.empty((length, count))
    level = np.ones(count)
    for period, shock in enumerate(shocks.T):
        level = root * level + shock
        levels[period] = level
    return levels[burn_in:].T


def twice_summed(shocks: Array) -> Array:
    """Return I(2) series, whose second differences are these shocks."""
    return shocks.cumsum(axis=1).cumsum(axis=1)


def from_log_rates(rates: Array) -> Array:
    """Return series that grow from 1 at these log rates."""
    levels: Array = np.exp(rates.cumsum(axis=1))
    return levels


def lifted(levels: Array) -> Array:
    """Shift each series so that its minimum is 1."""
    shifted: Array = levels - levels.min(axis=1, keepdims=True) + 1
    return shifted


def varied_growth(random: np.random.Generator, count: int, length: int) -> Array:
    """Simulate growth of 1% to 30% a year, from smooth to rough and from jumpy to persistent, with heavy tails."""
    pace = _log_uniform(random, *_PACES, count)
    noise = pace * _log_uniform(random, *_NOISE_SHARES, count)
    persistence = random.uniform(0, 1, count)
    smoothness = random.uniform(0, _MOST_SMOOTHNESS, count) * persistence
    shock = np.zeros(count)
    deviation = np.zeros(count)
    rates = []
    for _ in range(_VARIED_BURN_IN + length):
        innovation = random.standard_t(_DEGREES_OF_FREEDOM, count) * noise * np.sqrt(1 - smoothness**2)
        shock = smoothness * shock + innovation
        deviation = persistence * deviation + shock
        rates.append(pace + deviation)
    return from_log_rates(np.array(rates[_VARIED_BURN_IN:]).T)


def _log_uniform(random: np.random.Generator, low: float, high: float, count: int) -> Array:
    """Draw numbers between `low` and `high` whose logarithms are uniform."""
    return np.exp(random.uniform(np.log(low), np.log(high), count))
