"""The adaptive window rule: its windows are the trailing spans that `geometric_spans.py` finds convincing."""

from __future__ import annotations

from types import MappingProxyType
from typing import TYPE_CHECKING

from monitor.method.rules.numerics import geometric_spans, np
from monitor.method.rules.rule import Advance, Rule
from monitor.series.periods import NEVER

if TYPE_CHECKING:
    from monitor.method.findings import Status
    from monitor.method.settings import Settings
    from monitor.method.state import State
    from monitor.series.arrays import Array


class Adaptive(Rule):
    """Looks back for the span in which growth was geometric, so that a flat past does not hide it."""

    title = "adaptive windows"
    window_steps = MappingProxyType({"adaptive_width": 1, **Rule.window_steps})
    why_slowed = "growth left its steady path"

    def observations_needed(self, settings: Settings) -> int:
        return settings.adaptive_width

    def why_quiet(self, status: Status, settings: Settings) -> str:
        return "no recent span is steady, convex growth"

    def step_to_open(self, unit: str) -> str:
        return f"steady {unit}"

    def advance(self, state: State, settings: Settings, judging: bool) -> Advance:
        grown = np.zeros(len(state), dtype=bool)
        missed = np.zeros(len(state), dtype=bool)
        windows = np.flatnonzero(state.open)
        if len(windows):
            grown[windows], missed[windows] = geometric_spans.continues(state[windows], settings)
        others = np.flatnonzero(~state.open)
        lengths, convincing = geometric_spans.search(state, others, settings, judging)
        found = lengths > 0
        state.start[others] = np.where(found, state.last[others] - lengths + 1, NEVER)
        state.open[others] = convincing
        grown[others] = found
        return Advance(grown, missed)

    def steps_to_open(self, state: State, settings: Settings) -> Array:
        width = state.end - state.start + 1
        return np.where(state.open, 0, np.maximum(settings.adaptive_width - width, 1))

    def chance_models(self, warnings: State) -> dict[str, Array]:
        return {"adaptive": np.ones(len(warnings), dtype=bool)}
