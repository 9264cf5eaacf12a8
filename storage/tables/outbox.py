"""Alerts waiting to be sent, those that were, and silences. A subject is given here as its stored key."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, Select, Text, func, or_, select

from storage import bulk
from storage.schema import outbox, silences

PENDING = "pending"
SENT = "sent"
PARKED = "parked"  # given up on, until someone retries it
SILENCED = "silenced"  # dropped, and never to be sent
STATUSES = (PENDING, SENT, PARKED, SILENCED)
UNDELIVERED = (PENDING, PARKED)


def add(connection: Connection, rows: Sequence[dict[str, Any]]) -> None:
    """Queue alerts. Parked ones on the same subject go back in line before them, to keep the order."""
    if not rows:
        return
    parked = connection.execute(
        select(outbox.c.id, outbox.c.channel, outbox.c.subject).where(outbox.c.status == PARKED)
    )
    queues = {(row["channel"], row["subject"]) for row in rows}
    make_due(connection, [row.id for row in parked if (row.channel, row.subject) in queues])
    connection.execute(outbox.insert(), [row | {"status": PENDING, "attempts": 0} for row in rows])


def about(connection: Connection, subjects: Sequence[str]) -> list[Row[Any]]:
    """Return the alerts on these subjects, without their payloads, oldest first within each."""
    columns = [column for column in outbox.c if column.name != "payload"]
    rows: list[Row[Any]] = []
    for chunk in bulk.chunks(subjects):
        rows += connection.execute(select(*columns).where(outbox.c.subject.in_(chunk)).order_by(outbox.c.id))
    return rows


def on_subjects(connection: Connection, subjects: Sequence[str]) -> list[Row[Any]]:
    """Return the alerts on these subjects, and on those that add further fields to them, the newest first."""
    longer = (outbox.c.subject.startswith(f"{subject} ", autoescape=True) for subject in subjects)
    wanted = or_(outbox.c.subject.in_(subjects), *longer)
    return list(connection.execute(select(outbox).where(wanted).order_by(outbox.c.id.desc())))


def last_on(connection: Connection, channel: str, subject: str) -> Row[Any] | None:
    """Return the last alert on one subject that was queued for a channel."""
    query = _latest((outbox.c.subject == subject) & (outbox.c.channel == channel))
    return connection.execute(query).first()


def ids_by_prefix(connection: Connection, prefix: str) -> list[Row[Any]]:
    """Return the channel and the id of each alert on the subjects that start with the prefix."""
    return list(connection.execute(select(outbox.c.channel, outbox.c.alert_id).where(_unsilenced(prefix))))


def latest_by_subject(connection: Connection, prefix: str) -> list[Row[Any]]:
    """Return the last alert that each channel was or will be sent, on each subject that starts with the prefix."""
    query = _latest(_unsilenced(prefix), outbox.c.channel, outbox.c.subject)
    return list(connection.execute(query.order_by(outbox.c.id)))


def open_threads(connection: Connection, prefix: str) -> list[Row[Any]]:
    """Return the last alert of each thread that still stands, on the subjects that start with the prefix."""
    query = _latest(_unsilenced(prefix), outbox.c.channel, outbox.c.subject, outbox.c.thread)
    return list(connection.execute(query.where(outbox.c.state != "quiet").order_by(outbox.c.id)))


def latest_delivered(connection: Connection, channel: str) -> list[Row[Any]]:
    """Return the last alert of each thread that has reached a channel."""
    delivered = (outbox.c.channel == channel) & (outbox.c.status == SENT)
    return list(connection.execute(_latest(delivered, outbox.c.thread)))


def _latest(condition: ColumnElement[bool], *group: ColumnElement[Any]) -> Select[Any]:
    """Select the last alert of each group, among those that meet a condition."""
    latest_ids = select(func.max(outbox.c.id)).where(condition).group_by(*group)
    return select(outbox).where(outbox.c.id.in_(latest_ids))


def _unsilenced(prefix: str) -> ColumnElement[bool]:
    return outbox.c.subject.startswith(prefix, autoescape=True) & (outbox.c.status != SILENCED)


def move_subjects(connection: Connection, old: str, new: str) -> None:
    """Carry the alerts on one subject over to another."""
    connection.execute(outbox.update().where(outbox.c.subject == old).values(subject=new))


def prefix_subjects(connection: Connection, subjects: Sequence[str], prefix: str) -> None:
    """Put a prefix before these subjects."""
    for chunk in bulk.chunks(subjects):
        connection.execute(outbox.update().where(outbox.c.subject.in_(chunk)).values(subject=prefix + outbox.c.subject))


def replace_prefix(connection: Connection, old: str, new: str) -> None:
    """Give every subject that starts with one prefix another instead."""
    chosen = outbox.c.subject.startswith(old, autoescape=True)
    rest = func.substr(outbox.c.subject, len(old) + 1, type_=Text)
    connection.execute(outbox.update().where(chosen).values(subject=new + rest))


def listed(connection: Connection, statuses: Sequence[str] = (), channel: str | None = None) -> list[Row[Any]]:
    """Return the alerts, oldest first; if given, only those with one of these statuses, or for this channel."""
    query = select(outbox).order_by(outbox.c.id)
    if statuses:
        query = query.where(outbox.c.status.in_(statuses))
    if channel is not None:
        query = query.where(outbox.c.channel == channel)
    return list(connection.execute(query))


def untried(connection: Connection, prefix: str) -> list[Row[Any]]:
    """Return the alerts that wait for their first attempt, on the subjects that start with the prefix."""
    waiting = (outbox.c.status == PENDING) & (outbox.c.attempts == 0)
    return list(connection.execute(select(outbox).where(waiting, _unsilenced(prefix)).order_by(outbox.c.id)))


def counts(connection: Connection) -> list[Row[Any]]:
    """Return, by channel and status, the `number` of alerts, how many `failed`, an `error`, and the last `sent_at`."""
    query = select(
        outbox.c.channel,
        outbox.c.status,
        func.count().label("number"),
        func.count(outbox.c.last_error).label("failed"),
        func.max(outbox.c.sent_at).label("sent_at"),
        func.max(outbox.c.last_error).label("error"),
    )
    return list(connection.execute(query.group_by(outbox.c.channel, outbox.c.status)))


def update(connection: Connection, ids: Sequence[int], **values: Any) -> None:
    """Set these columns of the alerts with these ids."""
    for chunk in bulk.chunks(ids):
        connection.execute(outbox.update().where(outbox.c.id.in_(chunk)).values(**values))


def set_received_by(connection: Connection, texts: Mapping[int, str]) -> None:
    """Record who has each of these alerts so far, by its id."""
    for text in set(texts.values()):
        update(connection, [alert_id for alert_id in texts if texts[alert_id] == text], received_by=text)


def make_due(connection: Connection, ids: Sequence[int]) -> None:
    """Put these alerts in line to be sent now, with a fresh count of attempts. Their last error stays."""
    update(connection, ids, status=PENDING, attempts=0, next_attempt_at=None)


def add_silence(connection: Connection, pattern: str, dataset: str, until: str, comment: str) -> None:
    """Silence the series and sources that match a pattern, in the datasets that match another."""
    connection.execute(silences.insert().values(pattern=pattern, dataset=dataset, until=until, comment=comment))


def remove_silence(connection: Connection, silence_id: int) -> None:
    """End a silence."""
    connection.execute(silences.delete().where(silences.c.id == silence_id))


def active_silences(connection: Connection, now: str) -> list[Row[Any]]:
    """Return the silences that last beyond this moment, oldest first."""
    return list(connection.execute(select(silences).where(silences.c.until > now).order_by(silences.c.id)))
