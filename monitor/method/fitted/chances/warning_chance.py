"""The chance that a warning confirms within three periods.

A warning confirms if growth keeps accelerating, stays steady, and ends up large enough. The model is
the product of three logistic curves, one for each, which extrapolates better than a single curve.
"""

from typing import NamedTuple

import numpy as np

from monitor.method.detector_state import DetectorState
from monitor.method.findings import GateStatistics
from monitor.method.fitted.chances.logistic import Terms, log_between, predict
from monitor.method.fitted.chances.warning_chance_table import COEFFICIENTS
from monitor.method.paper.statistics import log_rates
from monitor.method.settings import Settings
from monitor.series.arrays import Array, known_mean, mean

HORIZON = 3
FACTORS = {
    "keeps_accelerating": ("constant", "steps", "room_to_slow", "persistence", "noise", "pace", "fast", "stalled"),
    "stays_steady": ("constant", "steps", "unevenness_ahead", "recent_noise", "short_history", "width"),
    "grows_enough": ("constant", "growth_ahead", "curvature_ahead"),
}

# The table was fitted with all the constants below, so a change to any needs `make tables`.
# The terms rest on so many of the latest levels.
_HISTORY = 16
# In the recent noise, each change of rate weighs this share of the next.
_DECAY = 0.75
# The terms divide by the recent noise, and by the unevenness that the gate allows, so neither may be zero.
_LEAST_NOISE = 1e-9
_LEAST_ALLOWANCE = 0.01
# The term `fast` counts only what lies above this log rate.
_FAST_RATE = 0.1
# The term `width` is zero for the shortest span that warns by default, which has so many steps.
_SHORTEST_WIDTH = 3
# These bounds keep an odd series from driving a term to an extreme.
_MOST_ROOM_TO_SLOW = 100
_MOST_UNEVENNESS = 2
_NOISE_BOUNDS = (0.01, 10)
_PACE_BOUNDS = (0.005, 1)
_FAST_BOUNDS = (1, 10)
_RECENT_NOISE_BOUNDS = (0.1, 20)
_GROWTH_BOUNDS = (0.3, 2)
_CURVATURE_BOUNDS = (-5, 100)


class _Projection(NamedTuple):
    """A span as it would stand if its latest rate held until it could confirm."""

    log_growth: Array
    unevenness: Array
    nc: Array


def probability(
    warnings: DetectorState, figures: GateStatistics, steps: Array, models: dict[str, Array], settings: Settings
) -> Array:
    """Return the chance that each warning confirms, by the model that serves it, given the fewest steps to that."""
    chance = np.zeros(len(warnings))
    possible = within_reach(steps)
    for model, served in models.items():
        rows = np.flatnonzero(served & possible)
        if len(rows):
            terms = features(warnings[rows], figures[rows], steps[rows], settings)
            chance[rows] = predict(terms, COEFFICIENTS[model])
    return chance


def within_reach(steps: Array) -> Array:
    """Mark the warnings that could confirm within the horizon. `steps` is 0 for one that never can."""
    return (steps > 0) & (steps <= HORIZON)


@np.errstate(all="ignore")
def features(warnings: DetectorState, figures: GateStatistics, steps: Array, settings: Settings) -> Terms:
    """Compute the model's terms, each unit-free and bounded. Steadiness is measured against the gate in force."""
    rates = log_rates(warnings.levels[-_HISTORY:])
    latest_rate = rates[-1]
    pace = np.abs(figures.rate)
    width = warnings.end - warnings.start
    allowance = max(1 - settings.gate, _LEAST_ALLOWANCE)
    ahead = _projected(warnings, figures, steps, latest_rate)

    changes = np.diff(rates, axis=0)
    known = np.isfinite(changes)
    noise = known_mean(np.abs(changes))
    changes = np.nan_to_num(changes)
    weights = np.cumprod(np.full(len(changes), _DECAY))[::-1, None]
    recent_noise = mean(np.abs(changes) * weights) / mean(np.where(known, weights, 0)) + _LEAST_NOISE

    terms = {
        "constant": np.ones(len(warnings)),
        "steps": steps - 1.0,
        # The level accelerates as long as the rate falls by less than about its own square.
        "room_to_slow": np.arcsinh(np.minimum(latest_rate**2 / recent_noise, _MOST_ROOM_TO_SLOW)),
        "persistence": mean(changes[1:] * changes[:-1]) / mean(changes**2),
        "noise": log_between(noise / pace, *_NOISE_BOUNDS),
        "pace": log_between(pace, *_PACE_BOUNDS),
        "fast": log_between(pace / _FAST_RATE, *_FAST_BOUNDS),
        "stalled": (warnings.last > warnings.end).astype(float),
        "unevenness_ahead": np.minimum(ahead.unevenness / allowance, _MOST_UNEVENNESS),
        "recent_noise": log_between(recent_noise / pace / allowance, *_RECENT_NOISE_BOUNDS),
        "short_history": 1 / np.maximum(known.sum(axis=0), 1),
        "width": np.log(width / _SHORTEST_WIDTH),
        "growth_ahead": log_between(np.abs(ahead.log_growth) / np.log1p(settings.min_growth), *_GROWTH_BOUNDS),
        "curvature_ahead": np.arcsinh(np.clip(ahead.nc / settings.min_nc(warnings.frequency) - 1, *_CURVATURE_BOUNDS)),
    }
    return {name: np.nan_to_num(values) for name, values in terms.items()}


def _projected(warnings: DetectorState, figures: GateStatistics, steps: Array, latest_rate: Array) -> _Projection:
    """Extend each span by its `steps` at its latest log rate."""
    width = warnings.end - warnings.start
    width_ahead = width + steps
    sum_of_rates = width * figures.rate + steps * latest_rate
    # The span's mean rate and unevenness give back the sum of its squared rates.
    squares_so_far = (figures.unevenness**2 * (width - 1) + width) * figures.rate**2
    sum_of_squares = squares_so_far + steps * latest_rate**2
    variance = np.maximum(sum_of_squares - sum_of_rates**2 / width_ahead, 0) / (width_ahead - 1)
    unevenness = np.sqrt(variance) / np.abs(sum_of_rates / width_ahead)

    # The steps to come get the latest curvature, but no more than the span's mean.
    two_back, one_back, level = warnings.levels[-3:]
    next_nc = np.minimum((level - 2 * one_back + two_back) / two_back, figures.nc)
    nc = (figures.nc * (width - 1) + steps * next_nc) / (width_ahead - 1)
    return _Projection(sum_of_rates, unevenness, nc)
