"""One series' revisions beside its events, release by release."""

import numpy as np
from sqlalchemy import Connection

from monitor.queries import present
from monitor.queries.lookup import find
from monitor.results.rows import Row, Table
from monitor.series.periods import label
from monitor.store import observations
from monitor.store.catalog import Catalog
from storage import datasets as stored

HISTORY_COLUMNS = (
    "vintage",
    "ingest",
    "source",
    "series",
    "period",
    "change",
    "previous",
    "value",
    "kind",
    "cause",
    "why",
    "dataset",
)


def revisions(connection: Connection, dataset: str | None, wanted: str) -> Table:
    own, series_id, name = find(connection, dataset, wanted)
    series = Catalog.load(connection, own).having([series_id])
    frequency, versions = int(series.frequency[0]), observations.versions(series)
    versions = versions[np.argsort(versions.period, kind="stable")]
    events = present.event_rows(connection, own, series_ids=[series_id])
    rows: list[Row] = []
    current: dict[int, float | None] = {}
    for release in stored.releases(connection, own.id):
        common = dict.fromkeys(HISTORY_COLUMNS) | {
            "vintage": release.vintage[:10],
            "ingest": release.id,
            "source": release.source,
            "series": name,
            "dataset": own.name,
        }
        stored_then = versions[versions.ingest == release.id]
        for period, number in zip(stored_then.period.tolist(), stored_then.value.tolist(), strict=True):
            previous, value = current.get(period), None if np.isnan(number) else number
            if previous != value:
                change = "new" if previous is None else "withdrawn" if value is None else "revised"
                rows.append(
                    common
                    | {"period": label(period, frequency), "change": change, "previous": previous, "value": value}
                )
            current[period] = value
        rows += [
            common
            | {
                "change": "event",
                "period": event["period"],
                "kind": event["kind"],
                "cause": event["cause"],
                "why": event["why"],
            }
            for event in events
            if event["ingest"] == release.id
        ]
    return Table(HISTORY_COLUMNS, rows)
