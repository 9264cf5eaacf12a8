"""The values that we multiplied to join a series up, and the changes of a series' unit."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, bindparam, select

from storage import bulk
from storage.schema import ingests, links, series, unit_changes

_OF_SERIES = select(links).where(links.c.series_id.in_(bindparam("ids", expanding=True))).order_by(links.c.id)


def add(connection: Connection, rows: Sequence[dict[str, Any]]) -> None:
    """Record these links."""
    if rows:
        connection.execute(links.insert(), list(rows))


def of_series(connection: Connection, series_ids: Sequence[int]) -> list[Row[Any]]:
    """Return the links of some series, those of each in the order in which they were made."""
    found: list[Row[Any]] = []
    for chunk in bulk.chunks(series_ids):
        found += connection.execute(_OF_SERIES, {"ids": list(chunk)})
    return found


def add_unit_changes(connection: Connection, rows: Sequence[dict[str, Any]]) -> None:
    """Record that some series changed their unit, or may have."""
    if rows:
        connection.execute(unit_changes.insert(), list(rows))


def update_unit_changes(connection: Connection, rows: Sequence[dict[str, Any]]) -> None:
    """Update several changes of unit. Each row names its change by `change_id`, and has the columns to set."""
    if rows:
        connection.execute(unit_changes.update().where(unit_changes.c.id == bindparam("change_id")), rows)


def changes_of_unit(connection: Connection, dataset_id: int, moment: str | None = None) -> list[Row[Any]]:
    """Return a dataset's changes of unit, oldest first: all of them, or those up to a moment."""
    query = select(unit_changes).join(series).where(series.c.dataset_id == dataset_id)
    if moment is not None:
        query = query.join(ingests, ingests.c.id == unit_changes.c.ingest_id).where(ingests.c.vintage <= moment)
    return list(connection.execute(query.order_by(unit_changes.c.id)))
