"""What was held back from releases."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, select

from storage import bulk
from storage.schema import held


def every(connection: Connection, dataset_id: int) -> list[Row[Any]]:
    """With those that were dropped, by which the same values are known when they come again."""
    return list(connection.execute(select(held).where(held.c.dataset_id == dataset_id).order_by(held.c.id)))


def waiting(connection: Connection, dataset_id: int) -> list[Row[Any]]:
    return [row for row in every(connection, dataset_id) if not row.dropped]


def add(connection: Connection, rows: Sequence[dict[str, Any]]) -> None:
    if rows:
        connection.execute(held.insert(), [row | {"dropped": False} for row in rows])


def delete(connection: Connection, ids: Sequence[int]) -> None:
    for some in bulk.chunks(ids):
        connection.execute(held.delete().where(held.c.id.in_(some)))


def drop(connection: Connection, ids: Sequence[int]) -> None:
    for some in bulk.chunks(ids):
        connection.execute(held.update().where(held.c.id.in_(some)).values(dropped=True))
