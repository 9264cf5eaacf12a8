"""The values of releases that were not stored: those that are held for a person to judge, and those passed over."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, bindparam, func, select

from storage import bulk
from storage.schema import held, ingests, passed_over, settlements

_HAS_PERIODS = func.length(held.c.waiting) > 0
IS_WAITING = _HAS_PERIODS & ~held.c.dropped
_WAITING = select(held).where(held.c.dataset_id == bindparam("dataset"), IS_WAITING).order_by(held.c.id)


def every(connection: Connection, dataset_id: int) -> list[Row[Any]]:
    """Return a dataset's held rows that wait, and those that were dropped, oldest first."""
    query = select(held).where(held.c.dataset_id == dataset_id, _HAS_PERIODS)
    return list(connection.execute(query.order_by(held.c.id)))


def of_dataset(connection: Connection, dataset_id: int) -> list[Row[Any]]:
    """Return the `id`, `key` and `context` of all of a dataset's held rows, settled ones too."""
    return list(connection.execute(select(*held.c["id", "key", "context"]).where(held.c.dataset_id == dataset_id)))


def waiting(connection: Connection, dataset_id: int) -> list[Row[Any]]:
    """Return a dataset's held rows that still wait for a decision, oldest first."""
    return list(connection.execute(_WAITING, {"dataset": dataset_id}))


def add(connection: Connection, rows: Sequence[dict[str, Any]]) -> None:
    """Hold these rows back."""
    if rows:
        connection.execute(held.insert(), [row | {"dropped": False} for row in rows])


def update_each(connection: Connection, rows: Sequence[dict[str, Any]]) -> None:
    """Update several held rows. Each names its row by `held_id`, and has the columns to set."""
    if rows:
        connection.execute(held.update().where(held.c.id == bindparam("held_id")), rows)


def drop(connection: Connection, ids: Sequence[int]) -> None:
    """Mark the held rows with these ids as dropped, but remember their values."""
    for chunk in bulk.chunks(ids):
        connection.execute(held.update().where(held.c.id.in_(chunk)).values(dropped=True))


def add_settlements(connection: Connection, rows: Sequence[dict[str, Any]]) -> None:
    """Record that ingests have given these periods of held rows."""
    if rows:
        connection.execute(settlements.insert(), list(rows))


def settled_by(connection: Connection, ingest_ids: Sequence[int]) -> list[Row[Any]]:
    """Return the held rows of which these ingests settled anything, once for each, with the periods as `settled`."""
    query = select(held, settlements.c.periods.label("settled")).join(settlements, settlements.c.held_id == held.c.id)
    return list(connection.execute(query.where(settlements.c.ingest_id.in_(ingest_ids))))


def forget(connection: Connection, ingest_ids: Sequence[int]) -> None:
    """Delete all that these ingests held, settled or passed over."""
    own_ids = select(held.c.id).where(held.c.ingest_id.in_(ingest_ids))
    is_theirs = settlements.c.ingest_id.in_(ingest_ids) | settlements.c.held_id.in_(own_ids)
    connection.execute(settlements.delete().where(is_theirs))
    connection.execute(held.delete().where(held.c.ingest_id.in_(ingest_ids)))
    connection.execute(passed_over.delete().where(passed_over.c.ingest_id.in_(ingest_ids)))


def pass_over(connection: Connection, rows: Sequence[dict[str, Any]]) -> None:
    """Keep these values of removed series."""
    if rows:
        connection.execute(passed_over.insert(), list(rows))


def last_passed_over(connection: Connection, dataset_id: int) -> dict[int, Row[Any]]:
    """Return the latest values that were kept of each of a dataset's removed series, by its id."""
    latest = select(func.max(passed_over.c.id)).join(ingests).where(ingests.c.dataset_id == dataset_id)
    query = select(passed_over).where(passed_over.c.id.in_(latest.group_by(passed_over.c.series_id)))
    return {row.series_id: row for row in connection.execute(query)}


def take_passed_over(connection: Connection, series_ids: Sequence[int]) -> list[Row[Any]]:
    """Delete what was kept of these series, and return it in order of vintage, each row with its release's source."""
    rows: list[Row[Any]] = []
    for chunk in bulk.chunks(series_ids):
        is_theirs = passed_over.c.series_id.in_(chunk)
        query = select(passed_over, ingests.c.source, ingests.c.vintage).join(ingests).where(is_theirs)
        rows += connection.execute(query)
        connection.execute(passed_over.delete().where(is_theirs))
    return sorted(rows, key=lambda row: (row.vintage, row.ingest_id, row.series_id))
