"""The chance that a warning confirms within three periods.

A warning confirms if growth keeps accelerating, stays steady, and ends up large enough. The model is
the product of three logistic curves, one for each, which extrapolates better than a single curve.
"""

import numpy as np

from monitor.method.findings import GateStatistics
from monitor.method.fitted.chances.logistic import Terms, log_between, predict
from monitor.method.fitted.chances.warning_chance_table import COEFFICIENTS
from monitor.method.settings import Settings
from monitor.method.state import State
from monitor.method.statistics import log_rates
from monitor.series.arrays import Array, known_mean, mean

HORIZON = 3
FACTORS = {
    "keeps_accelerating": ("constant", "steps", "room_to_slow", "persistence", "noise", "pace", "fast", "stalled"),
    "stays_steady": ("constant", "steps", "unevenness_ahead", "recent_noise", "short_history", "width"),
    "grows_enough": ("constant", "growth_ahead", "curvature_ahead"),
}
_HISTORY = 16
_FADING = 0.75


def probability(warnings: State, figures: GateStatistics, steps: Array, settings: Settings) -> Array:
    """`steps` is the fewest in which each could confirm; beyond the horizon the chance is nil."""
    chance = np.zeros(len(warnings))
    possible = within_reach(steps)
    for name, chosen in settings.rule.chance_models(warnings).items():
        if len(rows := np.flatnonzero(chosen & possible)):
            chance[rows] = predict(features(warnings[rows], figures[rows], steps[rows], settings), COEFFICIENTS[name])
    return chance


def within_reach(steps: Array) -> Array:
    return (steps > 0) & (steps <= HORIZON)


@np.errstate(all="ignore")
def features(warnings: State, figures: GateStatistics, steps: Array, settings: Settings) -> Terms:
    """Unit-free terms, each bounded. Those about steadiness are measured against the gate in force."""
    rates = log_rates(warnings.levels[-_HISTORY:])
    changes, latest, rate = np.diff(rates, axis=0), rates[-1], np.abs(figures.rate)
    known, changes = np.isfinite(changes), np.nan_to_num(changes)
    fading = np.cumprod(np.full(len(changes), _FADING))[::-1, None]
    recent_noise = mean(np.abs(changes) * fading) / mean(known * fading) + 1e-9
    allowance = max(1 - settings.gate, 0.01)

    # The span as it would stand if the latest rate held until it could confirm.
    count = warnings.end - warnings.start
    total = count + steps
    sums = count * figures.rate + steps * latest
    squares = (figures.unevenness**2 * (count - 1) + count) * rate**2 + steps * latest**2
    unevenness_ahead = np.sqrt(np.maximum(squares - sums**2 / total, 0) / (total - 1)) / np.abs(sums / total)
    before, previous, level = warnings.levels[-3:]
    next_nc = np.minimum((level - 2 * previous + before) / before, figures.nc)
    nc_ahead = (figures.nc * (count - 1) + steps * next_nc) / (total - 1)

    terms = {
        "constant": np.ones(len(warnings)),
        "steps": steps - 1.0,
        # The level accelerates as long as the rate falls by less than about its own square.
        "room_to_slow": np.arcsinh(np.minimum(latest**2 / recent_noise, 100)),
        "persistence": mean(changes[1:] * changes[:-1]) / mean(changes**2),
        "noise": log_between(known_mean(np.where(known, np.abs(changes), np.nan)) / rate, 0.01, 10),
        "pace": log_between(rate, 0.005, 1),
        "fast": log_between(rate / 0.1, 1, 10),
        "stalled": (warnings.last > warnings.end) * 1.0,
        "unevenness_ahead": np.minimum(unevenness_ahead / allowance, 2),
        "recent_noise": log_between(recent_noise / rate / allowance, 0.1, 20),
        "short_history": 1 / np.maximum(known.sum(axis=0), 1),
        "width": np.log(count / 3),
        "growth_ahead": log_between(np.abs(sums) / np.log1p(settings.min_growth), 0.3, 2),
        "curvature_ahead": np.arcsinh(np.clip(nc_ahead / settings.min_nc(warnings.frequency) - 1, -5, 100)),
    }
    return {name: np.nan_to_num(values) for name, values in terms.items()}
