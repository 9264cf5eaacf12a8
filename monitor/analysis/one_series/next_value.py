"""Which values next period would confirm a warning, keep it alive or end it, by trying them on the detector."""

from typing import NamedTuple

import numpy as np

from monitor.analysis.study import Study
from monitor.method.detector import Trace, step
from monitor.method.phases import CONFIRMED
from monitor.series.arrays import Array

OUTCOMES = ("lapses", "stays", "confirms")


class Range(NamedTuple):
    """`low` is 0, or `high` infinite, where a range has no end."""

    outcome: str
    low: float
    high: float


def ranges(study: Study) -> list[Range]:
    """For a study of one series that stands in warning; else none."""
    state, values = study.replay.state, study.panel.values
    if not state.warning[0] or values[-2:].min() <= 0:
        return []

    def outcomes(candidates: Array) -> Array:
        trial, trace = state[np.zeros(len(candidates), dtype=int)], Trace()
        step(trial, trial.last + 1, candidates, study.settings, trace)
        found = trial.warning.astype(int)
        for change in trace.changes:  # a window may confirm on the very step that closes it
            found[change.row[change.state.phase == CONFIRMED]] = 2
        return found

    # Dense around the latest rate, where the narrow ranges are, and reaching out to a factor of 1,000.
    grid = values[-1] ** 2 / values[-2] * np.exp(np.sinh(np.linspace(-9.5, 9.5, 8001)) / 1000)
    seen = outcomes(grid)
    turns = np.flatnonzero(np.diff(seen))
    below, above = grid[turns], grid[turns + 1]
    for _ in range(30):
        middle = (below + above) / 2
        same = outcomes(middle) == seen[turns]
        below, above = np.where(same, middle, below), np.where(same, above, middle)
    bounds = zip(seen[[0, *(turns + 1)]], [0.0, *above.tolist()], [*below.tolist(), np.inf], strict=True)
    return [Range(OUTCOMES[outcome], low, high) for outcome, low, high in bounds]
