"""The paper's window rule: a run of accelerations opens a window, and its latest acceleration ends it."""

from __future__ import annotations

from types import MappingProxyType
from typing import TYPE_CHECKING

from monitor.method.rules.numerics import arrays, np, statistics
from monitor.method.rules.rule import Advance, Rule
from monitor.series import TIE
from monitor.series.periods import NEVER, label

if TYPE_CHECKING:
    from monitor.method.findings import Status
    from monitor.method.settings import Settings
    from monitor.method.state import State
    from monitor.series.arrays import Array

# An acceleration is a second difference, so it reaches this many periods back.
REACH = 2
# A span needs this many accelerations before its statistics mean anything.
SHORTEST_RUN = 2


class Paper(Rule):
    """Finds windows as Perles Ribes (2026) does."""

    title = "the paper's windows"
    alternative = "adaptive"
    supplement = "adaptive"
    window_steps = MappingProxyType({"open_run": 1, **Rule.window_steps})

    def observations_needed(self, settings: Settings) -> int:
        return settings.open_run + REACH

    def why_quiet(self, status: Status, settings: Settings) -> str:
        if status.earliest > status.period - REACH:
            resumes = label(status.earliest + REACH, status.frequency)
            return f"an episode has just closed; accelerations count again from {resumes}"
        return f"no run of accelerations; {settings.open_run} in a row open a window"

    def step_to_open(self, unit: str) -> str:
        return "acceleration"

    def advance(self, state: State, settings: Settings, judging: bool) -> Advance:
        bend, rounding = statistics.bends(state.levels[-3:], settings)
        accelerates = (bend > rounding)[0]
        counts = accelerates & ~state.open & (state.last - REACH >= state.earliest)
        # For speed, the run is reset by multiplying: masked assignment is several times as slow.
        state.run += 1
        state.run *= counts
        warning_run = min(max(settings.warn_run, SHORTEST_RUN), settings.open_run)
        forming = state.run >= warning_run
        grown: Array = forming | (state.open & accelerates)
        run_start = arrays.choose(forming, state.last - (state.run + 1), NEVER)
        state.start[:] = arrays.choose(state.open, state.start, run_start)
        state.open |= state.run >= settings.open_run
        return Advance(grown, missed=state.open & ~grown)

    def wait(self, is_episode: Array, settings: Settings) -> Array:
        return np.where(is_episode, settings.gap, -1)

    def steps_to_open(self, state: State, settings: Settings) -> Array:
        return np.where(state.open, 0, settings.open_run - state.run)

    def steps_to_confirm(self, warnings: State, unevenness: Array, settings: Settings) -> Array:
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
