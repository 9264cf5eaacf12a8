"""Alerts waiting to be sent, those that were, and silences."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, Text, func, select

from storage import bulk
from storage.schema import outbox, silences

PENDING, SENT, PARKED, SILENCED = "pending", "sent", "parked", "silenced"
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
    """The alerts on these subjects, without their payloads, oldest first within each."""
    query = select(*(column for column in outbox.c if column.name != "payload"))
    chosen = (query.where(outbox.c.subject.in_(some)).order_by(outbox.c.id) for some in bulk.chunks(subjects))
    return [row for each in chosen for row in connection.execute(each)]


def last_words(connection: Connection, prefix: str) -> list[Row[Any]]:
    """The latest that each channel was or will be told, on each subject that starts so."""
    told = outbox.c.subject.startswith(prefix, autoescape=True) & (outbox.c.status != SILENCED)
    latest = select(func.max(outbox.c.id)).where(told).group_by(outbox.c.channel, outbox.c.subject)
    return list(connection.execute(select(outbox).where(outbox.c.id.in_(latest)).order_by(outbox.c.id)))


def open_threads(connection: Connection, prefix: str) -> list[Row[Any]]:
    """The last word of each thread that still stands, on the subjects that start so."""
    told = outbox.c.subject.startswith(prefix, autoescape=True) & (outbox.c.status != SILENCED)
    latest = select(func.max(outbox.c.id)).where(told).group_by(outbox.c.channel, outbox.c.subject, outbox.c.thread)
    query = select(outbox).where(outbox.c.id.in_(latest), outbox.c.state != "quiet")
    return list(connection.execute(query.order_by(outbox.c.id)))


def move_subjects(connection: Connection, old: str, new: str, whole: bool = True) -> None:
    """Carry what was told of one subject over to another; unless `whole`, of all subjects that start so."""
    chosen = outbox.c.subject == old if whole else outbox.c.subject.startswith(old, autoescape=True)
    rest = func.substr(outbox.c.subject, len(old) + 1, type_=Text)
    connection.execute(outbox.update().where(chosen).values(subject=new + rest))


def listed(connection: Connection, statuses: Sequence[str] = (), **equal: str) -> list[Row[Any]]:
    query = select(outbox).order_by(outbox.c.id)
    if statuses:
        query = query.where(outbox.c.status.in_(statuses))
    return list(connection.execute(query.filter_by(**equal)))


def latest_sent(connection: Connection, channel: str) -> list[Row[Any]]:
    """The last word that a channel had on each thread."""
    sent = (outbox.c.channel == channel) & (outbox.c.status == SENT)
    latest = select(func.max(outbox.c.id)).where(sent).group_by(outbox.c.thread)
    return list(connection.execute(select(outbox).where(outbox.c.id.in_(latest))))


def counts(connection: Connection) -> list[Row[Any]]:
    """For each channel and status: how many, when one was last sent, and an error."""
    columns = [
        func.count().label("number"),
        func.max(outbox.c.sent_at).label("sent_at"),
        func.max(outbox.c.last_error).label("error"),
    ]
    return list(
        connection.execute(
            select(outbox.c.channel, outbox.c.status, *columns).group_by(outbox.c.channel, outbox.c.status)
        )
    )


def update(connection: Connection, ids: Sequence[int], **values: Any) -> None:
    for some in bulk.chunks(ids):
        connection.execute(outbox.update().where(outbox.c.id.in_(some)).values(**values))


def make_due(connection: Connection, ids: Sequence[int]) -> None:
    update(connection, ids, status=PENDING, attempts=0, next_attempt_at=None)


def add_silence(connection: Connection, **values: Any) -> int:
    return int(connection.scalar(silences.insert().values(**values).returning(silences.c.id)) or 0)


def remove_silence(connection: Connection, silence_id: int) -> bool:
    return connection.execute(silences.delete().where(silences.c.id == silence_id)).rowcount > 0


def active_silences(connection: Connection, now: str) -> list[Row[Any]]:
    return list(connection.execute(select(silences).where(silences.c.until > now).order_by(silences.c.id)))
