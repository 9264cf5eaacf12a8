"""Simulated growth of many kinds, on which the chances of warnings are fitted beside the real series."""

import numpy as np

from monitor.method.fitted.simulated_series import from_log_rates
from monitor.series.arrays import Array

# The ranges from which `varied_growth` draws each series' log rate, its noise as a share of that, and its smoothness.
_PACES = (0.01, 0.3)
_NOISE_SHARES = (0.006, 0.6)
_MOST_SMOOTHNESS = 0.8
# Student's t has heavy tails at so few degrees of freedom.
_DEGREES_OF_FREEDOM = 3
# Its first rates are dropped, since they start without any noise.
_VARIED_BURN_IN = 10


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
