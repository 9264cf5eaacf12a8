"""Old peaks: the highest level that a series had reached by some period. Ground regained below one is no growth.

A peak counts for so many `years` after it, or for ever if that is 0.
"""

from typing import NamedTuple

import numpy as np

from monitor.method.detector_state import DetectorState
from monitor.series import TIE
from monitor.series.arrays import Array, choose


class Peak(NamedTuple):
    """The highest level of each series, and when it stood there."""

    level: Array
    period: Array  # the latest in which the series stood at that level


def keep_oldest(state: DetectorState) -> None:
    """Remember the oldest level as the peak if it is one, since the next step pushes it out."""
    oldest = state.levels[0]
    np.fmax(state.peak, oldest, out=state.peak)
    is_peak = oldest >= state.peak * (1 - TIE)
    state.peak_period[:] = choose(is_peak, state.last - (len(state.levels) - 1), state.peak_period)


def keep_all(state: DetectorState, rows: Array, years: int) -> None:
    """Remember the peak of these series, whose levels a break is about to wipe."""
    state.peak[rows], state.peak_period[rows] = until(state[rows], state.last[rows], years)


def until(state: DetectorState, period: Array, years: int) -> Peak:
    """Return each series' peak as of its entry of `period`, that period included."""
    levels, periods = _remembered(state)
    counts = periods <= period
    if years:
        counts &= periods >= period - years
    levels = np.where(counts, levels, np.nan)
    level = np.fmax.reduce(levels)
    at_peak = levels >= level - TIE * np.abs(level)
    latest = len(levels) - 1 - at_peak[::-1].argmax(axis=0)
    return Peak(level, periods[latest, np.arange(len(state))])


def running(state: DetectorState, count: int, years: int) -> Array:
    """Return the level of the peak as of each of the latest `count` periods, with a row for each."""
    if not years:
        return np.asarray(np.fmax(np.fmax.accumulate(state.levels), state.peak)[-count:])
    return np.array([until(state, state.last - back, years).level for back in reversed(range(count))])


def at_a_record(state: DetectorState, years: int) -> Array:
    """Say which series stand above every earlier level that still counts."""
    if years:
        before = until(state, state.last - 1, years).level
    else:
        before = np.fmax(np.fmax.reduce(state.levels[:-1]), state.peak)
    return np.asarray(state.levels[-1] > before * (1 + TIE))


def _remembered(state: DetectorState) -> tuple[Array, Array]:
    """Return the peak from before the remembered levels, and then those levels, with the period of each."""
    periods = state.last - np.arange(len(state.levels))[::-1, None]
    return np.vstack([state.peak, state.levels]), np.vstack([state.peak_period, periods])
