"""The one way in which alerts are decided.

A *watch* compares what stands with what each channel was last sent, and gives a *notice* of each difference. `follow`
finds the thread that a notice belongs to, applies the channel's filter, and queues the alert.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Protocol

from sqlalchemy import Connection

from alerts.filters import Filter, Filters
from alerts.history import History, Months
from alerts.kinds import KINDS, OPENING
from alerts.payloads import AlertData, AnyData
from alerts.queueing import AlertQueue, Thread, Threads
from alerts.subjects import Subject

# A span may begin in the year in which the one before it ended, so sharing this many months does not make them one.
_TOUCHING_MONTHS = 12


@dataclass
class Notice:
    """Something that may be worth an alert."""

    subject: Subject
    data: AlertData
    channel: str | None = None  # None for every channel
    months: Months | None = None  # of a span, by which a follow-up finds what it follows
    is_news: bool = True  # False for a span of the past, which matters only to whoever was told of it
    is_revision: bool = False  # whether nothing but a revision of past figures lies behind it
    as_repeated: Callable[[], AlertData] | None = None  # words it for a channel that has been told the same before
    stands_in_for: str | None = None  # the kind of an alert that is not sent, since this one has overtaken it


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
            threads = queue.threads(channel, notice.subject)
            thread = _thread_followed(notice, threads)
            if _should_hear(filters[channel], notice, thread) and not _revises_what_is_over(notice, threads):
                queue.add(channel, notice.subject, _data_for(notice, thread), notice.months, thread)
    return queue.save()


def _data_for(notice: Notice, thread: Thread | None) -> AlertData:
    """Return a notice's data, worded as a repeat if its thread has announced the same state before."""
    if thread and notice.as_repeated and notice.data["state"] in thread.states_told:
        return notice.as_repeated()
    return notice.data


def _thread_followed(notice: Notice, threads: Threads) -> Thread | None:
    """Return the earlier thread that a notice follows up, if there is one."""
    if notice.months is None:
        # A matter without a span, such as a capacity, has one status at a time.
        latest = threads.latest
        return latest if latest and latest.is_open else None

    for thread in reversed(threads.by_id.values()):
        same_span = notice.months.overlaps(thread.months)
        if thread.is_open and (notice.is_news or same_span):
            return thread
        # A span that a revision took away or cut short, and that is back, is no fresh news.
        came_back = thread.kind != "lapsed" or notice.data.get("cause") == "revision"
        if notice.data["kind"] in OPENING and came_back and notice.months.shared(thread.months) > _TOUCHING_MONTHS:
            return thread
    return None


def _revises_what_is_over(notice: Notice, threads: Threads) -> bool:
    """Say whether a notice only revises a span that the channel was told is over."""
    if not notice.is_revision or notice.months is None:
        return False
    ended = [thread for thread in threads.by_id.values() if thread.kind == "ended"]
    return any(notice.months.shared(thread.months) > _TOUCHING_MONTHS for thread in ended)


def _should_hear(wants: Filter, notice: Notice, thread: Thread | None) -> bool:
    """Say whether a channel gets a notice, which would follow up this thread or else open one."""
    kind = notice.data["kind"]
    if thread is None and notice.stands_in_for in wants.kinds:
        return notice.is_news and wants.admits_names(notice.data)
    if thread is None:
        # A channel that asks for beginnings, and was not sent this one, is spared its ending too.
        missed_the_beginning = _kind_closed_by(notice.data) in wants.kinds
        return notice.is_news and not missed_the_beginning and wants.admits(notice.data)
    if kind in OPENING:
        # A thread that was closed is opened again only for a channel that would hear of it afresh.
        is_wanted = kind in wants.kinds if thread.is_open else notice.is_news and wants.admits(notice.data)
        return is_wanted and notice.data["state"] != thread.state
    # Whoever heard of it hears how it turns out, whatever the filters say.
    return True


def _kind_closed_by(data: AnyData) -> str | None:
    """Return the kind of alert that this one closes. A retraction names that as its `reason`."""
    if data["kind"] == "retracted":
        retracted: str = data["reason"]
        return retracted
    return KINDS[data["kind"]].closes
