"""What the detector asks of a window rule. The answers given here are the paper's: its limits and its gate."""

from abc import ABC, abstractmethod

import numpy as np

from monitor.method import gate
from monitor.method.findings import GateStatistics
from monitor.method.fitted.chances.warning_chance import probability
from monitor.method.settings import Settings
from monitor.method.state import State
from monitor.method.statistics import curvature, measure, steadiness, total_growth
from monitor.series.arrays import Array, at_least


class Rule(ABC):
    @abstractmethod
    def advance(self, state: State, settings: Settings, judging: bool) -> tuple[Array, Array]:
        """Move each span on by the level just added. Returns which spans end at it, and which missed it.

        Without `judging` nobody will look at a span before it is a window.
        """

    @abstractmethod
    def steps_to_open(self, state: State, settings: Settings) -> Array:
        """How many more steps each span needs to become a window."""

    def closing(self, state: State, settings: Settings) -> tuple[Array, Array]:
        """Which windows have slowed, and which have reached their full width."""
        return state.misses >= settings.close_run, state.open & (state.last - state.start + 1 >= settings.max_width)

    def wait(self, is_episode: Array, settings: Settings) -> Array:
        """How long after a window's end the next may start."""
        return np.zeros(len(is_episode), dtype=int)

    def is_episode(self, state: State, rows: Array, settings: Settings) -> Array:
        """Whether each of these series has an open window that would be kept if it closed now."""
        first, last = (state.level_at(edge, rows) for edge in (state.start, state.end))
        kept: Array = gate.large_enough(total_growth(first, last), state.end[rows] - state.start[rows], settings)
        return kept & state.open[rows]

    def phase(self, state: State, rows: Array, settings: Settings) -> Array:
        """The phase that these series' spans give them."""
        episode = self.is_episode(state, rows, settings)
        steady = at_least(measure(state, rows, settings, steadiness).lgs, settings.gate)
        # An uneven span that is no episode is quiet whatever its curvature, the costly part; and most are.
        worth, curved = np.flatnonzero(steady | episode), np.zeros(len(rows), dtype=bool)
        curved[worth] = gate.curvature_holds(
            measure(state, rows[worth], settings, curvature), state.frequency[rows[worth]], settings
        )
        return gate.phase(curved, steady, episode)

    def steps_to_confirm(self, warnings: State, unevenness: Array, settings: Settings) -> Array:
        """The fewest steps in which a warning could confirm; 0 if its window must close first."""
        fewest: Array = np.maximum(self.steps_to_open(warnings, settings), 1)
        return fewest

    def chance(self, warnings: State, figures: GateStatistics, steps: Array, settings: Settings) -> Array:
        """That each warning confirms within three steps."""
        return probability(warnings, figures, steps, settings)
