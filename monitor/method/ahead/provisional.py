"""The state in which a year in progress will most likely leave a series, by trying its forecast on the detector."""

from typing import NamedTuple

import numpy as np

from monitor.method.ahead.year_in_progress import Estimate
from monitor.method.detector import Trace, step
from monitor.method.detector_state import DetectorState
from monitor.method.settings import Settings
from monitor.method.states import CONFIRMED, FORMING, QUIET
from monitor.series.arrays import Array

# So many equally likely figures for the year are tried, which gives a chance to within about two points.
OUTCOMES = 25
# This bounds the memory that the copies of the detector take.
_SERIES_AT_ONCE = 2000
_ONE_PHASE_A_STATE = np.array([QUIET, FORMING, CONFIRMED])


class Likeliest(NamedTuple):
    """The likeliest phase of each series at the end of its year in progress."""

    phase: Array  # QUIET where no year is in progress
    chance: Array  # of that phase's state; NaN where no year is in progress


def likeliest(state: DetectorState, estimate: Estimate, settings: Settings) -> Likeliest:
    """Find the state that most outcomes of each series' year in progress lead to."""
    found = Likeliest(np.full(len(state), QUIET), np.full(len(state), np.nan))
    unfinished = np.flatnonzero(estimate.months)
    for first in range(0, len(unfinished), _SERIES_AT_ONCE):
        rows = unfinished[first : first + _SERIES_AT_ONCE]
        counts = _counts_by_state(state[rows], estimate.take(rows), settings)
        found.phase[rows] = _ONE_PHASE_A_STATE[counts.argmax(axis=0)]
        # Half an outcome is set aside, since the furthest ones were not tried.
        found.chance[rows] = counts.max(axis=0) / (OUTCOMES + 0.5)
    return found


def _counts_by_state(state: DetectorState, estimate: Estimate, settings: Settings) -> Array:
    """Count the outcomes that leave each series quiet, in early warning and confirmed, with a row for each state."""
    trial = state[np.tile(np.arange(len(state)), OUTCOMES)]
    step(trial, np.tile(estimate.year, OUTCOMES), estimate.outcomes(OUTCOMES).ravel(), settings, Trace(episodes=False))
    in_state = np.array([trial.phase == QUIET, trial.warning, trial.phase == CONFIRMED])
    return np.asarray(in_state.reshape(len(in_state), OUTCOMES, len(state)).sum(axis=1))
