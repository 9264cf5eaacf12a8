"""The sustained rule: its windows are the booms of `booms.py`, and it warns of those that are a step or two off."""

from __future__ import annotations

import math
from types import MappingProxyType
from typing import TYPE_CHECKING

from monitor.method.fitted.chances.chance_scope import BOOM_SCOPE
from monitor.method.phases import CONFIRMED, FORMING
from monitor.method.rules.numerics import boom_chance, booms, hidden_rises, np, peaks
from monitor.method.rules.rule import Advance, Closing, Rule
from monitor.series.periods import FREQUENCY_NAMES, NEVER, UNITS
from monitor.text import counted

if TYPE_CHECKING:
    from monitor.method.findings import GateStatistics, Status
    from monitor.method.peaks import Peak
    from monitor.method.settings import Settings
    from monitor.method.state import State
    from monitor.series.arrays import Array

# A boom takes four years of growth, and so five observations.
FEWEST_OBSERVATIONS = 5
# A warning rests on two rates, so its span is at least that long.
SHORTEST_WARNING = 2


class Sustained(Rule):
    """Confirms fast growth that keeps going, however uneven."""

    title = "the sustained rule"
    confirms_booms = True
    chance_scope = BOOM_SCOPE
    window_steps = MappingProxyType(
        {"pace": 0.01, "jump_share": 0.05, "slow_share": 0.1, "close_run": 1, "max_width": 2}
    )
    why_slowed = "growth has slowed or fallen back"
    why_stopped = "growth no longer points to a boom"

    def observations_needed(self, settings: Settings) -> int:
        return FEWEST_OBSERVATIONS

    def extra_memory(self, settings: Settings) -> int:
        """A boom is graded when it closes, which is after its slow years."""
        return settings.close_run

    def why_quiet(self, status: Status, settings: Settings) -> str:
        unit = UNITS[FREQUENCY_NAMES[status.frequency]]
        return f"a boom takes four {unit}s at {settings.pace * 100:g}% a year above the old peak, without a jump"

    def definition(self, settings: Settings, frequency: int) -> str:
        unit = UNITS[FREQUENCY_NAMES[frequency]]
        slow = math.expm1(settings.slow_share * math.log1p(settings.pace))
        words = (
            f"A boom begins when a series has risen three {unit}s running and stands above its old peak by "
            f"{settings.pace * 100:g}% a year over the last four to eight {unit}s, with no one {unit} giving over "
            f"{settings.jump_share:.0%} of the rise. It ends after {counted(settings.close_run, unit)} in a row "
            f"under {slow:.1%} a year, or when the series is no higher than four {unit}s before."
        )
        if settings.peak_years:
            words += f" A peak counts for {counted(settings.peak_years, unit)}."
        return words

    def advance(self, state: State, settings: Settings, judging: bool) -> Advance:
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

    def steps_to_open(self, state: State, settings: Settings) -> Array:
        steps = np.where(state.open, 0, booms.SHORTEST)
        warned = np.flatnonzero(~state.open & (state.start != NEVER))
        steps[warned] = booms.steps_to_boom(state[warned], settings)
        return steps

    def closing(self, state: State, settings: Settings) -> Closing:
        return Closing(slowed=state.open & (state.boom_start == NEVER), full=np.zeros(len(state), dtype=bool))

    def is_episode(self, state: State, rows: Array, settings: Settings) -> Array:
        return state.open[rows]

    def phase(self, state: State, rows: Array, settings: Settings) -> Array:
        return np.where(state.open[rows], CONFIRMED, FORMING)

    def origin(self, state: State, rows: Array, settings: Settings) -> Peak:
        return booms.origin(state[rows], settings)

    def chance(self, warnings: State, figures: GateStatistics, steps: Array, settings: Settings) -> Array:
        return boom_chance.chance(warnings, steps, settings)
