"""Stored episodes and events. For speed, the queries that an ingest makes return plain tuples."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from sqlalchemy import ColumnElement, Connection, Row, RowMapping, Select, bindparam, func, select

from storage import bulk
from storage.schema import episodes, events, ingests, series
from storage.tables.series import DESCRIBING

Findings = Literal["events", "episodes"]
_TABLES = {"events": events, "episodes": episodes}
# Each id is a parameter of the query, and SQLite allows 32,766.
_IDS_PER_QUERY = 20_000
_MONTHS_A_YEAR = 12
_FIRST_MONTH = events.c.period * (_MONTHS_A_YEAR // events.c.frequency)


def episode_spans(connection: Connection, ids: Sequence[int]) -> list[tuple[Any, ...]]:
    """Return (series id, episode id, start, end, frequency) for each episode of the series with these rising ids."""
    rows = []
    for chunk in bulk.chunks(ids):
        condition = bulk.among("series_id", chunk)
        rows += bulk.fetch(connection, f'SELECT series_id, id, start, "end", frequency FROM episodes WHERE {condition}')
    return rows


def delete_episodes(connection: Connection, ids: Sequence[int], only_ongoing: bool = False) -> None:
    """Delete the episodes of the series with these rising ids, or only those that are ongoing."""
    for chunk in bulk.chunks(ids):
        condition = bulk.among("series_id", chunk)
        if only_ongoing:
            condition += " AND status = 'ongoing'"
        connection.exec_driver_sql(f"DELETE FROM episodes WHERE {condition}")


def delete_episodes_by_id(connection: Connection, episode_ids: Sequence[int]) -> None:
    """Delete the episodes that have these rising ids."""
    for chunk in bulk.chunks(episode_ids):
        connection.exec_driver_sql(f"DELETE FROM episodes WHERE {bulk.among('id', chunk)}")


def episode_columns(connection: Connection, dataset_id: int, names: Sequence[str]) -> list[tuple[Any, ...]]:
    """Return these columns of a dataset's episodes, in order of series and start."""
    query = select(*(episodes.c[name] for name in names)).join(series).where(series.c.dataset_id == dataset_id)
    return bulk.fetch(connection, query.order_by(episodes.c.series_id, episodes.c.start))


def dataset_episodes(connection: Connection, dataset_id: int) -> list[Row[Any]]:
    """Return the episodes of a dataset's series that are not removed, each with what its series is."""
    query = (
        select(episodes, *DESCRIBING)
        .join(series)
        .where(series.c.dataset_id == dataset_id, series.c.removed_at.is_(None))
        .order_by(series.c.id, episodes.c.start)
    )
    return list(connection.execute(query))


def dataset_events(connection: Connection, dataset_id: int, series_ids: Sequence[int] | None = None) -> list[Row[Any]]:
    """Return a dataset's events as they were logged, each with its series' name and its ingest's times.

    They are those of the given series, or else of all that are not removed.
    """
    query = (
        select(events, *DESCRIBING, ingests.c.recorded_at, ingests.c.vintage)
        .select_from(events)
        .join(series)
        .join(ingests, ingests.c.id == events.c.ingest_id)
        .where(series.c.dataset_id == dataset_id)
    )
    if series_ids is None:
        return list(connection.execute(query.where(series.c.removed_at.is_(None)).order_by(events.c.id)))
    rows: list[Row[Any]] = []
    for chunk in bulk.chunks(series_ids, _IDS_PER_QUERY):
        rows.extend(connection.execute(query.where(events.c.series_id.in_(chunk))))
    return sorted(rows, key=lambda row: row.id)


class EventFilter(NamedTuple):
    """Which events are wanted. Those of removed series never are."""

    dataset_ids: Sequence[int]
    months: range  # in which an event's period begins
    kinds: Sequence[str]  # none for all
    series_ids: Sequence[int] | None = None  # rising; None for all


class SomeEvents(NamedTuple):
    """The ids of a few of the wanted events, and how many there are in all."""

    ids: set[int]
    total: int


def some_events(connection: Connection, wanted: EventFilter, most: int, skipped: int | None) -> SomeEvents:
    """Count the wanted events, and find a few: those of the latest periods, or else the next after so many."""
    chosen = _event_ids(wanted)
    if skipped is None:
        ordered = chosen.order_by(_FIRST_MONTH.desc(), events.c.id.desc())
    else:
        ordered = chosen.order_by(events.c.id).offset(skipped)
    return SomeEvents(set(connection.scalars(ordered.limit(most))), _count(connection, chosen))


def _event_ids(wanted: EventFilter) -> Select[Any]:
    conditions: list[ColumnElement[bool]] = [series.c.dataset_id.in_(wanted.dataset_ids), series.c.removed_at.is_(None)]
    conditions.append(_FIRST_MONTH.between(wanted.months.start, wanted.months.stop - 1))
    if wanted.kinds:
        conditions.append(events.c.kind.in_(wanted.kinds))
    if wanted.series_ids is not None:
        # Written into the statement, since there may be more ids than it can have parameters.
        ids: Any = bindparam("ids", list(wanted.series_ids), expanding=True, literal_execute=True)
        conditions.append(series.c.id.in_(ids))
    return select(events.c.id).join(series).where(*conditions)


def _count(connection: Connection, query: Select[Any]) -> int:
    return connection.scalar(select(func.count()).select_from(query.subquery())) or 0


def series_with_events(connection: Connection, from_ingest: Mapping[int, int], kinds: Sequence[str]) -> set[int]:
    """Return the ids of the series that have had an event of these kinds, from a given ingest of each dataset on."""
    if not kinds:
        return set()
    wanted = (events.c.ingest_id >= min(from_ingest.values(), default=0), events.c.kind.in_(kinds))
    query = select(events.c.series_id, events.c.ingest_id, ingests.c.dataset_id).join(ingests).where(*wanted)
    return {
        series_id
        for series_id, ingest_id, dataset_id in connection.execute(query)
        if dataset_id in from_ingest and ingest_id >= from_ingest[dataset_id]
    }


def series_of_events(connection: Connection, event_ids: Sequence[int]) -> list[int]:
    """Return the ids of the series to which these few events belong, in rising order."""
    return sorted(set(connection.scalars(select(events.c.series_id).where(events.c.id.in_(event_ids)))))


def measured_spans(connection: Connection, name: Findings, dataset_id: int) -> list[RowMapping]:
    """Return a dataset's events or episodes that have a growth, including those of removed series."""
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
    """Return (series id, period, kind, start) for each event of the series with these rising ids."""
    condition = bulk.among("series_id", ids)
    return set(bulk.fetch(connection, f"SELECT series_id, period, kind, start FROM events WHERE {condition}"))


def confirmation_changes(connection: Connection, first: int, last: int) -> list[tuple[Any, ...]]:
    """Return (series id, period, id, whether it began) for each start or end of a confirmation in these periods."""
    kinds = ("confirmed", "ended", "downgraded", "retracted")
    query = select(events.c.series_id, events.c.period, events.c.id, events.c.kind == "confirmed")
    return bulk.fetch(connection, query.where(events.c.kind.in_(kinds), events.c.period.between(first, last)))
