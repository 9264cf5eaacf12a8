"""Episodes and events."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from sqlalchemy import Connection, Row, RowMapping, bindparam, select

from storage import bulk
from storage.schema import episodes, events, ingests, series

Findings = Literal["events", "episodes"]
_TABLES = {"events": events, "episodes": episodes}


def episode_spans(connection: Connection, ids: Sequence[int]) -> list[tuple[Any, ...]]:
    """(series id, episode id, start, end, frequency) for these rising series ids."""
    query = 'SELECT series_id, id, start, "end", frequency FROM episodes WHERE '
    return [row for some in bulk.chunks(ids) for row in bulk.fetch(connection, query + bulk.among("series_id", some))]


def delete_episodes(connection: Connection, ids: Sequence[int], only_ongoing: bool = False) -> None:
    status = " AND status = 'ongoing'" if only_ongoing else ""
    for some in bulk.chunks(ids):
        connection.exec_driver_sql(f"DELETE FROM episodes WHERE {bulk.among('series_id', some)}{status}")


def episode_columns(connection: Connection, dataset_id: int, names: Sequence[str]) -> list[tuple[Any, ...]]:
    """These columns of a dataset's episodes, by series and start."""
    query = select(*(episodes.c[name] for name in names)).join(series).where(series.c.dataset_id == dataset_id)
    return bulk.fetch(connection, query.order_by(episodes.c.series_id, episodes.c.start))


def dataset_episodes(connection: Connection, dataset_id: int) -> list[RowMapping]:
    query = select(episodes, series.c.name, series.c.label).join(series).order_by(series.c.id, episodes.c.start)
    return list(
        connection.execute(query.where(series.c.dataset_id == dataset_id, series.c.removed_at.is_(None))).mappings()
    )


def dataset_events(connection: Connection, dataset_id: int, series_ids: Sequence[int] | None = None) -> list[Row[Any]]:
    query = select(events, series.c.name, ingests.c.recorded_at, ingests.c.vintage).select_from(events).join(series)
    query = query.join(ingests, ingests.c.id == events.c.ingest_id).where(series.c.dataset_id == dataset_id)
    if series_ids is None:
        return list(connection.execute(query.where(series.c.removed_at.is_(None)).order_by(events.c.id)))
    chosen = (query.where(events.c.series_id.in_(some)) for some in bulk.chunks(series_ids, 20_000))
    return sorted((row for each in chosen for row in connection.execute(each)), key=lambda row: row.id)


def measured_spans(connection: Connection, name: Findings, dataset_id: int) -> list[RowMapping]:
    """A dataset's events or episodes that have a growth, also those of removed series."""
    table = _TABLES[name]
    query = select(table).join(series).where(series.c.dataset_id == dataset_id, table.c.growth.is_not(None))
    return list(connection.execute(query).mappings())


def correct(connection: Connection, name: Findings, figures: Mapping[int, Mapping[str, float]]) -> None:
    """Replace these figures of the events or episodes with these ids."""
    table = _TABLES[name]
    rows = [{"corrected": row_id, **changes} for row_id, changes in figures.items()]
    if rows:
        connection.execute(table.update().where(table.c.id == bindparam("corrected")), rows)


def event_identities(connection: Connection, ids: Sequence[int]) -> set[tuple[Any, ...]]:
    """(series id, period, kind, start) of these rising series ids' events."""
    return set(
        bulk.fetch(
            connection, f"SELECT series_id, period, kind, start FROM events WHERE {bulk.among('series_id', ids)}"
        )
    )


def confirmation_changes(connection: Connection, first: int, last: int) -> list[tuple[Any, ...]]:
    """(series id, period, id, whether it began) for each start or end of a confirmation in these periods."""
    kinds = ("confirmed", "ended", "downgraded", "retracted")
    query = select(events.c.series_id, events.c.period, events.c.id, events.c.kind == "confirmed")
    return bulk.fetch(connection, query.where(events.c.kind.in_(kinds), events.c.period.between(first, last)))
