"""One alert for the series that a dataset has had to hold back."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Row

from alerts.filters import Filters
from alerts.history import History
from alerts.payloads import HeldData
from alerts.routing import Notice
from alerts.subjects import HeldSubject
from monitor.store.catalog import Catalog
from monitor.wording import alert_reasons
from monitor.wording.alerts import worded
from storage import held


@dataclass
class HeldWatch:
    """The watch on what one dataset has held back."""

    catalog: Catalog

    def notices(self, history: History, filters: Filters) -> Iterator[Notice]:
        """Tell each channel when a series is held that it does not know of. Once none is held, settle the matter."""
        subject = HeldSubject(self.catalog.dataset.id)
        waiting = held.waiting(self.catalog.connection, self.catalog.dataset.id)
        names = {row.name for row in waiting}
        open_alerts = {channel: sent for channel, sent in history.last_sent(subject).items() if sent.is_open}
        for channel in filters:
            last_sent = open_alerts.get(channel)
            known_names = last_sent.data["held"] if last_sent else []
            if names.difference(known_names):
                yield Notice(subject, worded(self._data(waiting)), channel)
            elif last_sent and not names:
                history.settle(last_sent)

    def _data(self, waiting: Sequence[Row[Any]]) -> HeldData:
        latest = waiting[-1]
        day, _, _time = latest.recorded_at.partition("T")
        return {
            "source": latest.source,
            "dataset": self.catalog.dataset.name,
            "since": day,
            "held": [row.name for row in waiting],
            "kind": "held",
            "state": "held",
            "why": alert_reasons.held({row.name: row.why for row in waiting}),
        }
