"""The adaptive rule's search: look back over every trailing span for one that is convincingly geometric.

A span must pass the same gate, grow at the minimum root, and be far likelier under geometric growth
than under either kind of additive growth: steady increments, or increments that wander (I(2)).
A span that passes the gate and is merely likelier than steady increments is *promising*, and raises a warning.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from monitor.method.detector_state import DetectorState, columns_of
from monitor.method.paper import gate
from monitor.method.paper.statistics import gate_statistics, log_rates, measure
from monitor.method.settings import Settings
from monitor.method.windows.finder import Advance
from monitor.method.windows.paper import SHORTEST_RUN
from monitor.series.arrays import Array, at_least, known_mean, mean, sd

# A period is on a window's path when its rate is within this factor of the window's own.
ON_PATH = 2.0
# The quick tests are this much too lenient, so that rounding cannot make them drop a span.
_ROUNDING = 1e-9


class TrailingSpans(NamedTuple):
    """The best trailing span of each series."""

    length: Array  # in observations; 0 without one
    convincing: Array  # otherwise it is only promising


class _Candidates(NamedTuple):
    """The rows of the series whose trailing span of this length is worth measuring."""

    length: int
    promising: Array
    may_convince: Array


def continues(windows: DetectorState, settings: Settings) -> Advance:
    """Find the open windows that take in the latest level, and those that it misses.

    A window grows while it passes the gate, and waits without a miss while growth keeps to its path.
    """
    rows = np.arange(len(windows))
    start_level = windows.level_at(windows.start, rows)
    end_level = windows.level_at(windows.end, rows)
    window_rate = np.log(end_level / start_level) / (windows.end - windows.start)
    latest_rate = np.log(windows.levels[-1] / windows.levels[-2])
    rate_since_end = np.log(windows.levels[-1] / end_level) / (windows.last - windows.end)
    on_path = _is_on_path(latest_rate, window_rate) | _is_on_path(rate_since_end, window_rate)

    extended = replace(windows, end=windows.last)
    passes_gate = gate.passes(measure(extended, rows, settings, gate_statistics), windows.frequency, settings)
    keeps_up = latest_rate / window_rate >= 1 / ON_PATH
    grown = passes_gate & keeps_up
    return Advance(grown, missed=~grown & ~on_path)


def _is_on_path(rate: Array, window_rate: Array) -> Array:
    return np.asarray(np.abs(np.log(rate / window_rate)) <= np.log(ON_PATH))


def search(state: DetectorState, rows: Array, settings: Settings, judging: bool) -> TrailingSpans:
    """Find each of these series' longest convincing trailing span, or else its longest promising one.

    A promising span only raises a warning, so it is not looked for without `judging`.
    """
    lengths = np.zeros(len(state), dtype=int)
    convincing = np.zeros(len(state), dtype=bool)
    log_odds_needed = np.log(settings.adaptive_odds)
    for length, promising, may_convince in reversed(_candidates(state, rows, settings)):
        tried = may_convince
        if judging:
            tried = np.union1d(may_convince, promising[lengths[promising] == 0])
        tried = tried[~convincing[tried]]
        if not len(tried):
            continue

        levels = columns_of(state.levels[-length:], tried)
        passes_gate = gate.passes(gate_statistics(levels, settings), state.frequency[tried], settings)
        passing = tried[passes_gate]
        log_odds = log_odds_over_linear(levels)[passes_gate]
        if judging:
            first_promising = passing[(log_odds > 0) & (lengths[passing] == 0)]
            lengths[first_promising] = length

        far_from_linear = passing[log_odds >= log_odds_needed]
        if length >= settings.adaptive_width and len(far_from_linear):
            history = columns_of(state.levels, far_from_linear)
            opening = far_from_linear[log_odds_over_wandering(history, length) >= log_odds_needed]
            lengths[opening] = length
            convincing[opening] = True
    return TrailingSpans(lengths[rows], convincing[rows])


def _candidates(state: DetectorState, rows: Array, settings: Settings) -> list[_Candidates]:
    """List the trailing spans of these series that are worth measuring, shortest first."""
    # For speed, running sums rule out most spans before any is measured. They err only toward keeping one.
    least_rate = np.log(settings.step_root(state.frequency[rows]))
    latest_rate = np.log(state.levels[-1, rows] / state.levels[-2, rows])
    growing = at_least(latest_rate * ON_PATH, least_rate - _ROUNDING)
    if not growing.any():
        return []
    rows = rows[growing]
    least_rate = least_rate[growing]
    most_steps = state.last[rows] - state.earliest[rows].astype(np.int64)
    # A run of accelerations covers two more observations than its length.
    shortest = min(max(settings.warn_run, SHORTEST_RUN) + 2, settings.adaptive_width)

    # From here on the newest level comes first, so that a span of so many steps starts in row `steps`.
    levels = columns_of(state.levels[-settings.max_width :], rows)[::-1]
    logs = np.log(levels)
    latest_rate = logs[0] - logs[1]
    squared_rates = np.zeros(len(rows))
    squared_gains = np.zeros(len(rows))
    sum_of_logs = np.zeros(len(rows))
    candidates = []
    for steps in range(1, len(levels)):
        squared_rates += (logs[steps - 1] - logs[steps]) ** 2
        squared_gains += (levels[steps - 1] - levels[steps]) ** 2
        sum_of_logs += logs[steps]
        length = steps + 1
        if length < shortest:
            continue

        # A spread is a sum of squared deviations from the mean.
        rate = (logs[0] - logs[steps]) / steps
        rate_spread = squared_rates - steps * rate**2 - _ROUNDING * (steps - 1)
        hopeful = at_least(rate, least_rate) & (latest_rate >= rate / ON_PATH) & (steps <= most_steps)
        if settings.gate > 0:
            hopeful &= rate_spread <= (steps - 1) * ((1 - settings.gate) * rate) ** 2
        kept = np.flatnonzero(hopeful)
        if not len(kept):
            continue

        # These odds are the highest that `log_odds_over_linear` could find.
        total_gain = levels[0, kept] - levels[steps, kept]
        gain_spread = squared_gains[kept] * (1 + _ROUNDING) - total_gain**2 / steps
        log_error_ratio = np.log(gain_spread / np.maximum(rate_spread[kept], 0)) / 2 - sum_of_logs[kept] / steps
        log_odds = (steps - 1) * log_error_ratio
        may_convince = (log_odds >= np.log(settings.adaptive_odds)) & (length >= settings.adaptive_width)
        candidates.append(_Candidates(length, rows[kept[log_odds > 0]], rows[kept[may_convince]]))
    return candidates


def log_odds_over_linear(levels: Array) -> Array:
    """Return the log likelihood ratio of geometric growth against steady increments.

    Each model's errors are taken as normal, so a ratio is a count times the log of a ratio of spreads.
    """
    typical_level = np.exp(mean(np.log(levels[:-1])))
    linear_error = sd(np.diff(levels, axis=0)) / typical_level
    geometric_error = sd(log_rates(levels))
    log_odds: Array = (len(levels) - 2) * np.log(linear_error / geometric_error)
    return log_odds


def log_odds_over_wandering(history: Array, length: int) -> Array:
    """Return the log likelihood ratio of geometric growth in the last `length` levels against increments that wander.

    I(2) noise keeps its size as the level rises. Geometric noise grows with it, whether rates scatter around a mean
    that shifted at the start, or drift. The years before the span help to tell.
    """
    second_differences = np.diff(history, 2, axis=0)
    known = np.isfinite(second_differences)
    count = known.sum(axis=0)
    typical_level = np.exp(known_mean(np.where(known, np.log(history[1:-1]), np.nan)))
    wandering_error = np.sqrt(known_mean(second_differences**2)) / typical_level

    rates = log_rates(history)
    span_rates = rates[1 - length :]
    earlier_rates = rates[: 1 - length]
    residuals = np.concatenate([earlier_rates - known_mean(earlier_rates), span_rates - mean(span_rates)])
    scatter = known_mean(residuals**2) * (count + 1) / (count - 1)
    drift = known_mean(np.diff(rates, axis=0) ** 2)
    geometric_error = np.sqrt(np.minimum(scatter, drift))
    log_odds: Array = count * np.log(wandering_error / geometric_error)
    return log_odds
