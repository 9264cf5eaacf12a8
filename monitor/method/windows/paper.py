"""The paper's window rule: a run of accelerations opens a window, and its latest acceleration ends it."""

import numpy as np

from monitor.method.detector_state import DetectorState
from monitor.method.paper import statistics
from monitor.method.rules import REACH
from monitor.method.settings import Settings
from monitor.method.windows.finder import Advance, Finder
from monitor.series import TIE, arrays
from monitor.series.arrays import Array
from monitor.series.periods import NEVER

# A span needs this many accelerations before its statistics mean anything.
SHORTEST_RUN = 2


class PaperFinder(Finder):
    """Finds windows as Perles Ribes (2026) does."""

    def advance(self, state: DetectorState, settings: Settings, judging: bool) -> Advance:
        bend, rounding = statistics.bends(state.levels[-3:], settings)
        accelerates = (bend > rounding)[0]
        counts = accelerates & ~state.open & (state.last - REACH >= state.earliest)
        # For speed, the run is reset by multiplying: masked assignment is several times as slow.
        state.run += 1
        state.run *= counts
        # A span that is no window is found afresh in each step.
        state.start[:] = arrays.choose(state.open, state.start, NEVER)
        warning_run = min(max(settings.warn_run, SHORTEST_RUN), settings.open_run)
        has_run = state.run >= (warning_run if judging else settings.open_run)
        rows = np.flatnonzero(has_run)
        state.start[rows] = state.last[rows] - (state.run[rows] + 1)
        grown: Array = has_run | (state.open & accelerates)
        state.open |= state.run >= settings.open_run
        return Advance(grown, missed=state.open & ~grown)

    def wait(self, is_episode: Array, settings: Settings) -> Array:
        return np.where(is_episode, settings.gap, -1)

    def steps_to_open(self, state: DetectorState, settings: Settings) -> Array:
        return np.where(state.open, 0, settings.open_run - state.run)

    def steps_to_confirm(self, warnings: DetectorState, unevenness: Array, settings: Settings) -> Array:
        width = warnings.last - warnings.start
        fewest = np.maximum(super().steps_to_confirm(warnings, unevenness, settings), settings.min_width - width)
        room = settings.max_width - (width + 1)
        steps = np.arange(1, settings.max_width)[:, None]
        # (Σℓ)² / Σℓ² measures evenness, and each further rate adds at most 1 to it (Cauchy–Schwarz).
        rates = warnings.end - warnings.start
        evenness = np.nan_to_num(rates / (1 + unevenness**2 * (rates - 1) / rates))
        total = width + steps
        best_variance = (total / (evenness + total - rates) - 1) * total / (total - 1)
        steady = (best_variance <= (1 - settings.gate) ** 2 + TIE) | (settings.gate == 0)
        possible = steady & (steps >= fewest) & (steps <= room)
        return np.where(possible.any(axis=0), possible.argmax(axis=0) + 1, 0)
