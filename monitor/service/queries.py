"""Reading the store: states, events and episodes. It imports no numpy, so that `status` starts fast."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection

from monitor.analysis import selection
from monitor.analysis.rows import (
    EPISODE_COLUMNS,
    EVENT_COLUMNS,
    STATUS_COLUMNS,
    Row,
    Table,
    episode_columns,
    event_row,
    status_row,
)
from monitor.method import wording
from monitor.method.periods import NEVER, Period, label, month_range
from monitor.service import datasets, state_record
from monitor.service.datasets import Dataset
from storage import datasets as stored_datasets
from storage import findings, times
from storage import series as stored_series

Wanted = str | Sequence[str] | None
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


def named_series(
    connection: Connection, dataset: str | None, removed: bool = False
) -> list[tuple[Dataset, int, str, str]]:
    """(dataset, id, name, label) of each watched series, or of each removed one."""
    return [
        (each, series_id, name, full)
        for each in datasets.chosen(connection, dataset)
        for series_id, name, full, watched, removed_at in stored_series.catalog(
            connection, each.id, ["id", "name", "label", "watched", "removed_at"]
        )
        if watched and bool(removed_at) == removed
    ]


def wanted_ids(connection: Connection, dataset: str | None, series: Wanted) -> set[int] | None:
    if not series:
        return None
    known = named_series(connection, dataset)
    return {
        known[index][1] for index in selection.select(series, [each[2] for each in known], [each[3] for each in known])
    }


def status(connection: Connection, dataset: str | None = None, series: Wanted = None) -> Table:
    wanted = wanted_ids(connection, dataset, series)
    return Table(
        STATUS_COLUMNS,
        [row for each in datasets.chosen(connection, dataset) for row in status_rows(connection, each, wanted)],
    )


def status_rows(connection: Connection, dataset: Dataset, wanted: set[int] | None) -> list[Row]:
    """In the order of the series' ids."""
    return [status_row(record, dataset.settings, dataset.name) for record in _records(connection, dataset, wanted)]


def _records(connection: Connection, dataset: Dataset, wanted: set[int] | None) -> list[dict[str, Any]]:
    rows = [row for row in stored_series.standing(connection, dataset.id) if wanted is None or row.series_id in wanted]
    packed = [row.record for row in rows]
    if any(row.version != state_record.VERSION for row in rows):
        from monitor.service import states  # with numpy, but only until the dataset is next written

        packed = states.packed(connection, dataset, [row.series_id for row in rows])
    return [
        row._asdict() | state_record.decode(state_record.VERSION, own) for row, own in zip(rows, packed, strict=True)
    ]


def stored_state(connection: Connection, dataset: Dataset, series_id: int) -> dict[str, Any]:
    """One series' record, field by field, with None where there is no period or no number."""
    row = next(row for row in stored_series.standing(connection, dataset.id) if row.series_id == series_id)
    fields = state_record.decode(row.version, row.record, levels=True)
    levels = [wording.defined(level) for level in fields.pop("levels")]
    plain = {name: None if value == NEVER or value != value else value for name, value in fields.items()}
    return {"series": row.name, "version": row.version, "state": row.state} | plain | {"levels": levels}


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
    return Table(EVENT_COLUMNS, sorted(rows, key=lambda row: row["id"]))


def event_rows(connection: Connection, dataset: Dataset, months: range | None = None, **which: Any) -> list[Row]:
    """Each event is explained by the settings under which it was raised."""
    settings = {
        release.id: datasets.loaded(release.settings) for release in stored_datasets.releases(connection, dataset.id)
    }
    return [
        event_row(record, settings[record["ingest_id"]], dataset.name)  # type: ignore[arg-type]
        for record in findings.dataset_events(connection, dataset.id, **which)
        if months is None or Period(record["period"], record["frequency"]).months[0] in months
    ]


def episodes(connection: Connection, dataset: str | None = None, series: Wanted = None) -> Table:
    wanted, rows = wanted_ids(connection, dataset, series), []
    for each in datasets.chosen(connection, dataset):
        for record in findings.dataset_episodes(connection, each.id):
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
                        "why": wording.gate_verdict(*figures, each.settings),
                    }
                )
    claims = episode_columns(each.settings for each in datasets.chosen(connection, dataset))
    return Table(("id", *EPISODE_COLUMNS, "dataset", *claims), rows)


def ingests(connection: Connection, dataset: str | None = None) -> Table:
    rows = [
        release._asdict()
        | {"dataset": each.name}
        | {name: times.to_seconds(getattr(release, name)) for name in ("recorded_at", "vintage")}
        for each in datasets.chosen(connection, dataset)
        for release in stored_datasets.releases(connection, each.id)
    ]
    return Table(INGEST_COLUMNS, sorted(rows, key=lambda row: row["id"]))
