"""The sustained rule: its windows are the booms of `booms.py`, and it warns of those that are a step or two off."""

import numpy as np

from monitor.method.detector_state import DetectorState
from monitor.method.findings import GateStatistics
from monitor.method.fitted.chances import boom_chance
from monitor.method.growth import booms, hidden_rises, peaks
from monitor.method.settings import Settings
from monitor.method.states import CONFIRMED, FORMING
from monitor.method.windows.finder import Advance, Closing, Finder
from monitor.series.arrays import Array
from monitor.series.periods import NEVER

# A warning rests on two rates, so its span is at least that long.
SHORTEST_WARNING = 2


class BoomFinder(Finder):
    """Finds booms, and the series that are nearly in one."""

    def advance(self, state: DetectorState, settings: Settings, judging: bool) -> Advance:
        hidden_rises.follow(state, settings)
        booming = state.boom_start != NEVER
        # A window whose boom has just ended keeps its dates until the detector closes it.
        state.start[:] = np.where(state.open, state.start, state.boom_start)
        state.open |= booming
        grown = booming & (state.boom_end == state.last)
        if judging:
            at_a_record = np.flatnonzero(~state.open & peaks.at_a_record(state, settings.peak_years))
            warned = at_a_record[booms.steps_to_boom(state[at_a_record], settings) > 0]
            state.start[warned] = booms.beginning(state[warned], settings, shortest=SHORTEST_WARNING)
            grown[warned] = True
        return Advance(grown, missed=state.open & ~grown)

    def steps_to_open(self, state: DetectorState, settings: Settings) -> Array:
        steps = np.where(state.open, 0, booms.SHORTEST)
        warned = np.flatnonzero(~state.open & (state.start != NEVER))
        steps[warned] = booms.steps_to_boom(state[warned], settings)
        return steps

    def closing(self, state: DetectorState, settings: Settings) -> Closing:
        return Closing(slowed=state.open & (state.boom_start == NEVER), full=np.zeros(len(state), dtype=bool))

    def is_episode(self, state: DetectorState, rows: Array, settings: Settings) -> Array:
        return state.open[rows]

    def phase(self, state: DetectorState, rows: Array, settings: Settings) -> Array:
        return np.where(state.open[rows], CONFIRMED, FORMING)

    def chance(self, warnings: DetectorState, figures: GateStatistics, steps: Array, settings: Settings) -> Array:
        return boom_chance.chance(warnings, steps, settings)
