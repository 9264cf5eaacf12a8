"""One alert for the series that a dataset has had to hold back."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from sqlalchemy import Row

from alerts.filters import Filters
from alerts.history import History
from alerts.payloads import HeldData
from alerts.routing import Notice
from alerts.subjects import HeldSubject, Subject
from monitor.store.catalog import Catalog
from monitor.wording import alert_reasons
from monitor.wording.alerts import worded
from storage.tables import held


@dataclass
class HeldWatch:
    """The watch on what one dataset has held back."""

    catalog: Catalog

    def notices(self, history: History, filters: Filters) -> Iterator[Notice]:
        """Tell each channel when a series is held that it does not know of."""
        waiting = held.waiting(self.catalog.connection, self.catalog.dataset.id)
        names = [row.name for row in waiting]
        return tell_once(HeldSubject(self.catalog.dataset.id), names, partial(self._data, waiting), history, filters)

    def _data(self, waiting: Sequence[Row[Any]]) -> HeldData:
        latest = waiting[-1]
        day, _, _time = latest.recorded_at.partition("T")
        return {
            "source": latest.source,
            "dataset": self.catalog.dataset.name,
            "since": day,
            "held": list(dict.fromkeys(row.name for row in waiting)),
            "kind": "held",
            "state": "held",
            "why": alert_reasons.held({row.name: row.why for row in waiting}),
        }


def tell_once(
    subject: Subject, names: Collection[str], data: Callable[[], HeldData], history: History, filters: Filters
) -> Iterator[Notice]:
    """Tell each channel of the series that wait, if it lacks any of them. Once none waits, settle the matter."""
    open_alerts = {channel: sent for channel, sent in history.last_sent(subject).items() if sent.is_open}
    for channel in filters:
        last_sent = open_alerts.get(channel)
        known_names = last_sent.data["held"] if last_sent else []
        if set(names).difference(known_names):
            yield Notice(subject, worded(data()), channel)
        elif last_sent and not names:
            history.settle(last_sent)
