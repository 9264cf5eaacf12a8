"""Who listens, and for what."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from alerts.filters import Filters
from monitor.queries.levels import GivenLevels
from monitor.series.choosing.choice import Choice
from monitor.terms.definitions import Definition
from storage import times

# Annual figures often come out one or two years late, so only a longer gap means that a series has stopped.
STALE_AFTER_YEARS = 3


@dataclass(frozen=True)
class Audience:
    """What the config asks of every write: who is to hear, and what is to be watched for them."""

    filters: Filters = field(default_factory=dict)
    choices: Mapping[str, Choice] = field(default_factory=dict)  # of series, by channel
    stale_after_years: int = STALE_AFTER_YEARS
    levels: GivenLevels = field(default_factory=GivenLevels)
    derived: Sequence[Definition] = ()  # parents first

    @property
    def oldest_news(self) -> int:
        """The year before which a series' data must not stop, if it is to be announced."""
        return times.now().year - self.stale_after_years
