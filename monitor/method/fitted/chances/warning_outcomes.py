"""Every warning that a panel would have raised, with what became of it."""

from dataclasses import dataclass

import numpy as np

from monitor import progress
from monitor.method.detector import Trace
from monitor.method.findings import GateStatistics
from monitor.method.fitted.chances.warning_chance import HORIZON
from monitor.method.phases import CONFIRMED, QUIET
from monitor.method.scan import blocks, drive
from monitor.method.settings import Settings
from monitor.method.state import State
from monitor.method.statistics import gate_statistics, measure
from monitor.series.arrays import Array
from monitor.series.panel import Panel, cell_codes


@dataclass
class Readings:
    """One entry for each period in which a series stood in early warning."""

    state: State
    figures: GateStatistics
    steps: Array
    raised: Array  # whether this was the period of the `early_warning` event
    confirmed: Array  # whether it confirmed within the horizon


def warning_readings(panel: Panel, settings: Settings) -> Readings:
    """Readings too recent to have an outcome are left out, whichever way they were heading."""
    start = State.fresh(panel.frequency, settings)
    nothing = np.arange(0)
    seen, states, raised, confirmed = [nothing], [start[nothing]], [nothing], [nothing]

    def watch(rows: Array, state: State) -> None:
        warned = np.flatnonzero(state.warning)
        seen.append(rows[warned])
        states.append(state[warned])

    for rows in progress.track(blocks(panel), "Replaying"):
        drive(panel, settings, start, rows, trace := Trace(episodes=False), watch)
        for change in trace.changes:
            cells = cell_codes(rows[change.row], change.period)
            raised.append(cells[change.state.warning & (change.before == QUIET)])
            confirmed.append(cells[change.state.phase == CONFIRMED])

    rows, state = np.concatenate(seen), State.join(states)
    figures = measure(state, np.arange(len(state)), settings, gate_statistics)
    settled = np.flatnonzero(state.last + HORIZON <= panel.last[rows])
    state, figures, cells = state[settled], figures[settled], cell_codes(rows, state.last)[settled]
    ahead = cells + np.arange(1, HORIZON + 1)[:, None]
    return Readings(
        state,
        figures,
        steps=settings.rule.steps_to_confirm(state, figures.unevenness, settings),
        raised=np.isin(cells, np.concatenate(raised)),
        confirmed=np.isin(ahead, np.concatenate(confirmed)).sum(axis=0) > 0,
    )


def brier_skill(chance: Array, outcome: Array) -> float:
    """1 is perfect; 0 is no better than always giving the overall rate."""
    spread = float(np.var(outcome)) if len(outcome) else 0
    return 1 - float(np.mean((chance - outcome) ** 2)) / spread if spread else float("nan")
