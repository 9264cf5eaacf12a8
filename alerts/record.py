"""What each channel has been told, and adding to it. Alerts are queued in the transaction that caused them."""

import hashlib
import json
import uuid
from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import Any, NamedTuple

from sqlalchemy import Connection

from alerts import filters, message
from alerts.message import Payload
from storage import outbox, times

Months = tuple[int, int]
_SAYS = ("dataset", "series", "source", "kind", "state", "start", "capacity", "since")


class Told(NamedTuple):
    """A channel's last word on one thread."""

    kind: str
    state: str
    months: Months


class Record:
    """Of some subjects: the series, sources and the like on which alerts keep their order."""

    def __init__(self, connection: Connection, subjects: Sequence[str]) -> None:
        self._connection, self._now = connection, times.stamp(times.now())
        self._threads: dict[tuple[str, str], dict[str, Told]] = defaultdict(dict)
        self._used, self._silenced = set[tuple[str, str]](), set[tuple[str, str]]()
        self._silences = outbox.active_silences(connection, self._now)
        self._rows: list[dict[str, Any]] = []
        for row in outbox.about(connection, sorted(set(subjects))):
            if row.status == outbox.SILENCED:
                self._silenced.add((row.channel, row.alert_id))
            else:
                self._used.add((row.channel, row.alert_id))
                self.threads(row.channel, row.subject)[row.thread] = Told(
                    row.kind, row.state, (row.first_month, row.last_month)
                )

    def threads(self, channel: str, subject: str) -> dict[str, Told]:
        return self._threads[channel, subject]

    def tell(self, channel: str, subject: str, data: Payload, thread: str | None, months: Months = (0, 0)) -> None:
        """Without a `thread`, the alert opens one. What a silence has dropped is not queued again while it lasts."""
        alert_id = next(each for n in count() if (channel, each := _id(data, n)) not in self._used)
        if thread is None and (channel, alert_id) in self._silenced and filters.is_silenced(data, self._silences):
            return
        threads, thread = self.threads(channel, subject), thread or alert_id
        data = data | {"thread": thread, "previous_state": threads[thread].state if thread in threads else "quiet"}
        threads[thread] = Told(data["kind"], data["state"], months)
        self._used.add((channel, alert_id))
        self._rows.append(
            {
                "alert_id": alert_id,
                "channel": channel,
                "subject": subject,
                **{name: data[name] for name in ("thread", "kind", "state")},
                "first_month": months[0],
                "last_month": months[1],
                "payload": json.dumps(message.payload(alert_id, self._now, data), allow_nan=False),
                "created_at": self._now,
            }
        )

    def save(self) -> int:
        """Returns how many alerts were queued."""
        outbox.add(self._connection, self._rows)
        return len(self._rows)


def _id(data: Payload, said_before: int) -> str:
    """From what the alert says, so that a restored database gives it the same one."""
    says = [*map(data.get, _SAYS), None if data.get("start") else data.get("period"), said_before]
    return "msg_" + hashlib.sha256(json.dumps(says).encode()).hexdigest()[:32]


def test_payload() -> Payload:
    why = "This is a test of the channel. Real alerts will name a series, and say since when and how fast it has grown."
    alert_id = f"msg_{uuid.uuid4().hex}"
    data = {"kind": "test", "state": "test", "source": "pathsurge", "dataset": None, "why": why}
    data |= {"title": "Test alert: pathsurge", "text": why, "thread": alert_id, "previous_state": "quiet"}
    return message.payload(alert_id, times.stamp(times.now()), data)
