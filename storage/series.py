"""Series, their aliases and their detector state."""

from collections.abc import Sequence
from operator import itemgetter
from typing import Any

from sqlalchemy import Connection, Row, bindparam, select

from storage import bulk
from storage.schema import aliases, series, states


def catalog(connection: Connection, dataset_id: int, names: Sequence[str]) -> list[tuple[Any, ...]]:
    """These columns of every series in a dataset, by id."""
    query = select(*(series.c[name] for name in names)).where(series.c.dataset_id == dataset_id)
    return bulk.fetch(connection, query.order_by(series.c.id))


def variety(connection: Connection, dataset_id: int, names: Sequence[str]) -> list[tuple[Any, ...]]:
    """Up to two of the combinations that these columns take in a dataset."""
    query = select(*(series.c[name] for name in names)).where(series.c.dataset_id == dataset_id)
    return bulk.fetch(connection, query.distinct().limit(2))


def names(connection: Connection, ids: Sequence[int]) -> list[str]:
    """Of these rising ids, in their order."""
    queries = (f"SELECT name FROM series WHERE {bulk.among('id', some)} ORDER BY id" for some in bulk.chunks(ids))
    return [name for query in queries for (name,) in bulk.fetch(connection, query)]


def update(connection: Connection, series_id: int, **values: Any) -> None:
    connection.execute(series.update().where(series.c.id == series_id).values(**values))


def update_each(connection: Connection, rows: Sequence[dict[str, Any]]) -> None:
    """Each row names its series by `series_id`."""
    if rows:
        connection.execute(series.update().where(series.c.id == bindparam("series_id")), rows)


def add_aliases(connection: Connection, rows: Sequence[dict[str, Any]]) -> None:
    if rows:
        connection.execute(aliases.insert(), rows)


def drop_aliases(connection: Connection, ids: Sequence[int]) -> None:
    for some in bulk.chunks(ids):
        connection.execute(aliases.delete().where(aliases.c.id.in_(some)))


def move_aliases(connection: Connection, old_id: int, new_id: int) -> None:
    connection.execute(aliases.update().where(aliases.c.series_id == old_id).values(series_id=new_id, until=None))


def dataset_aliases(connection: Connection, dataset_id: int) -> list[Row[Any]]:
    """Of a dataset's series, oldest first, each with the series' `present_name`."""
    query = select(aliases, series.c["name"].label("present_name")).join(series)
    return list(connection.execute(query.where(series.c.dataset_id == dataset_id).order_by(aliases.c.id)))


def maybe_live(connection: Connection, dataset_id: int, year: int) -> list[int]:
    """The ids of those that are not quiet, or whose steps reach into this year."""
    reaching = (states.c.period >= year * series.c.frequency) | states.c.period.between(year, 9999)
    query = select(series.c.id).join(states)
    query = query.where(series.c.dataset_id == dataset_id, (states.c.state != "quiet") | reaching)
    return list(connection.scalars(query))


def usual_frequency(connection: Connection, dataset_id: int) -> int | None:
    """That of the series added last."""
    query = select(series.c.frequency).where(series.c.dataset_id == dataset_id)
    frequency: int | None = connection.scalar(query.order_by(series.c.id.desc()).limit(1))
    return frequency


def state_records(connection: Connection, ids: Sequence[int], version: int) -> bytes:
    """Those of this version, joined, for one chunk of rising ids."""
    where = f"{bulk.among('series_id', ids)} AND version = {version:d}"
    return b"".join(
        map(itemgetter(0), bulk.fetch(connection, f"SELECT record FROM states WHERE {where} ORDER BY series_id"))
    )


def with_states(connection: Connection, dataset_id: int, watched_only: bool = True) -> list[Row[Any]]:
    """A dataset's series, each with its state."""
    query = (
        select(*series.c["name", "label", "key", "context", "lag"], states)
        .join(states)
        .where(series.c.dataset_id == dataset_id)
    )
    watched = query.where(series.c.watched, series.c.removed_at.is_(None))
    return list(connection.execute((watched if watched_only else query).order_by(series.c.id)))


def state_version(connection: Connection, dataset_id: int) -> int | None:
    """That of any of a dataset's records, since they are upgraded together."""
    query = select(states.c.version).join(series).where(series.c.dataset_id == dataset_id)
    version: int | None = connection.scalar(query.limit(1))
    return version
