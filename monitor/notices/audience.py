"""Who listens, and for what."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from alerts.filters import Filters
from monitor.terms.definitions import Definition
from storage import times

# Annual figures often come out one or two years late, so only a longer gap means that a series has stopped.
STALE_AFTER_YEARS = 3


class Capacity(NamedTuple):
    """A level that some series should not reach unannounced."""

    series: str  # as the user wrote it: a name, or a pattern with *
    level: float
    lead_years: int
    chance: float  # of reaching it within the lead time, from which channels are told


@dataclass(frozen=True)
class Audience:
    """What the config asks of every write: who is to hear, and what is to be watched for them."""

    filters: Filters = field(default_factory=dict)
    stale_after_years: int = STALE_AFTER_YEARS
    capacities: Mapping[str, Sequence[Capacity]] = field(default_factory=dict)  # by dataset
    derived: Sequence[Definition] = ()  # parents first

    @property
    def oldest_news(self) -> int:
        """The year before which a series' data must not stop, if it is to be announced."""
        return times.now().year - self.stale_after_years
