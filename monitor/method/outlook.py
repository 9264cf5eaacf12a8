"""Where each series stands: its span's figures and, for a warning, its prospects."""

import numpy as np

from monitor.method.arrays import Array, Columns
from monitor.method.detector import RULES
from monitor.method.periods import NEVER
from monitor.method.probability import probability
from monitor.method.settings import Settings
from monitor.method.state import REASON_NAMES, STATE_NAMES, State
from monitor.method.statistics import measure

SPAN_FIGURES = ("growth", "nc", "ncp", "lgs", "rate")


def describe(state: State, settings: Settings) -> Columns:
    """A row per series. Figures are NaN, and periods NEVER, where they do not apply."""
    spans, warned = np.flatnonzero(state.start != NEVER), np.flatnonzero(state.warning)
    figures = {name: np.full(len(state), np.nan) for name in (*SPAN_FIGURES, "unevenness", "probability")}
    for name, values in measure(state, spans, settings).items():
        figures[name][spans] = values
    confirmable = np.full(len(state), NEVER)
    if len(warned):
        warnings, own = state[warned], {name: values[warned] for name, values in figures.items()}
        steps = steps_to_confirm(warnings, own["unevenness"], settings)
        confirmable[warned] = np.where(steps > 0, warnings.last + steps, NEVER)
        figures["probability"][warned] = probability(warnings, own, steps, settings)
    del figures["unevenness"]
    return figures | {
        "frequency": state.frequency,
        "period": state.last,
        "state": STATE_NAMES[state.phase],
        "reason": REASON_NAMES[state.phase],
        "start": state.start,
        "end": state.end,
        "to_open": RULES[settings.windows].steps_to_open(state, settings),
        "confirmable": confirmable,
    }


def steps_to_confirm(state: State, unevenness: Array, settings: Settings) -> Array:
    """The fewest steps in which a warning could confirm at best; 0 if its window must close first."""
    fewest: Array = np.maximum(RULES[settings.windows].steps_to_open(state, settings), 1)
    if settings.windows == "adaptive":
        return fewest  # its start can still move, so no unevenness rules it out
    fewest = np.maximum(fewest, settings.min_width - (state.last - state.start))
    room = settings.max_width - (state.last - state.start + 1)
    # (Σℓ)² / Σℓ² measures evenness, and each further rate adds at most 1 to it (Cauchy–Schwarz).
    rates = state.end - state.start
    evenness = np.nan_to_num(rates / (1 + unevenness**2 * (rates - 1) / rates))
    steps = np.arange(1, settings.max_width)[:, None]
    total = state.last - state.start + steps
    best_variance = (total / (evenness + total - rates) - 1) * total / (total - 1)
    steady = (best_variance <= (1 - settings.gate) ** 2 + 1e-12) | (settings.gate == 0)
    possible = steady & (steps >= fewest) & (steps <= room)
    return np.where(possible.any(axis=0), possible.argmax(axis=0) + 1, 0)
