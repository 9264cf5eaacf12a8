"""Events with what the log adds to them."""

from dataclasses import dataclass

from monitor.method.findings import Event, Events, span_of
from monitor.method.settings import Settings
from monitor.results.rows import EventRow
from monitor.series.arrays import Array
from monitor.wording.finding_rows import LogEntry, event_row


@dataclass
class LoggedEvents(Events):
    """Their `period` is the one in the log; `occurred` differs where a revision brought an old event back."""

    id: Array
    ingest_id: Array
    series_id: Array
    occurred: Array
    concurrent: Array  # the names, as JSON, of some series that stood confirmed when this one confirmed
    concurrent_count: Array

    def rows(self, names: Array, settings: Settings, dataset: str) -> list[EventRow]:
        events = Events(**span_of(self), row=self.row, kind=self.kind, cause=self.cause).each(Event)
        entries = map(
            LogEntry, *(own.tolist() for own in (self.id, self.ingest_id, self.concurrent, self.concurrent_count))
        )
        return [
            event_row(event, name, settings, dataset, entry)
            for event, name, entry in zip(events, names, entries, strict=True)
        ]
