"""What an ingest or a rebuild did."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from monitor.analysis import tables
from monitor.analysis.rows import EVENT_COLUMNS, Table, event_row
from monitor.method.arrays import Array, Columns, pick, records
from monitor.method.panel import Panel
from monitor.method.settings import Settings
from monitor.method.wording import counted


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
    _cells: Columns = field(default_factory=dict, repr=False)
    _series: Array = field(default_factory=lambda: Panel.from_matrix(np.empty((0, 0))).series, repr=False)
    _events: Columns = field(default_factory=dict, repr=False)

    def count(self, cells: Columns, panel: Panel) -> None:
        self.new, self.withdrawn = int(np.isnan(cells["previous"]).sum()), int(np.isnan(cells["value"]).sum())
        self.revised = len(cells["row"]) - self.new - self.withdrawn
        self.unchanged = len(panel.values) - self.new - self.revised
        self._cells, self._series = dict(cells), panel.series

    def keep_events(self, events: Columns, names: Array) -> None:
        self._events = events | {"name": names}

    @property
    def changed(self) -> bool:
        return bool(self.new or self.revised or self.withdrawn)

    @property
    def changes(self) -> pd.DataFrame:
        """`series, period, previous, value` for each value that was added, revised or withdrawn."""
        if not self._cells:
            return pd.DataFrame(columns=["series", "period", "previous", "value"])
        series = self._series[self._cells["row"]]
        periods = tables.period_labels(self._cells["period"], series["frequency"])
        return pd.DataFrame(
            {"series": series["name"], "period": periods} | {name: self._cells[name] for name in ("previous", "value")}
        )

    @property
    def events(self) -> pd.DataFrame:
        return tables.to_frame(self.event_table())

    @property
    def event_count(self) -> int:
        return len(self._events.get("id", ()))

    def event_table(self, latest: int | None = None) -> Table:
        """All events, or the `latest` so many, in order of time."""
        events = self._events
        if events and latest is not None:
            events = pick(events, np.argsort(events["period"] / events["frequency"], kind="stable")[-latest:])
        return Table(EVENT_COLUMNS, [event_row(record, self.settings, self.dataset) for record in records(events)])

    def events_summary(self) -> str:
        causes = Counter(self._events["cause"].tolist() if self._events else [])
        detail = ", ".join(f"{count:,} {cause}" for cause, count in causes.items())
        return f"{counted(causes.total(), 'event')} ({detail})" if causes else "no events"

    def __str__(self) -> str:
        if not self.changed:
            return (
                f"nothing changed: {counted(self.unchanged, 'value')} of {self.series:,} series already "
                "stored, unchanged"
            )
        counts = ", ".join(f"{getattr(self, name):,} {name}" for name in ("new", "revised", "withdrawn", "unchanged"))
        return f"{self.series:,} series ({self.new_series:,} new); values: {counts}; {self.events_summary()}"
