"""Alerts that wait for a channel which the config no longer has."""

from collections import Counter
from collections.abc import Collection

from sqlalchemy import Connection

from storage import outbox


def faults(connection: Connection, channels: Collection[str]) -> list[str]:
    waiting = Counter(
        row.channel for row in outbox.listed(connection, outbox.UNDELIVERED) if row.channel not in channels
    )
    return [
        f"{count:,} {'alert waits' if count == 1 else 'alerts wait'} for the channel '{name}', which the config no "
        f"longer has; use `pathsurge alerts move {name} NEW_NAME`, or `pathsurge alerts drop {name}`"
        for name, count in waiting.items()
    ]


def move(connection: Connection, old: str, new: str) -> int:
    """One channel takes over another's queue and all that it was told, except where it has heard for itself."""
    heard = {row.subject for row in outbox.listed(connection, channel=new) if row.status != outbox.SILENCED}
    rows = [row for row in outbox.listed(connection, channel=old) if row.subject not in heard]
    outbox.update(connection, [row.id for row in rows], channel=new)
    outbox.make_due(connection, waiting := [row.id for row in rows if row.status in outbox.UNDELIVERED])
    drop(connection, old)
    return len(waiting)


def drop(connection: Connection, channel: str) -> int:
    waiting = [row.id for row in outbox.listed(connection, outbox.UNDELIVERED, channel=channel)]
    outbox.update(connection, waiting, status=outbox.SILENCED)
    return len(waiting)
