"""Which channels hear of a notice about a series' span."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import Connection

from alerts.filters import Filter
from alerts.message import FOLLOW_UPS, OPENING, Payload
from alerts.record import Months, Record, Told

_OPENED_BY = {"lapsed": "early_warning", "downgraded": "confirmed", "ended": "confirmed"}


@dataclass
class Notice:
    """Something that may be worth an alert."""

    subject: str
    data: Payload
    months: Months  # of the span, by which a follow-up finds what it follows
    news: bool = True  # False for history, which only matters to whoever was told of it
    channel: str | None = None  # if it is for one only


def enqueue(connection: Connection, notices: Sequence[Notice], filters: Mapping[str, Filter]) -> int:
    """Queue each notice, in order, for the channels that should hear of it. Returns how many were queued."""
    record = Record(connection, [notice.subject for notice in notices])
    for notice in notices:
        for channel in [notice.channel] if notice.channel else filters:
            threads = record.threads(channel, notice.subject)
            thread = _thread(notice, threads)
            if _goes_to(notice, filters[channel], threads.get(thread or "")):
                record.tell(channel, notice.subject, notice.data, thread, notice.months)
    return record.save()


def overlap(one: Months, other: Months) -> bool:
    return one[0] <= other[1] and other[0] <= one[1]


def _thread(notice: Notice, threads: dict[str, Told]) -> str | None:
    """The earlier alert, still standing, that this notice is about."""
    retracts_confirmation = notice.data["kind"] == "retracted" and notice.data["reason"] == "confirmed"
    for thread, told in reversed(threads.items()):
        overlaps = overlap(notice.months, told.months)
        if told.state != "quiet" and (notice.news or overlaps):
            return thread
        if told.kind == "ended" and retracts_confirmation and overlaps:
            return thread
    return None


def _goes_to(notice: Notice, wants: Filter, told: Told | None) -> bool:
    data, kind = notice.data, notice.data["kind"]
    if told is not None:
        # Whoever heard of it hears how it turns out, whatever the filters say.
        return kind in (*FOLLOW_UPS, "stale") or (data["state"] != told.state and kind in wants.kinds)
    # A channel that asked for endings without beginnings gets them all.
    wanted = kind in OPENING or _OPENED_BY.get(kind, data["reason"]) not in wants.kinds
    return notice.news and wanted and wants.admits(data)
