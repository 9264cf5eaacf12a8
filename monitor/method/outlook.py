"""Where each series stands: its span's figures and, for a warning, its prospects."""

import numpy as np

from monitor.method import booms, forecast, year_in_progress
from monitor.method.arrays import Array, Columns
from monitor.method.detector import Trace, step
from monitor.method.panel import Panel
from monitor.method.periods import ANNUAL, NEVER
from monitor.method.phases import QUIET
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


def standing(state: State, steps: Array, published: Panel, settings: Settings) -> Columns:
    """All that `status` shows: the description, the prospects, and the year in progress, tried on a copy."""
    estimate = year_in_progress.estimate(published, state, settings)
    rows, phase = np.flatnonzero(estimate.months), np.full(len(state), QUIET)
    trial = state[rows]
    step(trial, trial.last + 1, estimate.value[rows], settings, Trace(episodes=False))
    phase[rows] = trial.phase
    return describe(state, settings) | {
        "steps": steps,
        "usable": state.usable,
        "earliest": state.earliest,
        "chance_half_again": forecast.chance_of_rise(annual_values(state)),
        "provisional_phase": phase,
        "provisional_value": estimate.value,
        "provisional_months": estimate.months,
    }


def annual_values(state: State) -> Array:
    """The remembered values in their own unit, for a forecast; NaN where the steps are not years."""
    return np.asarray(state.levels[-forecast.HISTORY :] * np.where(state.frequency == ANNUAL, state.base, np.nan))
