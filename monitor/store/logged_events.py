"""Events together with what the event log adds to them."""

from collections.abc import Sequence
from dataclasses import dataclass

from monitor.method.findings import Event, Events, span_of
from monitor.method.settings import Settings
from monitor.results.description import Description
from monitor.results.rows import EventRow
from monitor.series.arrays import Array
from monitor.wording.finding_rows import LogEntry, event_row


@dataclass
class LoggedEvents(Events):
    """Events as they are stored, each with its id, its ingest and its series.

    `period` is the one in the log. `occurred` differs from it where a revision brought an old event back.
    """

    id: Array
    ingest_id: Array
    series_id: Array
    occurred: Array
    concurrent: Array  # the names, as JSON, of some series that stood confirmed when this one confirmed
    concurrent_count: Array

    def rows(self, series: Sequence[Description], settings: Settings, dataset: str) -> list[EventRow]:
        """Build the public row of each event. `series` describes each event's series."""
        events = Events(**span_of(self), row=self.row, kind=self.kind, cause=self.cause).each(Event)
        entries = map(
            LogEntry,
            self.id.tolist(),
            self.ingest_id.tolist(),
            self.concurrent.tolist(),
            self.concurrent_count.tolist(),
        )
        return [
            event_row(event, described, settings, dataset, entry)
            for event, described, entry in zip(events, series, entries, strict=True)
        ]
