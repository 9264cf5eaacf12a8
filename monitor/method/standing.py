"""Where each series stands: its span's figures and, for a warning, its prospects."""

from dataclasses import fields

import numpy as np

from monitor.method import booms, year_in_progress
from monitor.method.detector import Trace, step
from monitor.method.findings import GateStatistics, Spans, Standings
from monitor.method.fitted.forecasts import forecast
from monitor.method.phases import QUIET
from monitor.method.rules import RULES
from monitor.method.settings import Settings
from monitor.method.state import REASON_NAMES, STATE_NAMES, State
from monitor.method.statistics import gate_statistics, measure
from monitor.series.arrays import Array
from monitor.series.panel import Panel
from monitor.series.periods import ANNUAL, NEVER


def spans(state: State, settings: Settings) -> Spans:
    rule = RULES[settings.windows]
    spanned, warned = np.flatnonzero(state.start != NEVER), np.flatnonzero(state.warning)
    figures = GateStatistics(*np.full((len(fields(GateStatistics)), len(state)), np.nan))
    for name, values in vars(measure(state, spanned, settings, gate_statistics)).items():
        getattr(figures, name)[spanned] = values
    confirmable, probability = np.full(len(state), NEVER), np.full(len(state), np.nan)
    if len(warned):
        warnings, own = state[warned], figures[warned]
        steps = rule.steps_to_confirm(warnings, own.unevenness, settings)
        confirmable[warned] = np.where(steps > 0, warnings.last + steps, NEVER)
        probability[warned] = rule.chance(warnings, own, steps, settings)
    return Spans(
        frequency=state.frequency,
        period=state.last,
        state=STATE_NAMES[state.phase],
        reason=REASON_NAMES[state.phase],
        start=state.start,
        end=state.end,
        to_open=rule.steps_to_open(state, settings),
        confirmable=confirmable,
        growth=figures.growth,
        nc=figures.nc,
        ncp=figures.ncp,
        lgs=figures.lgs,
        rate=figures.rate,
        probability=probability,
    )


def standings(state: State, steps: Array, published: Panel, settings: Settings) -> Standings:
    """The year in progress is tried on a copy of the detector."""
    estimate = year_in_progress.estimate(published, state, settings)
    rows, phase = np.flatnonzero(estimate.months), np.full(len(state), QUIET)
    trial = state[rows]
    step(trial, trial.last + 1, estimate.value[rows], settings, Trace(episodes=False))
    phase[rows] = trial.phase
    return Standings(
        **vars(spans(state, settings)),
        steps=steps,
        usable=state.usable,
        earliest=state.earliest,
        boom_start=state.boom_start,
        boom_rate=booms.rate(state),
        chance_half_again=forecast.chance_of_rise(annual_values(state)),
        provisional_phase=phase,
        provisional_value=estimate.value,
        provisional_months=estimate.months,
    )


def annual_values(state: State) -> Array:
    """The remembered values in their own unit, for a forecast; NaN where the steps are not years."""
    return np.asarray(state.levels[-forecast.HISTORY :] * np.where(state.frequency == ANNUAL, state.base, np.nan))
