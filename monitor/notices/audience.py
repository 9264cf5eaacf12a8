"""Who listens, and for what."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from alerts.routing import Filter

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
