"""The adaptive rule's search: look back over every trailing span for one that is convincingly geometric.

A span must pass the same gate, grow at the minimum root, and be far likelier under geometric growth
than under either kind of additive growth: steady increments, or increments that wander (I(2)).
"""

from typing import NamedTuple

import numpy as np

from monitor.method import gate
from monitor.method.settings import Settings
from monitor.method.state import State, columns_of
from monitor.method.statistics import gate_statistics, log_rates, measure
from monitor.series.arrays import Array, at_least, known_mean, mean, sd

# A period is on a window's path when its rate is within this factor of the window's own.
ON_PATH = 2.0
_ROUNDING = 1e-9


def continues(windows: State, settings: Settings) -> tuple[Array, Array]:
    """A window grows while it passes the gate, and waits while growth keeps to its path."""
    rows, behind = np.arange(len(windows)), windows.last - windows.end
    first, last = (windows.level_at(edge, rows) for edge in (windows.start, windows.end))
    rate = np.log(last / first) / (windows.end - windows.start)
    latest = np.log(windows.levels[-1] / windows.levels[-2]) / rate
    since_end = np.log(windows.levels[-1] / last) / behind / rate
    on_path = (np.abs(np.log(latest)) <= np.log(ON_PATH)) | (np.abs(np.log(since_end)) <= np.log(ON_PATH))
    windows.end = windows.last
    grown = gate.passes(measure(windows, rows, settings, gate_statistics), windows.frequency, settings) & (
        latest >= 1 / ON_PATH
    )
    return grown, ~grown & ~on_path


def search(state: State, rows: Array, settings: Settings, judging: bool) -> tuple[Array, Array]:
    """The longest convincing trailing span, else the longest promising one: its length, and which it is.

    A promising span only raises a warning, so it is not looked for without `judging`.
    """
    lengths, convincing = np.zeros(len(state), dtype=int), np.zeros(len(state), dtype=bool)
    enough = np.log(settings.adaptive_odds)
    for length, promising, may_convince in reversed(_candidates(state, rows, settings)):
        own = np.union1d(may_convince, promising[lengths[promising] == 0]) if judging else may_convince
        if len(own := own[~convincing[own]]):
            levels = columns_of(state.levels[-length:], own)
            passed = gate.passes(gate_statistics(levels, settings), state.frequency[own], settings)
            own, odds = own[passed], over_linear(levels)[passed]
            if judging:
                lengths[own[(odds > 0) & (lengths[own] == 0)]] = length
            if length >= settings.adaptive_width and len(own := own[odds >= enough]):
                opens = own[over_wandering(columns_of(state.levels, own), length) >= enough]
                lengths[opens], convincing[opens] = length, True
    return lengths[rows], convincing[rows]


class _Candidates(NamedTuple):
    """The series whose trailing span of this length is worth measuring."""

    length: int
    promising: Array
    may_convince: Array


def _candidates(state: State, rows: Array, settings: Settings) -> list[_Candidates]:
    """Shortest first. For speed, running sums rule out most spans; they err only toward keeping one."""
    least = np.log(settings.step_root(state.frequency[rows]))
    latest = np.log(state.levels[-1, rows] / state.levels[-2, rows])
    growing = at_least(latest * ON_PATH, least - _ROUNDING)
    if not growing.any():
        return []
    rows, least, reach = rows[growing], least[growing], (state.last - state.earliest.astype(np.int64))[rows[growing]]
    levels = columns_of(state.levels[-settings.max_width :], rows)[::-1]
    logs, found = np.log(levels), []
    rate_squares, gain_squares, log_sum = np.zeros((3, len(rows)))
    latest, shortest = logs[0] - logs[1], min(max(settings.warn_run, 2) + 2, settings.adaptive_width)
    for count in range(1, len(levels)):
        rate_squares += (logs[count - 1] - logs[count]) ** 2
        gain_squares += (levels[count - 1] - levels[count]) ** 2
        log_sum += logs[count]
        if count + 1 < shortest:
            continue
        rate = (logs[0] - logs[count]) / count
        rate_spread = rate_squares - count * rate**2 - _ROUNDING * (count - 1)
        hopeful = (rate_spread <= (count - 1) * ((1 - settings.gate) * rate) ** 2) | (settings.gate == 0)
        own = np.flatnonzero(hopeful & at_least(rate, least) & (latest >= rate / ON_PATH) & (count <= reach))
        if not len(own):
            continue
        gain_spread = gain_squares[own] * (1 + _ROUNDING) - (levels[0, own] - levels[count, own]) ** 2 / count
        # `over_linear` at its highest.
        odds = (count - 1) * (np.log(gain_spread / np.maximum(rate_spread[own], 0)) / 2 - log_sum[own] / count)
        may_convince = (odds >= np.log(settings.adaptive_odds)) & (count + 1 >= settings.adaptive_width)
        found.append(_Candidates(count + 1, rows[own[odds > 0]], rows[own[may_convince]]))
    return found


def over_linear(levels: Array) -> Array:
    """The log likelihood ratio of geometric growth against steady increments.

    Each model's errors are taken as normal, so a ratio is a count times the log of a ratio of spreads.
    """
    linear_error = sd(np.diff(levels, axis=0)) / np.exp(mean(np.log(levels[:-1])))
    odds: Array = (len(levels) - 2) * np.log(linear_error / sd(log_rates(levels)))
    return odds


def over_wandering(history: Array, length: int) -> Array:
    """The same against increments that wander, over the last `length` levels."""
    rates = log_rates(history)
    span_rates, earlier = rates[1 - length :], rates[: 1 - length]
    # I(2) noise keeps its size as the level rises. Geometric noise grows with it, whether rates scatter
    # around a mean that shifted at the start, or drift. The years before the span help to tell.
    differences = np.diff(history, 2, axis=0)
    count = np.isfinite(differences).sum(axis=0)
    typical_level = np.exp(known_mean(np.log(history[1:-1]) + 0 * differences))
    wandering_error = np.sqrt(known_mean(differences**2)) / typical_level
    residuals = np.concatenate([earlier - known_mean(earlier), span_rates - mean(span_rates)])
    scatter = known_mean(residuals**2) * (count + 1) / (count - 1)
    drift = known_mean(np.diff(rates, axis=0) ** 2)
    odds: Array = count * np.log(wandering_error / np.sqrt(np.minimum(scatter, drift)))
    return odds
