"""What each window rule is, and its words. Plain Python, so that `status` starts fast.

How a rule finds its windows is in `windows/`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING

from monitor.method.constants import Constants
from monitor.method.fitted.chances.chance_scope import BOOM_SCOPE, WINDOW_SCOPE, Scope
from monitor.series.periods import FREQUENCY_NAMES, UNITS, label
from monitor.text import counted

if TYPE_CHECKING:
    from monitor.method.findings import Status  # which `--help` does without

# An acceleration is a second difference, so it reaches this many periods back.
REACH = 2
# A boom takes four years of growth, and so five observations.
FEWEST_FOR_A_BOOM = 5


class Rule(ABC):
    """A way to tell when a series is taking off. The answers given here are those of one that uses the paper's gate."""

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
    # Why a window closed that had slowed, and why a warning lapsed before its window opened.
    why_slowed = "growth stopped accelerating"
    why_stopped = "its run stopped before a window opened"

    @abstractmethod
    def observations_needed(self, settings: Constants) -> int:
        """Say how many observations it takes to open a window."""

    def extra_memory(self, settings: Constants) -> int:
        """Say how many levels the detector must keep beyond the widest window and its baseline."""
        return 0

    @abstractmethod
    def why_quiet(self, status: "Status", settings: Constants) -> str:
        """Say why a series that is long enough has no span."""

    def step_to_open(self, unit: str) -> str:
        """Name what a warning needs more of. `unit` is a step's name, such as "year"."""
        return unit

    def definition(self, settings: Constants, frequency: int) -> str | None:
        """Put the rule into sentences, for steps of this frequency, if it and not the gate decides the state."""
        return None


class Paper(Rule):
    """Opens a window after a run of accelerations, as Perles Ribes (2026) does."""

    title = "the paper's windows"
    alternative = "adaptive"
    supplement = "adaptive"
    window_steps = MappingProxyType({"open_run": 1, **Rule.window_steps})

    def observations_needed(self, settings: Constants) -> int:
        return settings.open_run + REACH

    def why_quiet(self, status: "Status", settings: Constants) -> str:
        if status.earliest > status.period - REACH:
            resumes = label(status.earliest + REACH, status.frequency)
            return f"an episode has just closed; accelerations count again from {resumes}"
        return f"no run of accelerations; {settings.open_run} in a row open a window"

    def step_to_open(self, unit: str) -> str:
        return "acceleration"


class Adaptive(Rule):
    """Looks back for the span in which growth was geometric, so that a flat past does not hide it."""

    title = "adaptive windows"
    window_steps = MappingProxyType({"adaptive_width": 1, **Rule.window_steps})
    why_slowed = "growth left its steady path"

    def observations_needed(self, settings: Constants) -> int:
        return settings.adaptive_width

    def why_quiet(self, status: "Status", settings: Constants) -> str:
        return "no recent span is steady, convex growth"

    def step_to_open(self, unit: str) -> str:
        return f"steady {unit}"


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

    def observations_needed(self, settings: Constants) -> int:
        return FEWEST_FOR_A_BOOM

    def extra_memory(self, settings: Constants) -> int:
        """A boom is graded when it closes, which is after its slow years."""
        return settings.close_run

    def why_quiet(self, status: "Status", settings: Constants) -> str:
        unit = UNITS[FREQUENCY_NAMES[status.frequency]]
        return f"a boom takes four {unit}s at {settings.pace * 100:g}% a year above the old peak, without a jump"

    def definition(self, settings: Constants, frequency: int) -> str:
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


# By the name that `--rule` takes.
RULES: dict[str, Rule] = {"paper": Paper(), "adaptive": Adaptive(), "sustained": Sustained()}
