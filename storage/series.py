"""Series, their observations and their detector state."""

from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import Any

from sqlalchemy import Connection, Row, func, select

from storage import bulk
from storage.schema import observations, series, states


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


def usual_frequency(connection: Connection, dataset_id: int) -> int | None:
    """That of the series added last."""
    query = select(series.c.frequency).where(series.c.dataset_id == dataset_id)
    frequency: int | None = connection.scalar(query.order_by(series.c.id.desc()).limit(1))
    return frequency


def versions(connection: Connection, ids: Sequence[int], periods: range) -> list[tuple[Any, ...]]:
    """Every (series id, period, ingest id, value) ever stored for these rising ids and these periods."""
    # Listing the periods lets the database seek; a range would make it read every series in between.
    listed = ", ".join(map(str, periods))
    where = f"period IN ({listed}) AND {bulk.among('series_id', ids)}"
    return bulk.fetch(connection, f"SELECT series_id, period, ingest_id, value FROM observations WHERE {where}")


def spans(connection: Connection, dataset_id: int) -> list[tuple[Any, ...]]:
    """(series id, first period, last period), from a pass over all observations."""
    period, own = observations.c.period, select(series.c.id).where(series.c.dataset_id == dataset_id)
    query = select(observations.c.series_id, func.min(period), func.max(period)).group_by(observations.c.series_id)
    return bulk.fetch(connection, query.having(func.min(observations.c.series_id).in_(own)))


def state_records(connection: Connection, ids: Sequence[int], version: int) -> Iterator[bytes]:
    """Those of this version, for these rising ids and in their order."""
    for some in bulk.chunks(ids):
        where = f"{bulk.among('series_id', some)} AND version = {version:d}"
        yield from map(
            itemgetter(0), bulk.fetch(connection, f"SELECT record FROM states WHERE {where} ORDER BY series_id")
        )


def standing(connection: Connection, dataset_id: int, watched_only: bool = True) -> list[Row[Any]]:
    """A dataset's series, each with its state."""
    query = select(series.c.name, series.c.label, states).join(states).where(series.c.dataset_id == dataset_id)
    watched = query.where(series.c.watched, series.c.removed_at.is_(None))
    return list(connection.execute((watched if watched_only else query).order_by(series.c.id)))


def state_version(connection: Connection, dataset_id: int) -> int | None:
    """That of any of a dataset's records, since they are upgraded together."""
    query = select(states.c.version).join(series).where(series.c.dataset_id == dataset_id)
    version: int | None = connection.scalar(query.limit(1))
    return version
