"""The twelve path statistics, for all windows of one length at once."""

from collections.abc import Callable

import numpy as np

from monitor.method.arrays import Array, Columns, centred_time, coefficient, known_mean, mean, sd, slope
from monitor.method.settings import Settings
from monitor.method.state import State

TWELVE = ("alpha2", "cp", "mg", "beta1", "gp", "gr", "nc", "ncp", "nct", "ll", "lgs", "lgt")
# A mean rate this small is rounding noise around zero, and dividing by it would depend on the unit.
_ZERO = 1e-14


def second_differences(levels: Array, tolerance: float) -> Array:
    """Exactly 0 where only rounding separates three levels from a straight line."""
    differences: Array = levels[2:] - 2 * levels[1:-1] + levels[:-2]
    size = np.abs(levels)
    scale = np.maximum(np.maximum(size[2:], size[1:-1]), size[:-2])
    differences *= np.abs(differences) > tolerance * scale
    return differences


def total_growth(first: Array, last: Array) -> Array:
    growth: Array = (last - first) / np.abs(first)
    return growth


def log_rates(levels: Array) -> Array:
    """NaN wherever a level is negative."""
    rates: Array = np.log(np.where(levels[1:] > 0, levels[1:] / levels[:-1], np.nan))
    return rates


def _relative(value: Array, scale: Array) -> Array:
    return np.where(np.abs(scale) > _ZERO, value / np.abs(scale), np.nan)


def _curvature(levels: Array, differences: Array, settings: Settings) -> Array:
    """Normalised second differences, clipped to their own extreme percentiles."""
    curvature = differences / levels[:-2]
    ordered = np.sort(curvature, axis=0)
    below, share = divmod(settings.winsor * (len(ordered) - 1), 1)
    inner = min(int(below) + 1, len(ordered) - 1)
    low, high = ordered[int(below)], ordered[-1 - int(below)]
    low, high = low + share * (ordered[inner] - low), high + share * (ordered[-1 - inner] - high)
    clipped: Array = np.minimum(np.maximum(curvature, low), high)
    return clipped


def _for_gate(levels: Array, curvature: Array, rates: Array) -> Columns:
    rate = mean(rates)
    unevenness = _relative(sd(rates), rate)
    return {
        "growth": total_growth(levels[0], levels[-1]),
        "nc": mean(curvature),
        "ncp": (curvature > 0).mean(axis=0),
        "lgs": np.fmax(0, 1 - unevenness),
        "rate": rate,
        "unevenness": unevenness,
    }


def gate_statistics(levels: Array, settings: Settings) -> Columns:
    """What the gate tests, with the mean log `rate` and its coefficient of variation, `unevenness`."""
    curvature = _curvature(levels, second_differences(levels, settings.tolerance), settings)
    return _for_gate(levels, curvature, log_rates(levels))


def all_statistics(history: Array, settings: Settings) -> Columns:
    """The twelve, for windows that each come with the `settings.baseline` levels before their start."""
    levels = history[settings.baseline :]
    differences = second_differences(levels, settings.tolerance)
    curvature = _curvature(levels, differences, settings)
    growth_rates, rates = levels[1:] / levels[:-1] - 1, log_rates(levels)
    gate = _for_gate(levels, curvature, rates)
    time, mean_growth = centred_time(len(levels)), mean(growth_rates)
    logs = np.log(levels)
    trend = slope(logs)
    return gate | {
        "alpha2": coefficient(levels, time**2 - mean(time**2)) / mean(levels),
        "cp": (differences > 0).mean(axis=0),
        "mg": mean_growth,
        "beta1": _relative(slope(growth_rates), mean_growth),
        "gp": (np.diff(growth_rates, axis=0) > settings.tolerance).mean(axis=0),
        "gr": _against_baseline(mean_growth, history[: settings.baseline + 1], settings.gr_cap),
        "nct": _relative(slope(curvature), gate["nc"]),
        "ll": np.maximum(0, 1 - sd(logs - trend * time) / (np.abs(trend) * (len(levels) - 1))),
        "lgt": _relative(slope(rates), gate["rate"]),
    }


def _against_baseline(mean_growth: Array, before: Array, cap: float) -> Array:
    rates = before[1:] / before[:-1] - 1
    ratio = np.clip(mean_growth / np.abs(known_mean(rates)), -cap, cap)
    return np.where(np.isfinite(rates).sum(axis=0) >= 2, ratio, np.nan)


def measure(
    state: State,
    rows: Array,
    settings: Settings,
    statistics: Callable[[Array, Settings], Columns] = gate_statistics,
    before: int = 0,
) -> Columns:
    """`statistics` of these series' spans, each with `before` earlier levels."""
    groups = state.by_length(rows) or [(settings.observations_needed, rows)]
    measured: Columns = {}
    with np.errstate(all="ignore"):
        for length, which in groups:
            for name, values in statistics(state.span_levels(rows[which], length + before), settings).items():
                if name not in measured:
                    measured[name] = np.empty(len(rows))
                measured[name][which] = values
    return measured
