"""The chance that a warning of the sustained rule confirms within three periods.

It is the product of two logistic curves: that growth goes on, and that it then adds up to a boom.
"""

import numpy as np

from monitor.method import booms, peaks
from monitor.method.fitted.chances.boom_chance_table import COEFFICIENTS
from monitor.method.fitted.chances.logistic import Terms, log_between, predict
from monitor.method.settings import Settings
from monitor.method.state import State
from monitor.method.statistics import log_rates
from monitor.series.arrays import Array, known_mean

FACTORS = {
    "goes_on": ("constant", "two_steps", "noise", "falls", "trend", "latest", "short_history", "pace"),
    "adds_up": ("constant", "two_steps", "gain", "latest", "previous", "jump", "noise"),
}
_HISTORY = 12


def chance(warnings: State, steps: Array, settings: Settings) -> Array:
    return predict(features(warnings, steps, settings), COEFFICIENTS)


@np.errstate(all="ignore")
def features(warnings: State, steps: Array, settings: Settings) -> Terms:
    """Bounded terms, with rates as multiples of the pace in force."""
    pace = booms.step_pace(warnings.frequency, settings)
    rates = log_rates(warnings.levels[-_HISTORY:]) / pace
    old_peak = peaks.until(warnings, warnings.last - booms.RISING, settings.peak_years)
    behind = np.log(warnings.levels[-1] / old_peak.level) / pace
    recent = np.maximum(np.nan_to_num(rates[-booms.RISING :]), 0)
    terms = {
        "constant": np.ones(len(warnings)),
        "two_steps": steps - 1.0,
        "noise": log_between(known_mean(np.abs(np.diff(rates, axis=0))), 0.05, 8),
        "falls": known_mean(np.where(np.isnan(rates), np.nan, rates < 0)),
        "trend": np.clip(known_mean(rates), -1, 2),
        "short_history": 1 / np.isfinite(rates).sum(axis=0),
        "pace": np.full(len(warnings), np.log(np.clip(settings.pace / Settings.pace, 0.3, 3))),
        "gain": np.clip(np.where(np.isnan(behind), recent.sum(axis=0), behind), 0, 6),
        "latest": log_between(rates[-1], 0.3, 6),
        "previous": log_between(rates[-2], 0.3, 6),
        "jump": recent.max(axis=0) / (recent.sum(axis=0) + steps * rates[-2:].min(axis=0)),
    }
    return {name: np.nan_to_num(values) for name, values in terms.items()}
