"""Adding alerts to the outbox, each in its thread. They are queued in the transaction that caused them."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sqlalchemy import Connection

from alerts import filters, payloads
from alerts.history import Months
from alerts.payloads import CLOSED, AlertData, AnyData
from alerts.subjects import DELETED, Subject
from storage import times
from storage.tables import outbox

# What the outbox stores for an alert that is not about a span.
_NO_MONTHS = Months(0, 0)
# An alert's id is a hash of these fields, in this order, so a change here would change every id.
_IDENTIFYING_FIELDS = ("dataset", "series", "source", "kind", "state", "start", "capacity", "since")
_ID_DIGITS = 32


class Thread(NamedTuple):
    """An alert and its follow-ups to one channel, as the last of them left it."""

    id: str  # of its first alert
    kind: str
    state: str
    months: Months
    states_told: frozenset[str] = frozenset()  # by any of its alerts

    @property
    def is_open(self) -> bool:
        """Whether the channel still takes the matter to stand."""
        return self.state != CLOSED


@dataclass
class Threads:
    """One channel's threads on one subject."""

    by_id: dict[str, Thread] = field(default_factory=dict)  # in the order in which they were opened
    latest: Thread | None = None  # the one that had the last alert

    def record(self, thread: Thread) -> None:
        """Note that a thread has had a further alert, or its first."""
        earlier = self.by_id.get(thread.id)
        states_told = earlier.states_told if earlier else frozenset()
        thread = thread._replace(states_told=states_told | {thread.state})
        self.by_id[thread.id] = thread
        self.latest = thread


class AlertQueue:
    """The earlier alerts on some subjects, and the new ones that wait to be saved."""

    def __init__(self, connection: Connection, subjects: Iterable[Subject]) -> None:
        self._connection = connection
        self._now = times.stamp(times.now())
        self._silences = outbox.active_silences(connection, self._now)
        self._new_rows: list[dict[str, Any]] = []
        self._threads: dict[tuple[str, str], Threads] = defaultdict(Threads)  # by channel and subject's key
        self._used_ids: dict[str, set[str]] = defaultdict(set)  # by channel
        self._silenced_ids: dict[str, set[str]] = defaultdict(set)  # by channel

        for row in outbox.about(connection, sorted({subject.key for subject in subjects})):
            if row.status == outbox.SILENCED:
                self._silenced_ids[row.channel].add(row.alert_id)
                continue
            self._used_ids[row.channel].add(row.alert_id)
            thread = Thread(row.thread, row.kind, row.state, Months(row.first_month, row.last_month))
            self._threads[row.channel, row.subject].record(thread)
        # A dataset that is made again would repeat the ids of the deleted one, and receivers drop a repeat.
        for row in outbox.ids_by_prefix(connection, DELETED):
            self._used_ids[row.channel].add(row.alert_id)

    def threads(self, channel: str, subject: Subject) -> Threads:
        """Return a channel's threads on a subject, with the alerts that were just added."""
        return self._threads[channel, subject.key]

    def add(
        self, channel: str, subject: Subject, data: AlertData, months: Months | None, follows: Thread | None
    ) -> None:
        """Add an alert to the thread that it `follows`, or else open a thread with it."""
        alert_id = self._unused_id(channel, data)
        if follows is None and self._is_still_silenced(channel, alert_id, data):
            return

        thread = Thread(follows.id if follows else alert_id, data["kind"], data["state"], months or _NO_MONTHS)
        threads = self.threads(channel, subject)
        previous = threads.by_id.get(thread.id)
        threads.record(thread)
        self._used_ids[channel].add(alert_id)

        data = data.copy()
        data["thread"] = thread.id
        data["previous_state"] = previous.state if previous else CLOSED
        self._new_rows.append(
            {
                "alert_id": alert_id,
                "channel": channel,
                "subject": subject.key,
                "thread": thread.id,
                "kind": thread.kind,
                "state": thread.state,
                "first_month": thread.months.first,
                "last_month": thread.months.last,
                "payload": json.dumps(payloads.payload(alert_id, self._now, data), allow_nan=False),
                "created_at": self._now,
            }
        )

    def save(self) -> int:
        """Write the new alerts to the outbox, and return how many there are."""
        outbox.add(self._connection, self._new_rows)
        return len(self._new_rows)

    def _unused_id(self, channel: str, data: AlertData) -> str:
        """Return an id that the channel has not had, even if it has been told the same thing before."""
        repeats = 0
        while (alert_id := _alert_id(data, repeats)) in self._used_ids[channel]:
            repeats += 1
        return alert_id

    def _is_still_silenced(self, channel: str, alert_id: str, data: AlertData) -> bool:
        """Say whether a silence has dropped this very alert already, and would drop it again."""
        return alert_id in self._silenced_ids[channel] and filters.is_silenced(data, self._silences)


def _alert_id(data: AnyData, repeats: int) -> str:
    """Derive an id from what the alert says, so that a restored database gives it the same one."""
    identity = [data.get(name) for name in _IDENTIFYING_FIELDS]
    # A span is known by its start, whichever period the alert on it comes in.
    period = None if data.get("start") else data.get("period")
    hashed = hashlib.sha256(json.dumps([*identity, period, repeats]).encode())
    return "msg_" + hashed.hexdigest()[:_ID_DIGITS]
