"""The store as it is: states, events, episodes and ingests. It imports no numpy, so that `status` starts fast."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from sqlalchemy import Connection

from monitor.method.findings import SPAN_FIELDS, Event, Status
from monitor.queries.lookup import Wanted, wanted_ids
from monitor.results.rows import (
    EPISODE_COLUMNS,
    EVENT_COLUMNS,
    EventRow,
    Row,
    StatusRow,
    Table,
    episode_columns,
)
from monitor.series.periods import NEVER, Period, label, month_range
from monitor.store import datasets, staleness, state_layout
from monitor.store.datasets import Dataset
from monitor.wording import reasons
from monitor.wording.finding_rows import LogEntry, event_row, status_row
from storage import datasets as stored_datasets
from storage import findings, held, times
from storage import series as stored_series

INGEST_COLUMNS = (
    "id",
    "dataset",
    "recorded_at",
    "vintage",
    "source",
    "new",
    "revised",
    "unchanged",
    "withdrawn",
    "checksum",
)


def status(connection: Connection, dataset: str | None = None, series: Wanted = None) -> list[StatusRow]:
    wanted = wanted_ids(connection, dataset, series)
    return [row for each in datasets.chosen(connection, dataset) for row in status_rows(connection, each, wanted)]


def status_rows(connection: Connection, dataset: Dataset, wanted: set[int] | None) -> list[StatusRow]:
    """In the order of the series' ids."""
    rows = [
        row for row in stored_series.with_states(connection, dataset.id) if wanted is None or row.series_id in wanted
    ]
    if all(row.version == state_layout.VERSION for row in rows):
        statuses = [state_layout.status(row.record) for row in rows]
    else:
        # With numpy, but only until the dataset is next written.
        from monitor.store.catalog import Catalog
        from monitor.store.state_records import StateRecords

        series = Catalog.load(connection, dataset).having([row.series_id for row in rows])
        statuses = StateRecords.read(series).statuses.each(Status)
    before = staleness.limit(connection, dataset.id)
    waiting = {(row.key, row.context): row.why for row in held.waiting(connection, dataset.id)}
    return [
        status_row(standing, row.name, row.label, dataset.settings, dataset.name)
        | {
            "stale": staleness.is_stale(standing.period, standing.frequency, row.lag, before),
            "held": waiting.get((row.key, row.context)),
        }
        for standing, row in zip(statuses, rows, strict=True)
    ]


def held_back(connection: Connection, dataset: str | None = None) -> Table:
    rows = [
        row._asdict()
        | {"series": row.name, "dataset": each.name, "values": len(row.numbers) // 8}
        | {"recorded_at": times.to_seconds(row.recorded_at)}
        for each in datasets.chosen(connection, dataset)
        for row in held.waiting(connection, each.id)
    ]
    return Table(("series", "dataset", "source", "recorded_at", "values", "why"), rows)


def events(
    connection: Connection,
    dataset: str | None = None,
    series: Wanted = None,
    since: object = None,
    until: object = None,
    kinds: Sequence[str] = (),
) -> Table:
    wanted, months = wanted_ids(connection, dataset, series), month_range(since, until)
    rows = [
        row
        for each in datasets.chosen(connection, dataset)
        for row in event_rows(connection, each, series_ids=None if wanted is None else sorted(wanted), months=months)
        if not kinds or row["kind"] in kinds
    ]
    return Table(EVENT_COLUMNS, sorted(rows, key=lambda row: row["id"] or 0))


def event_rows(
    connection: Connection, dataset: Dataset, months: range | None = None, series_ids: Sequence[int] | None = None
) -> list[EventRow]:
    """Each event is explained by the settings under which it was raised."""
    settings = {
        release.id: datasets.loaded(release.settings) for release in stored_datasets.releases(connection, dataset.id)
    }
    corrected = _corrections(connection, dataset, "events")
    return [
        event_row(
            replace(_event(row), **corrected.get(row.id, {})),
            row.name,
            settings[row.ingest_id],
            dataset.name,
            _entry(row),
        )
        for row in findings.dataset_events(connection, dataset.id, series_ids)
        if months is None or Period(row.period, row.frequency).months[0] in months
    ]


def _corrections(connection: Connection, dataset: Dataset, name: findings.Findings) -> Mapping[int, Any]:
    """The figures that the next write will correct, by id, in a dataset that an earlier release wrote."""
    if not state_layout.is_outdated(stored_series.state_version(connection, dataset.id)):
        return {}
    from monitor.store import upgrading  # with numpy

    find = upgrading.event_corrections if name == "events" else upgrading.episode_corrections
    return find(connection, dataset)


def _event(row: Any) -> Event:
    span: dict[str, Any] = {name: math.nan if (value := getattr(row, name)) is None else value for name in SPAN_FIELDS}
    span |= {"reason": row.reason, "confirmable": NEVER if row.confirmable is None else row.confirmable}
    return Event(**span, row=0, kind=row.kind, cause=row.cause)


def _entry(row: Any) -> LogEntry:
    return LogEntry(row.id, row.ingest_id, row.concurrent, row.concurrent_count, row.recorded_at, row.vintage)


def episodes(connection: Connection, dataset: str | None = None, series: Wanted = None) -> Table:
    wanted, rows = wanted_ids(connection, dataset, series), []
    for each in datasets.chosen(connection, dataset):
        corrected = _corrections(connection, each, "episodes")
        for stored in findings.dataset_episodes(connection, each.id):
            record = {**stored, **corrected.get(stored["id"], {})}
            if wanted is None or record["series_id"] in wanted:
                figures = (
                    record["growth"],
                    record["nc"],
                    record["ncp"],
                    record["lgs"],
                    each.settings.min_nc(record["frequency"]),
                )
                edges = {edge: label(record[edge], record["frequency"]) for edge in ("start", "end")}
                rows.append(
                    {
                        **record,
                        **edges,
                        "series": record["name"],
                        "dataset": each.name,
                        "windows": each.settings.windows,
                        "path_explosive": record["passed"],
                        "why": reasons.gate_verdict(*figures, each.settings),
                    }
                )
    claims = episode_columns(each.settings for each in datasets.chosen(connection, dataset))
    return Table(("id", *EPISODE_COLUMNS, "dataset", *claims), rows)


def ingests(connection: Connection, dataset: str | None = None) -> Table:
    rows: list[Row] = [
        release._asdict()
        | {"dataset": each.name}
        | {name: times.to_seconds(getattr(release, name)) for name in ("recorded_at", "vintage")}
        for each in datasets.chosen(connection, dataset)
        for release in stored_datasets.releases(connection, each.id)
    ]
    return Table(INGEST_COLUMNS, sorted(rows, key=lambda row: row["id"]))
