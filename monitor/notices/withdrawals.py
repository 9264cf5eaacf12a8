"""Closing the alerts on a matter that is no longer watched."""

from collections.abc import Iterator

from alerts.filters import Filters
from alerts.history import LastSent
from alerts.payloads import CLOSED
from alerts.routing import Notice
from alerts.subjects import Subject
from monitor.wording import alert_reasons
from monitor.wording.alerts import worded


def no_longer_watched(subject: Subject, kind: str, last_sent: LastSent, filters: Filters) -> Iterator[Notice]:
    """Give a closing notice of this kind to each channel whose last alert on the subject is still open."""
    for channel in filters:
        sent = last_sent.get(channel)
        if sent and sent.is_open:
            closing = {"kind": kind, "state": CLOSED, "why": alert_reasons.NO_LONGER_WATCHED, "forecast": None}
            yield Notice(subject, worded(sent.data | closing), channel)
