"""Which series each derived series was made from."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, select

from storage import bulk
from storage.schema import origins, series


def of_dataset(connection: Connection, dataset_id: int) -> list[tuple[Any, ...]]:
    """Return `origin_id` and `absent` for every series of a derived dataset, in order of the series' id."""
    query = select(origins.c.origin_id, origins.c.absent).join(series, series.c.id == origins.c.series_id)
    return bulk.fetch(connection, query.where(series.c.dataset_id == dataset_id).order_by(series.c.id))


def add(connection: Connection, series_ids: Sequence[int], origin_ids: Sequence[int]) -> None:
    """Record the origin of each of these new series."""
    columns = {"series_id": series_ids, "origin_id": origin_ids, "absent": [False] * len(series_ids)}
    bulk.insert(connection, origins, columns)


def set_absent(connection: Connection, series_ids: Sequence[int], since: str | None) -> None:
    """Remove these series because their parents no longer give them or, if `since` is None, watch them again."""
    for chunk in bulk.chunks(series_ids):
        connection.execute(origins.update().where(origins.c.series_id.in_(chunk)).values(absent=since is not None))
        connection.execute(series.update().where(series.c.id.in_(chunk)).values(removed_at=since))


def relatives(connection: Connection, series_id: int) -> list[int]:
    """Return the ids of the same series in other terms: its origin, and all else that is made from it or from that."""
    own_origin = list(connection.scalars(select(origins.c.origin_id).where(origins.c.series_id == series_id)))
    made = select(origins.c.series_id).where(origins.c.origin_id.in_([series_id, *own_origin]))
    return [
        other for other in (*own_origin, *connection.scalars(made.order_by(origins.c.series_id))) if other != series_id
    ]
