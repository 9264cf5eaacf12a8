"""All that the product asks of a window rule. The answers given here are those of a rule that uses the paper's gate."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple

from monitor.method.fitted.chances.chance_scope import WINDOW_SCOPE, Scope
from monitor.method.phases import UNSTABLE
from monitor.method.rules.numerics import arrays, gate, np, statistics, warning_chance

if TYPE_CHECKING:
    from monitor.method.findings import GateStatistics, Status
    from monitor.method.peaks import Peak
    from monitor.method.settings import Settings
    from monitor.method.state import State
    from monitor.series.arrays import Array


class Advance(NamedTuple):
    """What the level just added did to each series' span."""

    grown: Array  # which spans now end at it
    missed: Array  # which open windows it did not extend


class Closing(NamedTuple):
    """Which windows must close now, by the reason."""

    slowed: Array
    full: Array  # these have reached their greatest width


class Rule(ABC):
    """A way to find the spans in which a series may be taking off. A rule must give at least the abstract parts."""

    # --- What the rule is ---

    # The rule's name within a sentence, such as "adaptive windows".
    title: str
    # Whether `confirmed` means a boom. Otherwise it means that the paper's gate is passed.
    confirms_booms = False
    # The rule that `sensitivity` tries in place of this one.
    alternative = "paper"
    # The rule whose take-offs `leadlag` and `components` add to this one's, if it misses many.
    supplement: str | None = None
    # The settings for which the chances of its warnings were fitted.
    chance_scope: Scope = WINDOW_SCOPE
    # The settings that shape its windows, and how far `sensitivity` moves each.
    window_steps: Mapping[str, float] = MappingProxyType({"close_run": 1, "max_width": 2, "gap": 1, "min_growth": 0.05})

    @abstractmethod
    def observations_needed(self, settings: Settings) -> int:
        """Say how many observations it takes to open a window."""

    def extra_memory(self, settings: Settings) -> int:
        """Say how many levels the detector must keep beyond the widest window and its baseline."""
        return 0

    # --- Its words ---

    # Why a window closed that had slowed, and why a warning lapsed before its window opened.
    why_slowed = "growth stopped accelerating"
    why_stopped = "its run stopped before a window opened"

    @abstractmethod
    def why_quiet(self, status: Status, settings: Settings) -> str:
        """Say why a series that is long enough has no span."""

    def step_to_open(self, unit: str) -> str:
        """Name what a warning needs more of. `unit` is a step's name, such as "year"."""
        return unit

    def definition(self, settings: Settings, frequency: int) -> str | None:
        """Put the rule into sentences, for steps of this frequency, if it and not the gate decides the state."""
        return None

    # --- Its part in the detector's step ---

    @abstractmethod
    def advance(self, state: State, settings: Settings, judging: bool) -> Advance:
        """Move each span's `start` and `open` on by the level just added.

        Without `judging` nobody will look at a span before it is a window.
        """

    @abstractmethod
    def steps_to_open(self, state: State, settings: Settings) -> Array:
        """Count the steps that each span still needs to become a window."""

    def closing(self, state: State, settings: Settings) -> Closing:
        """Find the windows that must close."""
        width = state.last - state.start + 1
        return Closing(slowed=state.misses >= settings.close_run, full=state.open & (width >= settings.max_width))

    def wait(self, is_episode: Array, settings: Settings) -> Array:
        """Say how long after each window's end the next may start."""
        return np.zeros(len(is_episode), dtype=int)

    def is_episode(self, state: State, rows: Array, settings: Settings) -> Array:
        """Say whether each of these series has an open window that would be kept if it closed now."""
        growth = statistics.total_growth(state.level_at(state.start, rows), state.level_at(state.end, rows))
        kept: Array = gate.large_enough(growth, state.end[rows] - state.start[rows], settings)
        return kept & state.open[rows]

    def phase(self, state: State, rows: Array, settings: Settings) -> Array:
        """Give the phase in which these series' spans put them."""
        episode = self.is_episode(state, rows, settings)
        steady = arrays.at_least(statistics.measure(state, rows, settings, statistics.steadiness).lgs, settings.gate)
        # For speed: an uneven span that is no episode is quiet whatever its curvature, the costly part; and most are.
        undecided = np.flatnonzero(steady | episode)
        curvature = statistics.measure(state, rows[undecided], settings, statistics.curvature)
        curved = np.zeros(len(rows), dtype=bool)
        curved[undecided] = gate.curvature_holds(curvature, state.frequency[rows[undecided]], settings)
        return gate.phase(curved, steady, episode)

    def origin(self, state: State, rows: Array, settings: Settings) -> Peak | None:
        """Give the level and period from which these series' spans are measured, if that is not simply their start."""
        return None

    # --- Its warnings ---

    def steps_to_confirm(self, warnings: State, unevenness: Array, settings: Settings) -> Array:
        """Count the fewest steps in which each warning could confirm; 0 if its window must close first."""
        fewest: Array = np.maximum(self.steps_to_open(warnings, settings), 1)
        return fewest

    def chance_models(self, warnings: State) -> dict[str, Array]:
        """Say which warnings each set of coefficients in `warning_chance_table.py` serves."""
        return {"forming": warnings.phase != UNSTABLE, "unstable": warnings.phase == UNSTABLE}

    def chance(self, warnings: State, figures: GateStatistics, steps: Array, settings: Settings) -> Array:
        """Give the chance that each warning confirms within three steps."""
        return warning_chance.probability(warnings, figures, steps, settings)
