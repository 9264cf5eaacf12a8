"""Who listens, and for what."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from alerts.filters import Filter
from storage import times

STALE_AFTER_YEARS = 3


class Capacity(NamedTuple):
    series: str  # as the user wrote it: a name, or a pattern with *
    level: float
    lead_years: int
    chance: float  # of reaching it within the lead time, from which channels are told


@dataclass(frozen=True)
class Audience:
    """The channels' filters, and the age at which a series counts as having stopped."""

    filters: Mapping[str, Filter] = field(default_factory=dict)
    stale_after_years: int = STALE_AFTER_YEARS
    capacities: Mapping[str, Sequence[Capacity]] = field(default_factory=dict)  # by dataset

    @property
    def oldest_news(self) -> int:
        """The year before which a series' data must not stop, if it is to be announced."""
        return times.now().year - self.stale_after_years
