"""Simulated series, a row each, from a generator that the caller seeds."""

import numpy as np

from monitor.series.arrays import Array

SIGMA = 0.10
BURN_IN = 50
STRONG_ROOT, MILD_ROOT = 1.10, 1.04


def autoregression(root: float, shocks: Array, burn_in: int = BURN_IN) -> Array:
    """`y[t] = root * y[t-1] + shock`, from 1, with the first `burn_in` periods dropped."""
    levels, level = np.empty(shocks.T.shape), np.ones(len(shocks))
    for period, shock in enumerate(shocks.T):
        levels[period] = level = root * level + shock
    return levels[burn_in:].T


def twice_summed(shocks: Array) -> Array:
    return shocks.cumsum(axis=1).cumsum(axis=1)


def from_log_rates(rates: Array) -> Array:
    levels: Array = np.exp(rates.cumsum(axis=1))
    return levels


def lifted(levels: Array) -> Array:
    """Shifted so that each series' minimum is 1."""
    shifted: Array = levels - levels.min(axis=1, keepdims=True) + 1
    return shifted


def varied_growth(random: np.random.Generator, count: int, length: int) -> Array:
    """Growth of 1% to 30% a year, from glassy to rough and from jumpy to persistent, with heavy tails."""
    pace = np.exp(random.uniform(np.log(0.01), np.log(0.3), count))
    noise = pace * np.exp(random.uniform(np.log(0.006), np.log(0.6), count))
    persistence = random.uniform(0, 1, count)
    smoothness = random.uniform(0, 0.8, count) * persistence
    shock = deviation = np.zeros(count)
    rates = []
    for _ in range(length + 10):
        shock = smoothness * shock + random.standard_t(3, count) * noise * np.sqrt(1 - smoothness**2)
        deviation = persistence * deviation + shock
        rates.append(pace + deviation)
    return from_log_rates(np.array(rates[10:]).T)
