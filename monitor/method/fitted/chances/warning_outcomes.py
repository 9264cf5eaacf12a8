"""Every warning that a panel would have raised, with what became of it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from monitor import progress
from monitor.method.detector import Trace
from monitor.method.detector_state import DetectorState
from monitor.method.findings import GateStatistics
from monitor.method.fitted.chances.warning_chance import HORIZON
from monitor.method.paper.statistics import gate_statistics, measure
from monitor.method.scan import blocks, drive
from monitor.method.settings import Settings
from monitor.method.states import CONFIRMED, QUIET
from monitor.method.windows.registry import finder_of
from monitor.series.arrays import Array
from monitor.series.panel import Panel, cell_codes


@dataclass
class Readings:
    """A panel's warnings, with an entry for each period in which a series stood in early warning."""

    state: DetectorState
    figures: GateStatistics
    steps: Array  # the fewest in which it could have confirmed
    raised: Array  # whether this was the period of the `early_warning` event
    confirmed: Array  # whether it confirmed within the horizon


class _Replay(NamedTuple):
    """What was seen of warnings while a panel was replayed."""

    rows: Array  # the series' row, for each period in which a series stood in early warning
    state: DetectorState  # its state in that period
    raised_cells: Array  # the cell code of each `early_warning` event
    confirmed_cells: Array  # the cell code of each `confirmed` event


def warning_readings(panel: Panel, settings: Settings) -> Readings:
    """Replay a panel, and return its warnings with their outcomes.

    Those too recent to have an outcome are left out, whichever way they were heading.
    """
    replay = _replay(panel, settings)
    settled = np.flatnonzero(replay.state.last + HORIZON <= panel.last[replay.rows])
    state = replay.state[settled]
    figures = measure(state, np.arange(len(state)), settings, gate_statistics)
    cells = cell_codes(replay.rows[settled], state.last)
    cells_ahead = cells + np.arange(1, HORIZON + 1)[:, None]
    return Readings(
        state,
        figures,
        steps=finder_of(settings).steps_to_confirm(state, figures.unevenness, settings),
        raised=np.isin(cells, replay.raised_cells),
        confirmed=np.asarray(np.isin(cells_ahead, replay.confirmed_cells).any(axis=0)),
    )


def _replay(panel: Panel, settings: Settings) -> _Replay:
    """Step through the panel from scratch, and keep every warning and confirmation."""
    state = DetectorState.fresh(panel.frequency, settings)
    # Each list starts with an empty part, so that it can be joined even if nothing is found.
    no_rows = np.arange(0)
    warned_rows = [no_rows]
    warned_states = [state[no_rows]]
    raised_cells = [no_rows]
    confirmed_cells = [no_rows]

    def keep_warnings(rows: Array, stepped: DetectorState) -> None:
        warned = np.flatnonzero(stepped.warning)
        warned_rows.append(rows[warned])
        warned_states.append(stepped[warned])

    for rows in progress.track(blocks(panel), "Replaying"):
        trace = Trace(episodes=False)
        drive(panel, settings, state, rows, trace, keep_warnings)
        for change in trace.changes:
            cells = cell_codes(rows[change.row], change.period)
            raised_cells.append(cells[change.state.warning & (change.previous_phase == QUIET)])
            confirmed_cells.append(cells[change.state.phase == CONFIRMED])
    return _Replay(
        rows=np.concatenate(warned_rows),
        state=DetectorState.join(warned_states),
        raised_cells=np.concatenate(raised_cells),
        confirmed_cells=np.concatenate(confirmed_cells),
    )


def brier_skill(chance: Array, outcome: Array) -> float:
    """Score chances against outcomes: 1 is perfect, and 0 no better than always giving the overall rate.

    The score is NaN unless the outcomes differ.
    """
    variance = float(np.var(outcome)) if len(outcome) else 0
    if not variance:
        return float("nan")
    return 1 - float(np.mean((chance - outcome) ** 2)) / variance
