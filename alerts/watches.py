"""Matters that have one standing at a time, such as a capacity or a source's health: telling how each has changed."""

import json
from collections.abc import Callable, Mapping
from typing import Protocol

from sqlalchemy import Connection

from alerts.filters import Filter
from alerts.message import Payload
from alerts.record import Record
from storage import outbox


class Watch(Protocol):
    def difference(self, told: Payload | None) -> Payload | None:
        """From a channel's last word: the data of an alert, `SETTLED` to close the matter without one, or None."""


class _Unchanged:
    def difference(self, told: Payload | None) -> None:
        return None


SETTLED: Payload = {"state": "quiet"}
UNCHANGED = _Unchanged()


def open_subjects(connection: Connection, prefix: str) -> list[str]:
    """What follows the prefix in each subject on which some channel's last word still stands."""
    return sorted({row.subject.removeprefix(prefix) for row in outbox.open_threads(connection, prefix)})


def follow(
    connection: Connection,
    prefix: str,
    watches: Mapping[str, Watch],
    filters: Mapping[str, Filter],
    worded: Callable[[Payload], Payload],
    withdrawal: str | None = None,
) -> int:
    """Tell each channel how these subjects differ from its last word. Any others end in a `withdrawal`, if given."""
    last = {(row.channel, row.subject.removeprefix(prefix)): row for row in outbox.last_words(connection, prefix)}
    subjects = dict.fromkeys([*watches, *(subject for _, subject in last if withdrawal)])
    record = Record(connection, [prefix + subject for subject in subjects])
    for subject in subjects:
        for channel, wants in filters.items():
            row = last.get((channel, subject))
            told = None if row is None else json.loads(row.payload)["data"] | {"state": row.state}
            standing = told if told and told["state"] != "quiet" else None
            if subject in watches:
                data = watches[subject].difference(told)
            else:
                ending = {"kind": withdrawal, "state": "quiet", "why": "It is no longer watched.", "forecast": None}
                data = standing and standing | ending
            if data is SETTLED and row:
                outbox.update(connection, [row.id], state="quiet")
            elif data and data is not SETTLED and (standing or wants.admits(data)):
                record.tell(channel, prefix + subject, worded(data), standing["thread"] if standing else None)
    return record.save()
