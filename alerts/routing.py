"""Who is told what. Alerts are queued in the transaction that caused them."""

import json
import uuid
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import Any, NamedTuple, Protocol

from sqlalchemy import Connection

from alerts import message
from alerts.message import FOLLOW_UPS, HEALTH, KINDS, OPENING, Payload
from storage import outbox, times

# From the backtest: see docs/quality.md.
DEFAULT_MIN_PROBABILITY = 0.15
_OPENED_BY = {"lapsed": "early_warning", "downgraded": "confirmed", "ended": "confirmed"}


@dataclass(frozen=True)
class Filter:
    datasets: Sequence[str] = ("*",)
    series: Sequence[str] = ("*",)
    kinds: Sequence[str] = KINDS
    min_probability: float = DEFAULT_MIN_PROBABILITY

    def admits(self, data: Payload) -> bool:
        return (
            data["kind"] in self.kinds
            and matches(data["dataset"], self.datasets)
            and matches(data["series"], self.series)
        )


class Watch(Protocol):
    """Something that stands, and knows how it differs from what a channel was last told."""

    def difference(self, told: Payload | None) -> Payload | None:
        """The data of an alert, `SETTLED` to close the matter without one, or None."""


class _Unchanged:
    def difference(self, told: Payload | None) -> None:
        return None


SETTLED: Payload = {"state": "quiet"}
UNCHANGED = _Unchanged()
_WITHDRAWALS = {"capacity": "capacity_receded", "provisional": "provisional_withdrawn"}


@dataclass
class Notice:
    """Something that may be worth an alert."""

    subject: str  # the series or source, on which alerts keep their order
    data: Payload
    months: tuple[int, int] = (0, 0)  # of the span, by which a follow-up finds what it follows
    news: bool = True  # False for history, which only matters to whoever was told of it
    risen_from: float | None = None  # for a standing warning, its probability before this ingest
    alert_id: str = field(default_factory=lambda: f"msg_{uuid.uuid4().hex}")


class _Told(NamedTuple):
    """A channel's last word on one span."""

    kind: str
    state: str
    months: tuple[int, int]


def matches(name: str, patterns: Sequence[str]) -> bool:
    """`*` and `?` are wildcards and case does not matter; brackets are plain text, as in `GDP [constant]`."""
    return any(fnmatchcase(name.casefold(), pattern.casefold().replace("[", "[[]")) for pattern in patterns)


def enqueue(connection: Connection, notices: Sequence[Notice], filters: Mapping[str, Filter]) -> int:
    """Queue each notice, in order, for the channels that should hear of it. Returns how many were queued."""
    told: dict[tuple[str, str], dict[str, _Told]] = defaultdict(dict)
    for row in outbox.about(connection, sorted({notice.subject for notice in notices})):
        told[row.channel, row.subject][row.thread] = _Told(row.kind, row.state, (row.first_month, row.last_month))
    now, rows = times.stamp(times.now()), []
    for notice in notices:
        kind, state = notice.data["kind"], notice.data["state"]
        for channel, wants in filters.items():
            threads = told[channel, notice.subject]
            thread = _thread(notice, threads)
            if not _goes_to(notice, wants, threads.get(thread or "")):
                continue
            thread = thread or notice.alert_id
            previous = threads[thread].state if thread in threads else "quiet"
            threads[thread] = _Told(kind, state, notice.months)
            data = notice.data | {"thread": thread, "previous_state": previous}
            rows.append(_entry(channel, notice.subject, message.payload(notice.alert_id, now, data), notice.months))
    outbox.add(connection, rows)
    return len(rows)


def open_subjects(connection: Connection, prefix: str) -> list[str]:
    """What follows the prefix in each subject on which some channel's last word still stands."""
    return sorted(
        {row.subject.removeprefix(prefix) for row in outbox.last_words(connection, prefix) if row.state != "quiet"}
    )


def follow(
    connection: Connection,
    prefix: str,
    watches: Mapping[str, Watch],
    filters: Mapping[str, Filter],
    worded: Callable[[Payload], Payload],
) -> int:
    """Tell each channel how these subjects now differ from its last word, and withdraw those no longer watched."""
    last = {(row.channel, row.subject.removeprefix(prefix)): row for row in outbox.last_words(connection, prefix)}
    now, rows = times.stamp(times.now()), []
    for subject in dict.fromkeys([*watches, *(subject for _, subject in last)]):
        alert_id = f"msg_{uuid.uuid4().hex}"
        for channel, wants in filters.items():
            row = last.get((channel, subject))
            told = None if row is None else json.loads(row.payload)["data"] | {"state": row.state}
            standing = told if told and told["state"] != "quiet" else None
            if subject in watches:
                data = watches[subject].difference(told)
            else:
                why = "It is no longer watched."
                data = standing and standing | {
                    "kind": _WITHDRAWALS[prefix.split()[0]],
                    "state": "quiet",
                    "why": why,
                    "forecast": None,
                }
            if data is SETTLED and row:
                outbox.update(connection, [row.id], state="quiet")
            elif data and (standing or wants.admits(data)):
                data |= {
                    "thread": standing["thread"] if standing else alert_id,
                    "previous_state": row.state if row else "quiet",
                }
                rows.append(_entry(channel, prefix + subject, message.payload(alert_id, now, worded(data)), (0, 0)))
    outbox.add(connection, rows)
    return len(rows)


def _entry(channel: str, subject: str, payload: Payload, months: tuple[int, int]) -> dict[str, Any]:
    return {
        "alert_id": payload["id"],
        "channel": channel,
        "subject": subject,
        **{name: payload["data"][name] for name in ("thread", "kind", "state")},
        "first_month": months[0],
        "last_month": months[1],
        "payload": json.dumps(payload, allow_nan=False),
        "created_at": payload["timestamp"],
    }


def test_payload() -> Payload:
    why = "This is a test of the channel. Real alerts will name a series, and say since when and how fast it has grown."
    notice = Notice("test", {"kind": "test", "state": "test", "source": "pathsurge", "dataset": None, "why": why})
    data = notice.data | {
        "title": "Test alert: pathsurge",
        "text": why,
        "thread": notice.alert_id,
        "previous_state": "quiet",
    }
    return message.payload(notice.alert_id, times.stamp(times.now()), data)


def close_subject(connection: Connection, subject: str, why: str, worded: Callable[[Payload], Payload]) -> None:
    """Withdraw whatever still stands on a subject, so that no channel is left waiting for its end."""
    latest = {
        (row.channel, row.thread): row
        for row in outbox.listed(connection, subject=subject)
        if row.status != outbox.SILENCED
    }
    for row in (row for row in latest.values() if row.state != "quiet"):
        closing = {"kind": "retracted", "reason": row.state, "state": "quiet", "cause": "settings", "why": why}
        data = (
            json.loads(row.payload)["data"]
            | closing
            | dict.fromkeys(["event_id", "probability", "concurrent", "concurrent_count", "forecast"])
        )
        enqueue(connection, [Notice(subject, worded(data), (row.first_month, row.last_month))], {row.channel: Filter()})


def _thread(notice: Notice, threads: dict[str, _Told]) -> str | None:
    """The earlier alert, still standing, that this notice is about."""
    retracts_confirmation = notice.data["kind"] == "retracted" and notice.data["reason"] == "confirmed"
    for thread, told in reversed(threads.items()):
        overlaps = notice.months[0] <= told.months[1] and told.months[0] <= notice.months[1]
        if told.state != "quiet" and (notice.news or overlaps):
            return thread
        if told.kind == "ended" and retracts_confirmation and overlaps:
            return thread
    return None


def _goes_to(notice: Notice, wants: Filter, told: _Told | None) -> bool:
    data: dict[str, Any] = notice.data
    kind: str = data["kind"]
    if told is not None:
        # Whoever heard of it hears how it turns out, whatever the filters say.
        return kind in (*FOLLOW_UPS, "source_recovered") or (data["state"] != told.state and kind in wants.kinds)
    if not notice.news or kind not in wants.kinds or not matches(data["dataset"], wants.datasets):
        return False
    if kind in HEALTH:
        return kind != "source_recovered"
    if not matches(data["series"], wants.series):
        return False
    if kind == "early_warning":
        return bool(
            (notice.risen_from is None or notice.risen_from < wants.min_probability)
            and data["probability"] >= wants.min_probability
        )
    # A channel that asked for endings without beginnings gets them all.
    return kind in OPENING or _OPENED_BY.get(kind, data["reason"]) not in wants.kinds
