"""From the outbox to the channels: at least once, in order for each subject, with back-off."""

import json
import random
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from threading import Event
from typing import Any

from sqlalchemy import Row

from alerts.channel import Channel, DeliveryError
from alerts.filters import is_silenced
from storage import outbox, times
from storage.database import Database

# Seconds before each further attempt: about three days in all, after which the alert is parked.
RETRY_GAPS = (5, 30, 300, 1800, 7200, 18_000, 36_000, 50_400, 72_000, 86_400)
LONGEST_WAIT = 86_400


@dataclass
class Delivery:
    sent: int = 0
    errors: list[str] = field(default_factory=list)


def deliver(database: Database, channels: Mapping[str, Channel], refresh: bool = False) -> Delivery:
    """Send what is due, each channel in a thread of its own so that a dead one delays no other."""
    with ThreadPoolExecutor(max(len(channels), 1)) as pool:
        results = list(pool.map(lambda name: deliver_to(database, name, channels[name], refresh), channels))
    return Delivery(sum(result.sent for result in results), [error for result in results for error in result.errors])


def deliver_to(
    database: Database, name: str, channel: Channel, refresh: bool = False, stop: Event | None = None
) -> Delivery:
    result = Delivery()
    with database.claim(f"channel {name}") as claimed:
        if not claimed:
            return result
        due = _due(database, name, times.now())
        held: set[str] = set()
        for batch in [due] if channel.digests and due else [[row] for row in due]:
            if batch[0].subject in held or (stop and stop.is_set()):
                continue
            try:
                channel.send([json.loads(row.payload) for row in batch])
            except DeliveryError as error:
                result.errors.append(f"channel {name}: {error}")
                # When the channel itself is down, all that were due wait with this one.
                waiting = batch if error.only_this_alert else [row for row in due if row.id >= batch[0].id]
                _postpone(database, waiting, error, times.now())
                held |= {row.subject for row in waiting}
                continue
            with database.writing() as connection:
                outbox.update(
                    connection,
                    [row.id for row in batch],
                    status=outbox.SENT,
                    sent_at=times.stamp(times.now()),
                    last_error=None,
                    next_attempt_at=None,
                )
            result.sent += len(batch)
        if refresh and channel.forgets and not held:
            with database.reading() as connection:
                standing = [
                    json.loads(row.payload) for row in outbox.latest_sent(connection, name) if row.state != "quiet"
                ]
            try:
                channel.send(standing)
            except DeliveryError as error:
                result.errors.append(f"channel {name}: {error}")
    return result


def _due(database: Database, name: str, now: datetime) -> list[Row[Any]]:
    """A silence drops news, but only holds back the follow-up of something already told."""
    with database.reading() as connection:
        waiting = outbox.listed(connection, outbox.UNDELIVERED, channel=name)
        silences = outbox.active_silences(connection, times.stamp(now))
        told = {row.thread for row in outbox.latest_sent(connection, name)} if waiting and silences else set()
    due, dropped, held = [], [], set()
    for row in waiting:
        if silenced := is_silenced(json.loads(row.payload)["data"], silences) if silences else False:
            dropped += [row.id] * (row.thread not in told)
        if (
            silenced
            or row.subject in held
            or row.status == outbox.PARKED
            or (row.next_attempt_at or "") > times.stamp(now)
        ):
            held.add(row.subject)
        else:
            due.append(row)
    if dropped:
        with database.writing() as connection:
            outbox.update(connection, dropped, status=outbox.SILENCED)
    return due


def _postpone(database: Database, rows: Sequence[Row[Any]], error: DeliveryError, now: datetime) -> None:
    jitter = random.uniform(1, 1.1)
    with database.writing() as connection:
        for attempts in {row.attempts for row in rows}:
            parked = error.gone or attempts >= len(RETRY_GAPS)
            wait = 0 if parked else min(max(RETRY_GAPS[attempts] * jitter, error.retry_after), LONGEST_WAIT)
            outbox.update(
                connection,
                [row.id for row in rows if row.attempts == attempts],
                status=outbox.PARKED if parked else outbox.PENDING,
                attempts=attempts + 1,
                last_error=str(error),
                next_attempt_at=None if parked else times.stamp(now + timedelta(seconds=wait)),
            )
