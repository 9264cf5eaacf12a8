"""The one way in which alerts are decided.

A *watch* compares what stands with what each channel was last sent, and gives a *notice* of each difference. `follow`
finds the thread that a notice belongs to, applies the channel's filter, and queues the alert.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

from sqlalchemy import Connection

from alerts.filters import Filter, Filters
from alerts.history import History, Months
from alerts.kinds import KINDS, OPENING
from alerts.payloads import AlertData, AnyData
from alerts.queueing import AlertQueue, Thread, Threads
from alerts.subjects import Subject


@dataclass
class Notice:
    """Something that may be worth an alert."""

    subject: Subject
    data: AlertData
    channel: str | None = None  # None for every channel
    months: Months | None = None  # of a span, by which a follow-up finds what it follows
    is_news: bool = True  # False for a span of the past, which matters only to whoever was told of it


class Watch(Protocol):
    """Anything that raises alerts."""

    def notices(self, history: History, filters: Filters) -> Iterable[Notice]:
        """Give a notice of each thing that these channels may not know, in the order in which to tell them."""


def follow(connection: Connection, watch: Watch, filters: Filters) -> int:
    """Queue a watch's notices for the channels that should hear of them, and return how many alerts that makes."""
    notices = list(watch.notices(History(connection), filters))
    if not notices:
        return 0
    queue = AlertQueue(connection, [notice.subject for notice in notices])
    for notice in notices:
        channels = [notice.channel] if notice.channel else list(filters)
        for channel in channels:
            thread = _thread_followed(notice, queue.threads(channel, notice.subject))
            if _should_hear(filters[channel], notice, thread):
                queue.add(channel, notice.subject, notice.data, notice.months, thread)
    return queue.save()


def _thread_followed(notice: Notice, threads: Threads) -> Thread | None:
    """Return the earlier thread that a notice follows up, if there is one."""
    if notice.months is None:
        # A matter without a span, such as a capacity, has one status at a time.
        latest = threads.latest
        return latest if latest and latest.is_open else None

    retracts_confirmation = notice.data["kind"] == "retracted" and _kind_closed_by(notice.data) == "confirmed"
    for thread in reversed(threads.by_id.values()):
        same_span = notice.months.overlaps(thread.months)
        if thread.is_open and (notice.is_news or same_span):
            return thread
        # A confirmation can be retracted even after its episode has ended.
        if thread.kind == "ended" and retracts_confirmation and same_span:
            return thread
    return None


def _should_hear(wants: Filter, notice: Notice, thread: Thread | None) -> bool:
    """Say whether a channel gets a notice, which would follow up this thread or else open one."""
    kind = notice.data["kind"]
    if thread is None:
        # A channel that asks for beginnings, and was not sent this one, is spared its ending too.
        missed_the_beginning = _kind_closed_by(notice.data) in wants.kinds
        return notice.is_news and not missed_the_beginning and wants.admits(notice.data)
    if kind in OPENING:
        return notice.data["state"] != thread.state and kind in wants.kinds
    # Whoever heard of it hears how it turns out, whatever the filters say.
    return True


def _kind_closed_by(data: AnyData) -> str | None:
    """Return the kind of alert that this one closes. A retraction names that as its `reason`."""
    if data["kind"] == "retracted":
        retracted: str = data["reason"]
        return retracted
    return KINDS[data["kind"]].closes
