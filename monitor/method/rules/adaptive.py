"""The adaptive window rule: look back over every trailing span for one that is convincingly geometric.

A span must pass the same gate, grow at the minimum root, and be far likelier under geometric growth
than under either kind of additive growth: steady increments, or increments that wander (I(2)).
"""

import numpy as np

from monitor.method import gate
from monitor.method.rules.rule import Rule
from monitor.method.settings import Settings
from monitor.method.state import State
from monitor.method.statistics import gate_statistics, log_rates, measure
from monitor.series.arrays import Array, at_least, known_mean, mean, sd
from monitor.series.periods import NEVER

# A period is on a window's path when its rate is within this factor of the window's own.
ON_PATH = 2.0


class Adaptive(Rule):
    def advance(self, state: State, settings: Settings, judging: bool) -> tuple[Array, Array]:
        grown, missed = np.zeros((2, len(state)), dtype=bool)
        if len(windows := np.flatnonzero(state.open)):
            grown[windows], missed[windows] = _continues(state[windows], settings)
        rows = np.flatnonzero(~state.open)
        lengths, convincing = _search(state[rows], settings)
        state.start[rows] = np.where(lengths > 0, state.last[rows] - lengths + 1, NEVER)
        state.open[rows], grown[rows] = convincing, lengths > 0
        return grown, missed

    def steps_to_open(self, state: State, settings: Settings) -> Array:
        return np.where(state.open, 0, np.maximum(settings.adaptive_width - (state.end - state.start + 1), 1))


def _continues(windows: State, settings: Settings) -> tuple[Array, Array]:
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


def _search(state: State, settings: Settings) -> tuple[Array, Array]:
    """The longest convincing trailing span, else the longest promising one: its length, and which it is."""
    lengths, convincing = np.zeros(len(state), dtype=int), np.zeros(len(state), dtype=bool)
    enough = np.log(settings.adaptive_odds)
    for length, hopeful in _candidates(state, settings):
        if len(rows := np.flatnonzero(hopeful & ~convincing)):
            statistics = gate_statistics(state.levels[-length:, rows], settings)
            rows = rows[gate.passes(statistics, state.frequency[rows], settings)]
            over_linear, over_wandering = evidence(state.levels[:, rows], length)
            opens = rows[(np.minimum(over_linear, over_wandering) >= enough) & (length >= settings.adaptive_width)]
            lengths[rows[(over_linear > 0) & (lengths[rows] == 0)]] = length
            lengths[opens], convincing[opens] = length, True
    return lengths, convincing


def _candidates(state: State, settings: Settings) -> list[tuple[int, Array]]:
    """For each length, longest first, the series worth measuring. Running sums rule out most spans cheaply."""
    rates = log_rates(state.levels[-settings.max_width :])[::-1]
    count = np.arange(1, len(rates) + 1)[:, None]
    rate = np.cumsum(rates, axis=0) / count
    variance = (np.cumsum(rates**2, axis=0) - count * rate**2) / (count - 1)
    hopeful = (variance <= ((1 - settings.gate) * rate) ** 2 + 1e-9) | (settings.gate == 0)
    hopeful &= at_least(rate, np.log(settings.step_root(state.frequency))) & (rates[0] >= rate / ON_PATH)
    hopeful &= state.last - count >= state.earliest
    shortest = min(max(settings.warn_run, 2) + 2, settings.adaptive_width)
    return [(int(row) + 2, hopeful[row]) for row in np.flatnonzero(hopeful.any(axis=1))[::-1] if row + 2 >= shortest]


def evidence(history: Array, length: int) -> tuple[Array, Array]:
    """Log likelihood ratios of geometric growth over the last `length` levels, against its two rivals.

    Each model's errors are taken as normal, so a ratio is a count times the log of a ratio of spreads.
    """
    levels, rates = history[-length:], log_rates(history)
    span_rates, earlier = rates[1 - length :], rates[: 1 - length]
    linear_error = sd(np.diff(levels, axis=0)) / np.exp(mean(np.log(levels[:-1])))
    over_linear = (length - 2) * np.log(linear_error / sd(span_rates))

    # I(2) noise keeps its size as the level rises. Geometric noise grows with it, whether rates scatter
    # around a mean that shifted at the start, or drift. The years before the span help to tell.
    differences = np.diff(history, 2, axis=0)
    count = np.isfinite(differences).sum(axis=0)
    typical_level = np.exp(known_mean(np.log(history[1:-1]) + 0 * differences))
    wandering_error = np.sqrt(known_mean(differences**2)) / typical_level
    residuals = np.concatenate([earlier - known_mean(earlier), span_rates - mean(span_rates)])
    scatter = known_mean(residuals**2) * (count + 1) / (count - 1)
    drift = known_mean(np.diff(rates, axis=0) ** 2)
    return over_linear, count * np.log(wandering_error / np.sqrt(np.minimum(scatter, drift)))
