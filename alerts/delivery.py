"""From the outbox to the channels: at least once, in order for each subject, with back-off."""

import json
import random
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import chain
from threading import Event
from typing import Any

from sqlalchemy import Row

from alerts.channels.channel import Channel, DeliveryError
from alerts.filters import is_silenced
from alerts.kinds import BULLETIN
from alerts.payloads import CLOSED
from storage import times
from storage.database import Database
from storage.tables import outbox

# Seconds before each further attempt: about three days in all, after which the alert is parked.
RETRY_GAPS = (5, 30, 300, 1800, 7200, 18_000, 36_000, 50_400, 72_000, 86_400)
# A day, in seconds, however long a receiver asks us to wait.
LONGEST_WAIT = 86_400
# Each gap is stretched by up to this factor, so that many senders do not all come back at once.
MOST_JITTER = 1.1
# A channel that forgets is told again of an end for this long, as Prometheus does, in case it missed the first word.
ENDS_REPEATED_FOR = timedelta(minutes=15)


@dataclass
class Delivery:
    """How many alerts were sent, and what went wrong."""

    sent: int = 0
    errors: list[str] = field(default_factory=list)


def deliver(database: Database, channels: Mapping[str, Channel], refresh: bool = False) -> Delivery:
    """Send what is due, each channel in a thread of its own so that a dead one delays no other."""
    with ThreadPoolExecutor(max(len(channels), 1)) as pool:
        futures = [pool.submit(deliver_to, database, name, channel, refresh) for name, channel in channels.items()]
    total = Delivery()
    for future in futures:
        result = future.result()
        total.sent += result.sent
        total.errors += result.errors
    return total


def deliver_to(
    database: Database, name: str, channel: Channel, refresh: bool = False, stop: Event | None = None
) -> Delivery:
    """Send what is due to one channel, unless another process is doing so.

    With `refresh`, a channel that forgets is also reminded of what still stands.
    """
    result = Delivery()
    with database.claim(f"channel {name}") as claimed:
        if not claimed:
            return result
        batches = _batches(_due(database, name, times.now()), channel)
        blocked_subjects: set[str] = set()
        for position, batch in enumerate(batches):
            if stop and stop.is_set():
                break
            if batch[0].subject in blocked_subjects:
                continue
            try:
                _send(database, channel, batch)
            except DeliveryError as error:
                result.errors.append(f"channel {name}: {error}")
                # When the channel itself is down, all that were due wait with this one.
                waiting = batch if error.only_this_alert else list(chain(*batches[position:]))
                _postpone(database, waiting, error, times.now())
                blocked_subjects.update(row.subject for row in waiting)
            else:
                _mark_sent(database, batch)
                result.sent += len(batch)

        if refresh and channel.forgets and not blocked_subjects:
            try:
                _remind(database, name, channel)
            except DeliveryError as error:
                result.errors.append(f"channel {name}: {error}")
    return result


def _send(database: Database, channel: Channel, batch: Sequence[Row[Any]]) -> None:
    """Send some alerts to those of a channel's recipients who do not have them yet, and remember who has them."""
    recipients = channel.by_recipient()
    if len(recipients) == 1 and not any(row.received_by for row in batch):
        channel.deliver([json.loads(row.payload) for row in batch])
        return
    received_by = {row.id: json.loads(row.received_by or "[]") for row in batch}
    failures = []
    for name, recipient in recipients.items():
        lacking = [row for row in batch if name not in received_by[row.id]]
        if not lacking:
            continue
        try:
            recipient.deliver([json.loads(row.payload) for row in lacking])
        except DeliveryError as error:
            failures.append(str(error))
            continue
        for row in lacking:
            received_by[row.id].append(name)
        with database.writing() as connection:
            outbox.set_received_by(connection, {row.id: json.dumps(received_by[row.id]) for row in lacking})
    if failures:
        raise DeliveryError("; ".join(dict.fromkeys(failures)))


def _due(database: Database, name: str, now: datetime) -> list[Row[Any]]:
    """Return the alerts that a channel should get now, and drop those that a silence covers.

    A silence drops news, but only holds back the follow-up of something that the channel has heard.
    """
    stamp = times.stamp(now)
    heard_threads = set()
    with database.reading() as connection:
        waiting = outbox.listed(connection, outbox.UNDELIVERED, channel=name)
        silences = outbox.active_silences(connection, stamp)
        if waiting and silences:
            heard_threads = {row.thread for row in outbox.latest_delivered(connection, name)}

    due = []
    dropped_ids = []
    blocked_subjects = set()
    # An alert that only some recipients lack must not hold up the next for the others, so it is tried with that.
    pressing_subjects = {row.subject for row in waiting if not _must_wait(row, stamp)}
    for row in waiting:
        goes_early = row.received_by and row.subject in pressing_subjects
        silenced = bool(silences) and is_silenced(json.loads(row.payload)["data"], silences)
        if silenced and row.thread not in heard_threads:
            dropped_ids.append(row.id)
        if silenced or row.subject in blocked_subjects or (_must_wait(row, stamp) and not goes_early):
            blocked_subjects.add(row.subject)
        else:
            due.append(row)

    if dropped_ids:
        with database.writing() as connection:
            outbox.update(connection, dropped_ids, status=outbox.SILENCED)
    return due


def _must_wait(row: Row[Any], now: str) -> bool:
    """Say whether an alert is parked, or its next attempt is still ahead."""
    if row.status == outbox.PARKED:
        return True
    return row.next_attempt_at is not None and row.next_attempt_at > now


def _batches(due: list[Row[Any]], channel: Channel) -> list[list[Row[Any]]]:
    """Group the alerts as the channel takes them: all at once, or one at a time. A bulletin always goes alone."""
    if not channel.digests:
        return [[row] for row in due]
    alerts = [row for row in due if row.kind != BULLETIN]
    bulletins = [[row] for row in due if row.kind == BULLETIN]
    return [alerts, *bulletins] if alerts else bulletins


def _mark_sent(database: Database, rows: Sequence[Row[Any]]) -> None:
    with database.writing() as connection:
        outbox.update(
            connection,
            [row.id for row in rows],
            status=outbox.SENT,
            sent_at=times.stamp(times.now()),
            last_error=None,
            next_attempt_at=None,
        )


def _postpone(database: Database, rows: Sequence[Row[Any]], error: DeliveryError, now: datetime) -> None:
    """Count a failed attempt at these alerts, and schedule the next one or park them."""
    jitter = random.uniform(1, MOST_JITTER)
    with database.writing() as connection:
        for attempts in {row.attempts for row in rows}:
            if error.gone or attempts >= len(RETRY_GAPS):
                status = outbox.PARKED
                next_attempt_at = None
            else:
                status = outbox.PENDING
                wait = max(RETRY_GAPS[attempts] * jitter, error.retry_after)
                next_attempt_at = times.stamp(now + timedelta(seconds=min(wait, LONGEST_WAIT)))
            outbox.update(
                connection,
                [row.id for row in rows if row.attempts == attempts],
                status=status,
                attempts=attempts + 1,
                last_error=str(error),
                next_attempt_at=next_attempt_at,
            )


def _remind(database: Database, name: str, channel: Channel) -> None:
    """Send a channel again the last alert of each thread that is open, or that an alert has only just closed."""
    with database.reading() as connection:
        delivered = outbox.latest_delivered(connection, name)
    lately = times.stamp(times.now() - ENDS_REPEATED_FOR)
    standing = [json.loads(row.payload) for row in delivered if row.state != CLOSED]
    closed = [json.loads(row.payload) for row in delivered if row.state == CLOSED and row.sent_at > lately]
    # A matter that was settled without a further alert still has its opening one as its last.
    ends = [payload for payload in closed if payload["data"]["state"] == CLOSED]
    channel.deliver(ends + standing)
