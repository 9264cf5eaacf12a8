"""Series, their observations and their detector state."""

from collections.abc import Iterator, Sequence
from typing import Any

from sqlalchemy import Connection, RowMapping, func, select

from storage import bulk
from storage.schema import observations, series, states


def catalog(connection: Connection, dataset_id: int, names: Sequence[str]) -> list[tuple[Any, ...]]:
    """These columns of every series in a dataset, by id."""
    query = select(*(series.c[name] for name in names)).where(series.c.dataset_id == dataset_id)
    return bulk.fetch(connection, query.order_by(series.c.id))


def update(connection: Connection, series_id: int, **values: Any) -> None:
    connection.execute(series.update().where(series.c.id == series_id).values(**values))


def usual_frequency(connection: Connection, dataset_id: int) -> int | None:
    query = select(series.c.frequency).where(series.c.dataset_id == dataset_id).group_by(series.c.frequency)
    return connection.scalar(query.order_by(func.count().desc()).limit(1))


def versions(connection: Connection, ids: Sequence[int], periods: range) -> list[tuple[Any, ...]]:
    """Every (series id, period, ingest id, value) ever stored for these rising ids and these periods."""
    # Listing the periods lets the database seek; a range would make it read every series in between.
    listed = ", ".join(map(str, periods))
    where = f"period IN ({listed}) AND {bulk.among('series_id', ids)}"
    return bulk.fetch(
        connection, f"SELECT series_id, period, ingest_id, value FROM observations WHERE {where}"
    )


def spans(connection: Connection, dataset_id: int) -> list[tuple[Any, ...]]:
    """(series id, first period, last period), from a pass over all observations."""
    period, own = observations.c.period, select(series.c.id).where(series.c.dataset_id == dataset_id)
    query = select(observations.c.series_id, func.min(period), func.max(period)).group_by(
        observations.c.series_id
    )
    return bulk.fetch(connection, query.having(func.min(observations.c.series_id).in_(own)))


def state_rows(
    connection: Connection, ids: Sequence[int], names: Sequence[str]
) -> Iterator[list[tuple[Any, ...]]]:
    """These columns for these rising ids, in their order, a batch at a time."""
    columns = ", ".join(connection.dialect.identifier_preparer.quote(name) for name in names)
    for some in bulk.chunks(ids):
        yield bulk.fetch(
            connection,
            f"SELECT {columns} FROM states WHERE {bulk.among('series_id', some)} ORDER BY series_id",
        )


def standing(connection: Connection, dataset_id: int) -> list[RowMapping]:
    """Where each watched series of a dataset stands."""
    shown = [column for column in states.c if column.name not in ("levels", "digest")]
    query = select(series.c.name, series.c.label, *shown).join(states).order_by(series.c.id)
    watched = (series.c.dataset_id == dataset_id) & series.c.watched & series.c.removed_at.is_(None)
    return list(connection.execute(query.where(watched)).mappings())
