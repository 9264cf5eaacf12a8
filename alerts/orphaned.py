"""Alerts that wait for a channel which the config no longer has."""

from sqlalchemy import Connection

from storage.tables import outbox


def move(connection: Connection, old: str, new: str) -> int:
    """Give one channel the queue and the history of another, and return how many waiting alerts it got.

    Subjects on which the new channel has heard for itself are left out.
    """
    heard = {row.subject for row in outbox.listed(connection, channel=new) if row.status != outbox.SILENCED}
    moving = [row for row in outbox.listed(connection, channel=old) if row.subject not in heard]
    waiting_ids = [row.id for row in moving if row.status in outbox.UNDELIVERED]
    outbox.update(connection, [row.id for row in moving], channel=new)
    outbox.make_due(connection, waiting_ids)
    drop(connection, old)
    return len(waiting_ids)


def drop(connection: Connection, channel: str) -> int:
    """Discard the alerts that wait for a channel, and return how many there were."""
    waiting_ids = [row.id for row in outbox.listed(connection, outbox.UNDELIVERED, channel=channel)]
    outbox.update(connection, waiting_ids, status=outbox.SILENCED)
    return len(waiting_ids)
