"""Where each series stands: its span's figures and, for a warning, its prospects."""

import numpy as np

from monitor.method import booms
from monitor.method.arrays import Columns
from monitor.method.periods import NEVER
from monitor.method.rules import RULES
from monitor.method.settings import Settings
from monitor.method.state import REASON_NAMES, STATE_NAMES, State
from monitor.method.statistics import measure

SPAN_FIGURES = ("growth", "nc", "ncp", "lgs", "rate")


def describe(state: State, settings: Settings) -> Columns:
    """A row per series. Figures are NaN, and periods NEVER, where they do not apply."""
    rule = RULES[settings.windows]
    spans, warned = np.flatnonzero(state.start != NEVER), np.flatnonzero(state.warning)
    figures = {name: np.full(len(state), np.nan) for name in (*SPAN_FIGURES, "unevenness", "probability")}
    for name, values in measure(state, spans, settings).items():
        figures[name][spans] = values
    confirmable = np.full(len(state), NEVER)
    if len(warned):
        warnings, own = state[warned], {name: values[warned] for name, values in figures.items()}
        steps = rule.steps_to_confirm(warnings, own["unevenness"], settings)
        confirmable[warned] = np.where(steps > 0, warnings.last + steps, NEVER)
        figures["probability"][warned] = rule.chance(warnings, own, steps, settings)
    del figures["unevenness"]
    return figures | {
        "frequency": state.frequency,
        "period": state.last,
        "state": STATE_NAMES[state.phase],
        "reason": REASON_NAMES[state.phase],
        "start": state.start,
        "end": state.end,
        "to_open": rule.steps_to_open(state, settings),
        "confirmable": confirmable,
        "boom_start": state.boom_start,
        "boom_rate": booms.rate(state),
    }
