"""How a rule finds its windows. The answers given here are those of a rule that uses the paper's gate."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from monitor.method.detector_state import DetectorState
from monitor.method.findings import GateStatistics
from monitor.method.fitted.chances import warning_chance
from monitor.method.paper import gate, statistics
from monitor.method.settings import Settings
from monitor.method.states import UNSTABLE
from monitor.series import arrays
from monitor.series.arrays import Array


class Advance(NamedTuple):
    """What the level just added did to each series' span."""

    grown: Array  # which spans now end at it
    missed: Array  # which open windows it did not extend


class Closing(NamedTuple):
    """Which windows must close now, by the reason."""

    slowed: Array
    full: Array  # these have reached their greatest width


class Finder(ABC):
    """A rule's part in the detector's step, and in the prospects of its warnings."""

    @abstractmethod
    def advance(self, state: DetectorState, settings: Settings, judging: bool) -> Advance:
        """Move each span's `start` and `open` on by the level just added.

        Without `judging` nobody will look at a span before it is a window.
        """

    @abstractmethod
    def steps_to_open(self, state: DetectorState, settings: Settings) -> Array:
        """Count the steps that each span still needs to become a window."""

    def closing(self, state: DetectorState, settings: Settings) -> Closing:
        """Find the windows that must close."""
        width = state.last - state.start + 1
        return Closing(slowed=state.misses >= settings.close_run, full=state.open & (width >= settings.max_width))

    def wait(self, is_episode: Array, settings: Settings) -> Array:
        """Say how long after each window's end the next may start."""
        return np.zeros(len(is_episode), dtype=int)

    def is_episode(self, state: DetectorState, rows: Array, settings: Settings) -> Array:
        """Say whether each of these series has an open window that would be kept if it closed now."""
        growth = statistics.total_growth(state.level_at(state.start, rows), state.level_at(state.end, rows))
        kept: Array = gate.large_enough(growth, state.end[rows] - state.start[rows], settings)
        return kept & state.open[rows]

    def phase(self, state: DetectorState, rows: Array, settings: Settings) -> Array:
        """Give the phase in which these series' spans put them."""
        episode = self.is_episode(state, rows, settings)
        steady = arrays.at_least(statistics.measure(state, rows, settings, statistics.steadiness).lgs, settings.gate)
        # For speed: an uneven span that is no episode is quiet whatever its curvature, the costly part; and most are.
        undecided = np.flatnonzero(steady | episode)
        curvature = statistics.measure(state, rows[undecided], settings, statistics.curvature)
        curved = np.zeros(len(rows), dtype=bool)
        curved[undecided] = gate.curvature_holds(curvature, state.frequency[rows[undecided]], settings)
        return gate.phase(curved, steady, episode)

    def steps_to_confirm(self, warnings: DetectorState, unevenness: Array, settings: Settings) -> Array:
        """Count the fewest steps in which each warning could confirm; 0 if its window must close first."""
        fewest: Array = np.maximum(self.steps_to_open(warnings, settings), 1)
        return fewest

    def chance_models(self, warnings: DetectorState) -> dict[str, Array]:
        """Say which warnings each set of coefficients in `warning_chance_table.py` serves."""
        return {"forming": warnings.phase != UNSTABLE, "unstable": warnings.phase == UNSTABLE}

    def chance(self, warnings: DetectorState, figures: GateStatistics, steps: Array, settings: Settings) -> Array:
        """Give the chance that each warning confirms within three steps."""
        return warning_chance.probability(warnings, figures, steps, self.chance_models(warnings), settings)
