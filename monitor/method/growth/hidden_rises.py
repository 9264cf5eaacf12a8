"""Rises that would be booms but for a peak lost long ago, such as a cycle of house prices below an earlier one."""

import numpy as np

from monitor.method.detector_state import DetectorState
from monitor.method.growth import booms, peaks
from monitor.method.settings import LONG_LOST_YEARS, Settings
from monitor.series.arrays import Array, at_least
from monitor.series.periods import NEVER


def follow(state: DetectorState, settings: Settings) -> None:
    """Extend or begin each series' hidden rise by the level just added, once its boom has been followed."""
    if 0 < settings.peak_years <= LONG_LOST_YEARS:
        return
    booming = state.boom_start != NEVER
    # A rise that has become part of a boom is hidden no more.
    absorbed = np.flatnonzero(booming & (state.rise_end > state.boom_start))
    state.rise_start[absorbed] = NEVER
    state.rise_end[absorbed] = NEVER
    state.rise_peak_period[absorbed] = NEVER
    state.rise_growth[absorbed] = np.nan
    _extend(state, np.flatnonzero(state.rise_end == state.last - 1), settings)
    idle = ~booming & (state.rise_end != state.last)
    _begin(state, np.flatnonzero(idle & booms.high_enough(state, settings)), settings)


def _extend(state: DetectorState, rows: Array, settings: Settings) -> None:
    """Carry on the rises of these series, where the latest period was not a slow one."""
    factor = state.levels[-1, rows] / state.levels[-2, rows]
    brisk = at_least(np.log(factor), booms.slow_below(state.frequency[rows], settings))
    rows = rows[brisk]
    state.rise_end[rows] = state.last[rows]
    state.rise_growth[rows] = (1 + state.rise_growth[rows]) * factor[brisk] - 1


def _begin(state: DetectorState, rows: Array, settings: Settings) -> None:
    """Begin a rise for each of these series that would begin a boom if its long-lost peak did not count."""
    candidates = state[rows]
    old_peak = peaks.until(candidates, candidates.last - booms.SHORTEST, settings.peak_years)
    long_lost = np.flatnonzero(candidates.last - booms.SHORTEST - old_peak.period > LONG_LOST_YEARS)
    if not len(long_lost):
        return
    hidden = long_lost[booms.would_begin(candidates[long_lost], settings, LONG_LOST_YEARS)]
    rows = rows[hidden]
    rising = candidates[hidden]
    start = booms.beginning(rising, settings, shortest=booms.RISING)
    state.rise_start[rows] = start
    state.rise_end[rows] = rising.last
    state.rise_growth[rows] = rising.levels[-1] / rising.level_at(start, np.arange(len(rising))) - 1
    state.rise_peak_period[rows] = old_peak.period[hidden]
