"""What a rule is shown of one series, and what it can say."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from monitor.series import periods
from monitor.series.arrays import Array
from monitor.series.comparing.similarity import Overlap, Similarity, overlap
from monitor.series.levels import LEAST_NEW_UNIT
from monitor.series.panel import Observations

# The kinds of check that a release can be put to.
VALUES = "values"
YEARS = "years"
# These two are for a source, whose releases nobody looks at: whether one is older than the last, and whether it has
# the series that the last one had.
ORDER = "order"
SERIES = "series"


@dataclass
class Case:
    """One series of a release, beside what is stored of it."""

    stored: Observations  # its whole history, which is empty if it is new
    kept: Observations  # the part of that which the release does not withdraw
    released: Observations
    frequency: int
    similarity: Similarity
    # What the table as a whole has shown.
    others_end: int  # the year up to which the release's other series go
    usual_move: Callable[[int, int], float]  # of its other series, by frequency and period; NaN if there are too few
    table_soars: Callable[[int, int], bool]  # by frequency and period
    table_factor: float | None = None
    past_of: str | None = None  # the name of another series whose stored values this one now has

    @cached_property
    def shared(self) -> Overlap:
        """The periods that are both stored and released, with their values."""
        return overlap(self.stored, self.released)

    @cached_property
    def lacking(self) -> Observations:
        """The stored values that stay, for periods that the release lacks."""
        return part_of(self.kept, ~np.isin(self.kept.periods, self.released.periods))

    @cached_property
    def merged(self) -> Observations:
        """The series as it would stand if the release were believed."""
        all_periods = np.concatenate([self.lacking.periods, self.released.periods])
        all_values = np.concatenate([self.lacking.values, self.released.values])
        return part_of(Observations(all_periods, all_values), np.argsort(all_periods))

    def linked_by(self, factor: float) -> "Case":
        """Return the case as it is once all that is stored has been multiplied by a factor."""
        stored = self.stored._replace(values=self.stored.values * factor)
        return replace(self, stored=stored, kept=self.kept._replace(values=self.kept.values * factor))

    def label(self, period: int) -> str:
        """Write one of the series' periods as people do."""
        return periods.label(int(period), self.frequency)


def part_of(series: Observations, which: Array) -> Observations:
    """Return the observations under a mask, or at some positions."""
    return Observations(series.periods[which], series.values[which])


class Hold(NamedTuple):
    """The verdict that released values wait for a person."""

    reason: str
    # If only some periods wait: those, with what stands for them meanwhile, which is NaN for a new one.
    instead: Observations | None = None


class Link(NamedTuple):
    """The verdict that the release is believed, and that some values are multiplied to join up with it."""

    reason: str
    factor: float
    originals: Observations  # the values to be multiplied; none if the release has the whole series

    @property
    def is_large(self) -> bool:
        """Whether the factor is more than a revision would bring."""
        return abs(math.log(self.factor)) > LEAST_NEW_UNIT


class Remark(NamedTuple):
    """The verdict that the release is believed, but that a person should look at it."""

    reason: str


Verdict = Hold | Link | Remark
