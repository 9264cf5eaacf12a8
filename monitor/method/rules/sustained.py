"""The sustained rule: its windows are the booms of `booms.py`, and it warns of those that are a step or two off."""

import numpy as np

from monitor.method import booms, hidden_rises, peaks
from monitor.method.findings import GateStatistics
from monitor.method.fitted.chances import boom_chance
from monitor.method.phases import CONFIRMED, FORMING
from monitor.method.rules.rule import Rule
from monitor.method.settings import Settings
from monitor.method.state import State
from monitor.series.arrays import Array
from monitor.series.periods import NEVER


class Sustained(Rule):
    def advance(self, state: State, settings: Settings, judging: bool) -> tuple[Array, Array]:
        hidden_rises.follow(state, settings)
        booming = state.boom_start != NEVER
        # A window whose boom has just ended keeps its dates until the detector closes it.
        state.start[:] = np.where(state.open, state.start, state.boom_start)
        state.open |= booming
        grown = booming & (state.boom_end == state.last)
        if judging:
            rows = np.flatnonzero(~state.open & peaks.at_a_record(state, settings.peak_years))
            rows = rows[booms.steps_off(state[rows], settings) > 0]
            state.start[rows], grown[rows] = booms.beginning(state[rows], settings, shortest=2), True
        return grown, state.open & ~grown

    def steps_to_open(self, state: State, settings: Settings) -> Array:
        steps, warned = np.where(state.open, 0, booms.SHORTEST), np.flatnonzero(~state.open & (state.start != NEVER))
        steps[warned] = booms.steps_off(state[warned], settings)
        return steps

    def closing(self, state: State, settings: Settings) -> tuple[Array, Array]:
        return state.open & (state.boom_start == NEVER), np.zeros(len(state), dtype=bool)

    def is_episode(self, state: State, rows: Array, settings: Settings) -> Array:
        return state.open[rows]

    def phase(self, state: State, rows: Array, settings: Settings) -> Array:
        return np.where(state.open[rows], CONFIRMED, FORMING)

    def chance(self, warnings: State, figures: GateStatistics, steps: Array, settings: Settings) -> Array:
        return boom_chance.chance(warnings, steps, settings)
