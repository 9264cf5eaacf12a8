"""The parts of releases that were not believed, and are held back for a person to judge."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, select

from storage import bulk
from storage.schema import held


def every(connection: Connection, dataset_id: int) -> list[Row[Any]]:
    """Return a dataset's held rows, oldest first.

    Those that were dropped are included, so that the same values are known when they come again.
    """
    return list(connection.execute(select(held).where(held.c.dataset_id == dataset_id).order_by(held.c.id)))


def waiting(connection: Connection, dataset_id: int) -> list[Row[Any]]:
    """Return a dataset's held rows that still wait for a decision."""
    return [row for row in every(connection, dataset_id) if not row.dropped]


def add(connection: Connection, rows: Sequence[dict[str, Any]]) -> None:
    """Hold these rows back."""
    if rows:
        connection.execute(held.insert(), [row | {"dropped": False} for row in rows])


def delete(connection: Connection, ids: Sequence[int]) -> None:
    """Forget the held rows with these ids."""
    for chunk in bulk.chunks(ids):
        connection.execute(held.delete().where(held.c.id.in_(chunk)))


def drop(connection: Connection, ids: Sequence[int]) -> None:
    """Mark the held rows with these ids as dropped, but remember their values."""
    for chunk in bulk.chunks(ids):
        connection.execute(held.update().where(held.c.id.in_(chunk)).values(dropped=True))
