"""Simulated series, a row each, from a generator that the caller seeds."""

import numpy as np

from monitor.series.arrays import Array

# The paper's simulations: the size of their shocks, the periods dropped at the start, and their two explosive roots.
SIGMA = 0.10
BURN_IN = 50
STRONG_ROOT = 1.10
MILD_ROOT = 1.04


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
