"""The twelve path statistics, for all windows of one length at once. docs/method.md defines them.

Levels come as a matrix with a row for each period and a column for each window.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from monitor.method.detector_state import DetectorState, LengthGroup
from monitor.method.findings import Curvature, GateStatistics, Statistics, Steadiness
from monitor.method.growth import booms
from monitor.method.settings import Settings
from monitor.series.arrays import Array, centred_time, coefficient, known_mean, mean, sd, share, slope
from monitor.series.columns import Columns

# A mean rate this small is rounding noise around zero, and dividing by it would depend on the unit.
_ZERO = 1e-14
# A single rate before a window is too little to compare its growth with.
_FEWEST_BASELINE_RATES = 2

Measured = TypeVar("Measured", bound=Columns)


class Bends(NamedTuple):
    """Second differences, and the size up to which each is only rounding around a straight line."""

    differences: Array
    rounding: Array


def bends(levels: Array, settings: Settings) -> Bends:
    """Return the second differences of the levels, with the rounding that each may hold."""
    # For speed, the arithmetic is done in place: the paper's rule runs this for every series at every step.
    differences: Array = levels[1:-1] * -2
    differences += levels[2:]
    differences += levels[:-2]
    # Three levels that close to a line are no larger than the outer two, so those give the scale.
    sizes = np.abs(levels) if settings.allow_negative else levels
    rounding = np.maximum(sizes[2:], sizes[:-2])
    rounding *= settings.tolerance
    return Bends(differences, rounding)


def second_differences(levels: Array, settings: Settings) -> Array:
    """Return the second differences of the levels, with 0 for those that are only rounding."""
    differences, rounding = bends(levels, settings)
    differences[np.abs(differences) <= rounding] = 0
    return differences


def total_growth(first: Array, last: Array) -> Array:
    """Return the change from `first` to `last`, as a share of the size of `first`."""
    growth: Array = (last - first) / np.abs(first)
    return growth


def log_rates(levels: Array) -> Array:
    """Return the log growth rate of each step, which is NaN wherever a level is negative."""
    rates: Array = np.diff(np.log(levels), axis=0)
    return rates


def curvature(levels: Array, settings: Settings) -> Curvature:
    """Compute the statistics of the gate's first half."""
    normalised = _normalised_curvature(levels, second_differences(levels, settings), settings)
    return _curvature_from(levels, normalised)


def steadiness(levels: Array, settings: Settings) -> Steadiness:
    """Compute the statistics of the gate's second half. It takes `settings` only so that `measure` can call it."""
    return _steadiness_from(log_rates(levels))


def gate_statistics(levels: Array, settings: Settings) -> GateStatistics:
    """Compute the statistics of both halves of the gate."""
    return GateStatistics(**vars(curvature(levels, settings)), **vars(steadiness(levels, settings)))


def all_statistics(history: Array, settings: Settings) -> Statistics:
    """Compute all twelve statistics, for windows that each come with the `settings.baseline` levels before them."""
    levels = history[settings.baseline :]
    differences = second_differences(levels, settings)
    normalised = _normalised_curvature(levels, differences, settings)
    curved = _curvature_from(levels, normalised)
    logs = np.log(levels)
    rates = np.diff(logs, axis=0)
    steady = _steadiness_from(rates)
    growth_rates = _growth_rates(levels)
    mean_growth = mean(growth_rates)
    return Statistics(
        **vars(curved),
        **vars(steady),
        alpha2=_quadratic_coefficient(levels) / mean(levels),
        cp=share(differences > 0),
        mg=mean_growth,
        beta1=_relative(slope(growth_rates), mean_growth),
        gp=share(np.diff(growth_rates, axis=0) > settings.tolerance),
        gr=_against_baseline(mean_growth, history[: settings.baseline + 1], settings.gr_cap),
        nct=_relative(slope(normalised), curved.nc),
        ll=_straightness(logs),
        lgt=_relative(slope(rates), steady.rate),
    )


def measure(
    state: DetectorState,
    rows: Array,
    settings: Settings,
    statistics: Callable[[Array, Settings], Measured],
    before: int = 0,
) -> Measured:
    """Compute `statistics` for these series' spans, giving it `before` earlier levels with each.

    Where the rule gives an origin, `growth` and `rate` run from there. The others cover the span itself, or its
    latest part if it is longer than `max_width`.
    """
    groups = state.by_length(rows, settings.max_width)
    if not groups:
        # Measuring no spans gives empty columns of the right types.
        groups = [LengthGroup(settings.observations_needed, rows)]
    parts = []
    with np.errstate(all="ignore"):
        for group in groups:
            parts.append(statistics(state.span_levels(rows[group.members], group.length + before), settings))
    measured = _in_order_of_rows(parts, groups)

    if settings.rule.confirms_booms:
        origin = booms.origin(state[rows], settings)
        factor = state.level_at(state.end, rows) / origin.level
        # Any record of statistics may have either field, or neither.
        if hasattr(measured, "growth"):
            measured.growth = factor - 1
        if hasattr(measured, "rate"):
            measured.rate = np.log(factor) / (state.end[rows] - origin.period)
    return measured


def _in_order_of_rows(parts: list[Measured], groups: list[LengthGroup]) -> Measured:
    """Join the statistics of each group, in the order that the series had before they were grouped."""
    if len(parts) == 1:
        return parts[0]
    members = np.concatenate([group.members for group in groups])
    order = np.empty(len(members), dtype=int)
    order[members] = np.arange(len(members))
    return parts[0].join(parts)[order]


def _curvature_from(levels: Array, normalised: Array) -> Curvature:
    return Curvature(growth=total_growth(levels[0], levels[-1]), nc=mean(normalised), ncp=share(normalised > 0))


def _steadiness_from(rates: Array) -> Steadiness:
    rate = mean(rates)
    unevenness = _relative(sd(rates), rate)
    return Steadiness(lgs=np.fmax(0, 1 - unevenness), rate=rate, unevenness=unevenness)


def _normalised_curvature(levels: Array, differences: Array, settings: Settings) -> Array:
    """Return each second difference over the level two periods earlier, clipped to its window's extreme percentiles."""
    normalised = differences / levels[:-2]
    # For speed, one sort serves both percentiles. Each lies a fraction of the way from one rank to the next inward.
    ordered = np.sort(normalised, axis=0)
    rank, fraction = divmod(settings.winsor * (len(ordered) - 1), 1)
    outer = int(rank)
    inner = min(outer + 1, len(ordered) - 1)
    low = ordered[outer] + fraction * (ordered[inner] - ordered[outer])
    high = ordered[-1 - outer] + fraction * (ordered[-1 - inner] - ordered[-1 - outer])
    clipped: Array = np.minimum(np.maximum(normalised, low), high)
    return clipped


def _growth_rates(levels: Array) -> Array:
    return np.asarray(levels[1:] / levels[:-1] - 1)


def _relative(value: Array, scale: Array) -> Array:
    """Return `value` over the size of `scale`, or NaN where that is as good as zero."""
    return np.where(np.abs(scale) > _ZERO, value / np.abs(scale), np.nan)


def _quadratic_coefficient(levels: Array) -> Array:
    """Return the coefficient of time squared in a quadratic fit."""
    time_squared = centred_time(len(levels)) ** 2
    return coefficient(levels, time_squared - mean(time_squared))


def _straightness(logs: Array) -> Array:
    """Return 1 less the scatter around a straight line, as a share of that line's rise; or 0 if that is negative."""
    trend = slope(logs)
    scatter = sd(logs - trend * centred_time(len(logs)))
    fitted_rise = np.abs(trend) * (len(logs) - 1)
    return np.asarray(np.maximum(0, 1 - scatter / fitted_rise))


def _against_baseline(mean_growth: Array, baseline_levels: Array, cap: float) -> Array:
    """Return the mean growth rate as a multiple of that before the window, or NaN if too little of that is known."""
    baseline_rates = _growth_rates(baseline_levels)
    ratio = np.clip(mean_growth / np.abs(known_mean(baseline_rates)), -cap, cap)
    enough = np.isfinite(baseline_rates).sum(axis=0) >= _FEWEST_BASELINE_RATES
    return np.where(enough, ratio, np.nan)
