"""The values next period that would confirm a warning, keep it alive or end it, found by trying them out."""

from typing import NamedTuple

import numpy as np

from monitor.analysis.study import Study
from monitor.method.detector import Trace, step
from monitor.method.states import CONFIRMED
from monitor.series.arrays import Array

OUTCOMES = ("lapses", "stays", "confirms")
LAPSES, STAYS, CONFIRMS = range(len(OUTCOMES))

# Each halves the doubt about a boundary, so these leave a billionth of the grid's spacing.
_BISECTIONS = 30


class Range(NamedTuple):
    """Next values that have the same outcome. `low` is 0, or `high` infinite, where a range has no end."""

    outcome: str
    low: float
    high: float


def ranges(study: Study) -> list[Range]:
    """Split the possible next values of a study's one series by their outcome. Only a series in warning has any."""
    values = study.panel.values
    if not study.replay.state.warning[0] or values[-2:].min() <= 0:
        return []

    grid = _candidate_values(values)
    outcomes = _outcomes(study, grid)
    turns = np.flatnonzero(np.diff(outcomes))

    # A boundary lies between each turn and the next value of the grid. Close in on it from both sides.
    below = grid[turns]
    above = grid[turns + 1]
    for _ in range(_BISECTIONS):
        middle = (below + above) / 2
        is_below = _outcomes(study, middle) == outcomes[turns]
        below = np.where(is_below, middle, below)
        above = np.where(is_below, above, middle)

    range_outcomes = outcomes[[0, *(turns + 1)]]
    lows = [0.0, *above.tolist()]
    highs = [*below.tolist(), np.inf]
    return [Range(OUTCOMES[outcome], low, high) for outcome, low, high in zip(range_outcomes, lows, highs, strict=True)]


def _candidate_values(values: Array) -> Array:
    """Return a grid that is dense around the latest rate, where the narrow ranges are, and reaches a factor of 800."""
    at_latest_rate = values[-1] ** 2 / values[-2]
    log_factors = np.sinh(np.linspace(-9.5, 9.5, 8001)) / 1000
    return np.asarray(at_latest_rate * np.exp(log_factors))


def _outcomes(study: Study, candidates: Array) -> Array:
    """Step a copy of the series' state with each candidate value, and return each one's index into OUTCOMES."""
    copies = study.replay.state[np.zeros(len(candidates), dtype=int)]
    trace = Trace()
    step(copies, copies.last + 1, candidates, study.settings, trace)

    outcomes = np.where(copies.warning, STAYS, LAPSES)
    # A window may confirm on the very step that closes it, which only the trace shows.
    for change in trace.changes:
        outcomes[change.row[change.state.phase == CONFIRMED]] = CONFIRMS
    return outcomes
