"""How the monitor itself fares. The heartbeat, `/healthz`, the gauges, `check` and the pages all go by this."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple


class SourceStatus(StrEnum):
    """How a source stands, in the words of `pathsurge sources`."""

    NEVER_RUN = "never run"
    FAILING = "failing"
    OVERDUE = "overdue"
    STALE = "stale"
    OK = "ok"


class SourceHealth(NamedTuple):
    """How one source fares. Times are to the second."""

    name: str
    status: SourceStatus = SourceStatus.NEVER_RUN
    failures: int = 0  # in a row
    last_error: str | None = None
    last_attempt: str | None = None
    last_success: str | None = None
    last_new_data: str | None = None


@dataclass
class ChannelHealth:
    """How one channel fares."""

    name: str
    is_orphaned: bool = False  # whether the config no longer has it
    alerts: Counter[str] = field(default_factory=Counter)  # by status
    undelivered: int = 0
    failed: int = 0  # of those, the ones that have been tried
    error: str | None = None
    last_sent: str | None = None

    @property
    def stuck(self) -> int:
        """How many alerts could not be delivered, or have nowhere to go."""
        return self.undelivered if self.is_orphaned else self.failed


@dataclass
class Health:
    """What is failing, and what only waits for a person's decision."""

    sources: list[SourceHealth]
    channels: list[ChannelHealth]
    derived: list[str]  # why a derived dataset cannot be kept up to date, for each that cannot
    held: Sequence[Mapping[str, Any]]  # the rows of `held list`
    levels: list[str]  # which levels wait, for each dataset that has any

    def sources_that_are(self, status: SourceStatus) -> list[str]:
        """Name the sources of one status."""
        return [source.name for source in self.sources if source.status is status]

    @property
    def stuck_alerts(self) -> int:
        """How many alerts could not be delivered, or have nowhere to go."""
        return sum(channel.stuck for channel in self.channels)

    @property
    def is_failing(self) -> bool:
        """Whether data are not coming in, or alerts are not going out."""
        is_unread = any(source.status in (SourceStatus.FAILING, SourceStatus.OVERDUE) for source in self.sources)
        return bool(is_unread or self.stuck_alerts or self.derived)

    @property
    def is_waiting(self) -> bool:
        """Whether anything waits for a decision."""
        return bool(self.held or self.levels)
