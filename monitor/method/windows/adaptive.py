"""The adaptive window rule: its windows are the trailing spans that `geometric_spans.py` finds convincing."""

import numpy as np

from monitor.method.detector_state import DetectorState
from monitor.method.settings import Settings
from monitor.method.windows import geometric_spans
from monitor.method.windows.finder import Advance, Finder
from monitor.series.arrays import Array
from monitor.series.periods import NEVER


class AdaptiveFinder(Finder):
    """Finds the latest span in which growth was geometric."""

    def advance(self, state: DetectorState, settings: Settings, judging: bool) -> Advance:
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

    def steps_to_open(self, state: DetectorState, settings: Settings) -> Array:
        width = state.end - state.start + 1
        return np.where(state.open, 0, np.maximum(settings.adaptive_width - width, 1))

    def chance_models(self, warnings: DetectorState) -> dict[str, Array]:
        return {"adaptive": np.ones(len(warnings), dtype=bool)}
