"""What only a database can tell the report."""

from dataclasses import dataclass, field

from monitor.results.health import Health
from monitor.results.news import NewsRow
from monitor.results.rows import EventRow, Row


@dataclass
class Activity:
    """A database's events and latest ingests, and how its sources and channels fare."""

    health: Health
    events: list[EventRow] = field(default_factory=list)
    news: list[NewsRow] = field(default_factory=list)  # of each dataset's last release
    ingests: list[Row] = field(default_factory=list)  # each dataset's last ingest that changed anything
