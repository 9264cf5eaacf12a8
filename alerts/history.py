"""What each channel was last sent. An alert counts as sent once it is queued, unless a silence has dropped it."""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeVar

from sqlalchemy import Connection, Row

from alerts.payloads import CLOSED
from alerts.subjects import DatasetSubject, Subject
from storage.tables import outbox

SomeSubject = TypeVar("SomeSubject", bound=Subject)
SomeDatasetSubject = TypeVar("SomeDatasetSubject", bound=DatasetSubject)


class Months(NamedTuple):
    """The first and the last month of a span, counted from year 0."""

    first: int
    last: int

    def overlaps(self, other: Self) -> bool:
        """Say whether the two spans share a month."""
        return self.shared(other) > 0

    def shared(self, other: Self) -> int:
        """Count the months that the two spans share."""
        return max(min(self.last, other.last) - max(self.first, other.first) + 1, 0)


@dataclass
class SentAlert:
    """One alert that one channel was sent."""

    row_id: int
    state: str
    months: Months
    payload: str  # as JSON

    @property
    def is_open(self) -> bool:
        """Whether the channel still takes the matter to stand."""
        return self.state != CLOSED

    @cached_property
    def data(self) -> Any:
        """The alert's data, of the type that its kind declares."""
        return json.loads(self.payload)["data"]


# The last alert on one subject, by the name of the channel.
LastSent = dict[str, SentAlert]


@dataclass
class History:
    """The outbox, as a watch reads it."""

    connection: Connection

    def last_sent(self, subject: Subject) -> LastSent:
        """Return each channel's last alert on one subject."""
        rows = outbox.latest_by_subject(self.connection, subject.key)
        return {row.channel: _sent_alert(row) for row in rows if row.subject == subject.key}

    def last_sent_in_dataset(
        self, subject_type: type[SomeDatasetSubject], dataset_id: int
    ) -> dict[SomeDatasetSubject, LastSent]:
        """Return each channel's last alert on each of a dataset's subjects of this type, the oldest first."""
        rows = outbox.latest_by_subject(self.connection, subject_type.prefix(dataset_id))
        return _by_subject(subject_type, rows)

    def still_open(self, subject_type: type[SomeSubject], dataset_id: int | None = None) -> dict[SomeSubject, LastSent]:
        """Return, for each subject of this type, each channel's last alert that no follow-up has closed."""
        rows = outbox.open_threads(self.connection, subject_type.prefix(dataset_id))
        return _by_subject(subject_type, rows)

    def settle(self, alert: SentAlert) -> None:
        """Close a matter without a further alert."""
        outbox.update(self.connection, [alert.row_id], state=CLOSED)


def _by_subject(subject_type: type[SomeSubject], rows: Iterable[Row[Any]]) -> dict[SomeSubject, LastSent]:
    found: dict[SomeSubject, LastSent] = defaultdict(dict)
    for row in rows:
        found[subject_type.from_key(row.subject)][row.channel] = _sent_alert(row)
    return dict(found)


def _sent_alert(row: Row[Any]) -> SentAlert:
    return SentAlert(row.id, row.state, Months(row.first_month, row.last_month), row.payload)
