"""The paper's window rule: a run of accelerations opens a window, and its latest acceleration ends it."""

import numpy as np

from monitor.method.arrays import Array, choose
from monitor.method.periods import NEVER
from monitor.method.settings import Settings
from monitor.method.state import State
from monitor.method.statistics import bends


def advance(state: State, settings: Settings) -> tuple[Array, Array]:
    """Move each span on by the level just added. Returns which spans end at it, and which missed it."""
    accelerates = np.greater(*bends(state.levels[-3:], settings))[0]
    counts = accelerates & ~state.open & (state.last - 2 >= state.earliest)
    state.run += 1
    state.run *= counts
    forming = state.run >= min(max(settings.warn_run, 2), settings.open_run)
    grown: Array = forming | (state.open & accelerates)
    state.start[:] = choose(state.open, state.start, choose(forming, state.last - (state.run + 1), NEVER))
    state.open |= state.run >= settings.open_run
    return grown, state.open & ~grown


def wait(is_episode: Array, settings: Settings) -> Array:
    """How long after a window's end the next may start."""
    return np.where(is_episode, settings.gap, -1)


def steps_to_open(state: State, settings: Settings) -> Array:
    return np.where(state.open, 0, settings.open_run - state.run)
