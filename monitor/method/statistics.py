"""The twelve path statistics, for all windows of one length at once."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from monitor.method.findings import Curvature, GateStatistics, Statistics, Steadiness
from monitor.method.settings import Settings
from monitor.method.state import State
from monitor.series.arrays import Array, centred_time, coefficient, known_mean, mean, sd, share, slope
from monitor.series.columns import Columns

# A mean rate this small is rounding noise around zero, and dividing by it would depend on the unit.
_ZERO = 1e-14
Measured = TypeVar("Measured", bound=Columns)


def bends(levels: Array, settings: Settings) -> tuple[Array, Array]:
    """Second differences, and the size up to which each is only rounding around a straight line."""
    differences: Array = levels[1:-1] * -2
    differences += levels[2:]
    differences += levels[:-2]
    # Three levels that close to a line are no larger than the outer two, so those give the scale.
    sizes = np.abs(levels) if settings.allow_negative else levels
    rounding = np.maximum(sizes[2:], sizes[:-2])
    rounding *= settings.tolerance
    return differences, rounding


def second_differences(levels: Array, settings: Settings) -> Array:
    differences, rounding = bends(levels, settings)
    differences[np.abs(differences) <= rounding] = 0
    return differences


def total_growth(first: Array, last: Array) -> Array:
    growth: Array = (last - first) / np.abs(first)
    return growth


def log_rates(levels: Array) -> Array:
    """NaN wherever a level is negative."""
    rates: Array = np.diff(np.log(levels), axis=0)
    return rates


def _relative(value: Array, scale: Array) -> Array:
    return np.where(np.abs(scale) > _ZERO, value / np.abs(scale), np.nan)


def _clipped_curvature(levels: Array, differences: Array, settings: Settings) -> Array:
    """Normalised second differences, clipped to their own extreme percentiles."""
    normalised = differences / levels[:-2]
    ordered = np.sort(normalised, axis=0)
    below, part = divmod(settings.winsor * (len(ordered) - 1), 1)
    inner = min(int(below) + 1, len(ordered) - 1)
    low, high = ordered[int(below)], ordered[-1 - int(below)]
    low, high = low + part * (ordered[inner] - low), high + part * (ordered[-1 - inner] - high)
    clipped: Array = np.minimum(np.maximum(normalised, low), high)
    return clipped


def _of_curvature(levels: Array, clipped: Array) -> Curvature:
    return Curvature(total_growth(levels[0], levels[-1]), nc=mean(clipped), ncp=share(clipped > 0))


def _of_rates(rates: Array) -> Steadiness:
    rate = mean(rates)
    unevenness = _relative(sd(rates), rate)
    return Steadiness(np.fmax(0, 1 - unevenness), rate, unevenness)


def curvature(levels: Array, settings: Settings) -> Curvature:
    return _of_curvature(levels, _clipped_curvature(levels, second_differences(levels, settings), settings))


def steadiness(levels: Array, settings: Settings) -> Steadiness:
    return _of_rates(log_rates(levels))


def gate_statistics(levels: Array, settings: Settings) -> GateStatistics:
    return GateStatistics(**vars(curvature(levels, settings)), **vars(steadiness(levels, settings)))


def all_statistics(history: Array, settings: Settings) -> Statistics:
    """The twelve, for windows that each come with the `settings.baseline` levels before their start."""
    levels = history[settings.baseline :]
    differences = second_differences(levels, settings)
    clipped = _clipped_curvature(levels, differences, settings)
    growth_rates, logs = levels[1:] / levels[:-1] - 1, np.log(levels)
    rates = np.diff(logs, axis=0)
    curved, steady = _of_curvature(levels, clipped), _of_rates(rates)
    time, mean_growth = centred_time(len(levels)), mean(growth_rates)
    trend = slope(logs)
    return Statistics(
        **vars(curved),
        **vars(steady),
        alpha2=coefficient(levels, time**2 - mean(time**2)) / mean(levels),
        cp=share(differences > 0),
        mg=mean_growth,
        beta1=_relative(slope(growth_rates), mean_growth),
        gp=share(np.diff(growth_rates, axis=0) > settings.tolerance),
        gr=_against_baseline(mean_growth, history[: settings.baseline + 1], settings.gr_cap),
        nct=_relative(slope(clipped), curved.nc),
        ll=np.maximum(0, 1 - sd(logs - trend * time) / (np.abs(trend) * (len(levels) - 1))),
        lgt=_relative(slope(rates), steady.rate),
    )


def _against_baseline(mean_growth: Array, before: Array, cap: float) -> Array:
    rates = before[1:] / before[:-1] - 1
    ratio = np.clip(mean_growth / np.abs(known_mean(rates)), -cap, cap)
    return np.where(np.isfinite(rates).sum(axis=0) >= 2, ratio, np.nan)


def measure(
    state: State, rows: Array, settings: Settings, statistics: Callable[[Array, Settings], Measured], before: int = 0
) -> Measured:
    """`statistics` of these series' spans, each with `before` earlier levels.

    Where the rule gives an origin, `growth` and `rate` run from there. The others cover the span itself, or its
    latest part if it is longer than `max_width`.
    """
    groups = state.by_length(rows, settings.max_width) or [(settings.observations_needed, rows)]
    with np.errstate(all="ignore"):
        parts = [statistics(state.span_levels(rows[which], length + before), settings) for length, which in groups]
    order = np.empty(len(rows), dtype=int)
    order[np.concatenate([which for _, which in groups])] = np.arange(len(rows))
    measured = parts[0] if len(parts) == 1 else parts[0].join(parts)[order]
    origin = settings.rule.origin(state, rows, settings)
    if origin is not None:
        factor = state.level_at(state.end, rows) / origin.level
        from_origin = {"growth": factor - 1, "rate": np.log(factor) / (state.end[rows] - origin.period)}
        for name in from_origin.keys() & vars(measured).keys():
            setattr(measured, name, from_origin[name])
    return measured
