"""The chance that a warning of the sustained rule confirms within three periods.

It is the product of two logistic curves: that growth goes on, and that it then adds up to a boom.
"""

import numpy as np

from monitor.method.detector_state import DetectorState
from monitor.method.fitted.chances.boom_chance_table import COEFFICIENTS
from monitor.method.fitted.chances.logistic import Terms, log_between, predict
from monitor.method.growth import booms, peaks
from monitor.method.paper.statistics import log_rates
from monitor.method.settings import Settings
from monitor.series.arrays import Array, known_mean

FACTORS = {
    "goes_on": ("constant", "two_steps", "noise", "falls", "trend", "latest", "short_history", "pace"),
    "adds_up": ("constant", "two_steps", "gain", "latest", "previous", "jump", "noise"),
}
# The terms rest on so many of the latest levels.
_HISTORY = 12
# These bounds keep an odd series from driving a term to an extreme. The table was fitted with them.
_NOISE_BOUNDS = (0.05, 8)
_TREND_BOUNDS = (-1, 2)
_PACE_BOUNDS = (0.3, 3)
_GAIN_BOUNDS = (0, 6)
_RATE_BOUNDS = (0.3, 6)


def chance(warnings: DetectorState, steps: Array, settings: Settings) -> Array:
    """Return the chance that each warning confirms. `steps` is how far off its boom is at the recent pace."""
    return predict(features(warnings, steps, settings), COEFFICIENTS)


@np.errstate(all="ignore")
def features(warnings: DetectorState, steps: Array, settings: Settings) -> Terms:
    """Compute the model's terms, each bounded, with rates as multiples of the pace in force."""
    pace = booms.step_pace(warnings.frequency, settings)
    rates = log_rates(warnings.levels[-_HISTORY:]) / pace
    fell = np.where(np.isnan(rates), np.nan, rates < 0)
    recent_rises = np.maximum(np.nan_to_num(rates[-booms.RISING :]), 0)
    recent_gain = recent_rises.sum(axis=0)
    gain_to_come = steps * rates[-2:].min(axis=0)

    old_peak = peaks.until(warnings, warnings.last - booms.RISING, settings.peak_years)
    gain_over_peak = np.log(warnings.levels[-1] / old_peak.level) / pace
    gain = np.where(np.isnan(gain_over_peak), recent_gain, gain_over_peak)

    terms = {
        "constant": np.ones(len(warnings)),
        "two_steps": steps - 1.0,
        "noise": log_between(known_mean(np.abs(np.diff(rates, axis=0))), *_NOISE_BOUNDS),
        "falls": known_mean(fell),
        "trend": np.clip(known_mean(rates), *_TREND_BOUNDS),
        "short_history": 1 / np.isfinite(rates).sum(axis=0),
        "pace": np.full(len(warnings), np.log(np.clip(settings.pace / Settings.pace, *_PACE_BOUNDS))),
        "gain": np.clip(gain, *_GAIN_BOUNDS),
        "latest": log_between(rates[-1], *_RATE_BOUNDS),
        "previous": log_between(rates[-2], *_RATE_BOUNDS),
        "jump": recent_rises.max(axis=0) / (recent_gain + gain_to_come),
    }
    return {name: np.nan_to_num(values) for name, values in terms.items()}
