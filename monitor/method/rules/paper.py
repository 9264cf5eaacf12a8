"""The paper's window rule: a run of accelerations opens a window, and its latest acceleration ends it."""

import numpy as np

from monitor.method.rules.rule import Rule
from monitor.method.settings import Settings
from monitor.method.state import State
from monitor.method.statistics import bends
from monitor.series import TIE
from monitor.series.arrays import Array, choose
from monitor.series.periods import NEVER


class Paper(Rule):
    def advance(self, state: State, settings: Settings, judging: bool) -> tuple[Array, Array]:
        accelerates = np.greater(*bends(state.levels[-3:], settings))[0]
        counts = accelerates & ~state.open & (state.last - 2 >= state.earliest)
        state.run += 1
        state.run *= counts
        forming = state.run >= min(max(settings.warn_run, 2), settings.open_run)
        grown: Array = forming | (state.open & accelerates)
        state.start[:] = choose(state.open, state.start, choose(forming, state.last - (state.run + 1), NEVER))
        state.open |= state.run >= settings.open_run
        return grown, state.open & ~grown

    def wait(self, is_episode: Array, settings: Settings) -> Array:
        return np.where(is_episode, settings.gap, -1)

    def steps_to_open(self, state: State, settings: Settings) -> Array:
        return np.where(state.open, 0, settings.open_run - state.run)

    def steps_to_confirm(self, warnings: State, unevenness: Array, settings: Settings) -> Array:
        fewest = super().steps_to_confirm(warnings, unevenness, settings)
        fewest = np.maximum(fewest, settings.min_width - (warnings.last - warnings.start))
        room = settings.max_width - (warnings.last - warnings.start + 1)
        # (Σℓ)² / Σℓ² measures evenness, and each further rate adds at most 1 to it (Cauchy–Schwarz).
        rates = warnings.end - warnings.start
        evenness = np.nan_to_num(rates / (1 + unevenness**2 * (rates - 1) / rates))
        steps = np.arange(1, settings.max_width)[:, None]
        total = warnings.last - warnings.start + steps
        best_variance = (total / (evenness + total - rates) - 1) * total / (total - 1)
        steady = (best_variance <= (1 - settings.gate) ** 2 + TIE) | (settings.gate == 0)
        possible = steady & (steps >= fewest) & (steps <= room)
        return np.where(possible.any(axis=0), possible.argmax(axis=0) + 1, 0)
