"""What an ingest or a rebuild did."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from monitor.method.settings import Settings
from monitor.results import frames
from monitor.results.rows import EVENT_COLUMNS, Table
from monitor.series.arrays import Array
from monitor.series.changes import Changes
from monitor.series.panel import Panel
from monitor.store.catalog import Catalog
from monitor.store.logged_events import LoggedEvents
from monitor.text import counted


@dataclass
class Receipt:
    """Counts of series, of values and of alerts queued. The tables are built only when asked for."""

    dataset: str
    settings: Settings = field(repr=False)
    series: int = 0
    new_series: int = 0
    new: int = 0
    revised: int = 0
    unchanged: int = 0
    withdrawn: int = 0
    alerts: int = 0
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # the notes that someone must act on
    held: dict[str, str] = field(default_factory=dict)  # the series that were held back, and why
    _changes: list[tuple[Changes, Array]] = field(default_factory=list, repr=False)  # each with its panel's series
    _events: LoggedEvents | None = field(default=None, repr=False)
    _event_names: Array = field(default_factory=lambda: np.array([], dtype=object), repr=False)

    def count(self, changes: Changes, panel: Panel, new_series: int) -> dict[str, int]:
        """Add one release's counts of values, and return them."""
        new, withdrawn = int(np.isnan(changes.previous).sum()), int(np.isnan(changes.value).sum())
        revised = len(changes) - new - withdrawn
        counts = {
            "new": new,
            "revised": revised,
            "withdrawn": withdrawn,
            "unchanged": len(panel.values) - new - revised,
        }
        for name, count in (counts | {"series": len(panel), "new_series": new_series}).items():
            setattr(self, name, getattr(self, name) + count)
        self._changes.append((changes, panel.series))
        return counts

    def keep_events(self, events: LoggedEvents, catalog: Catalog) -> None:
        self._events = LoggedEvents.join([self._events, events]) if self._events else events
        self._event_names = np.append(self._event_names, catalog.having(events.series_id).names())

    @property
    def changed(self) -> bool:
        return bool(self.new or self.revised or self.withdrawn)

    @property
    def changes(self) -> pd.DataFrame:
        """`series, period, previous, value` for each value that was added, revised or withdrawn."""
        tables = [
            pd.DataFrame(
                {
                    "series": series["name"][own.row],
                    "period": frames.period_labels(own.period, series["frequency"][own.row]),
                    "previous": own.previous,
                    "value": own.value,
                }
            )
            for own, series in self._changes
        ]
        return (
            pd.concat(tables, ignore_index=True)
            if tables
            else pd.DataFrame(columns=["series", "period", "previous", "value"])
        )

    @property
    def events(self) -> pd.DataFrame:
        return frames.to_frame(self.event_table())

    @property
    def event_count(self) -> int:
        return len(self._event_names)

    def event_table(self, latest: int | None = None) -> Table:
        """All events, or the `latest` so many, in order of time."""
        if (events := self._events) is None:
            return Table(EVENT_COLUMNS, [])
        shown = slice(None) if latest is None else np.argsort(events.period / events.frequency, kind="stable")[-latest:]
        return Table(EVENT_COLUMNS, events[shown].rows(self._event_names[shown], self.settings, self.dataset))

    def events_summary(self) -> str:
        causes = Counter([] if self._events is None else self._events.cause.tolist())
        detail = ", ".join(f"{count:,} {cause}" for cause, count in causes.items())
        return f"{counted(causes.total(), 'event')} ({detail})" if causes else "no events"

    def __repr__(self) -> str:
        held = [f"Held: '{name}', as {why}" for name, why in list(self.held.items())[:10]]
        return "\n".join([f"{self.dataset}: {self}", *held, *(f"Note: {note}" for note in self.notes)])

    def __str__(self) -> str:
        held = f"; {len(self.held):,} held back" * bool(self.held)
        if not self.changed:
            return (
                f"nothing changed: {counted(self.unchanged, 'value')} of {self.series:,} series already "
                f"stored, unchanged{held}"
            )
        counts = ", ".join(f"{getattr(self, name):,} {name}" for name in ("new", "revised", "withdrawn", "unchanged"))
        return f"{self.series:,} series ({self.new_series:,} new); values: {counts}; {self.events_summary()}{held}"
