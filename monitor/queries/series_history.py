"""Listing one series' revisions beside its events, release by release."""

import math
from collections.abc import Mapping

import numpy as np
from sqlalchemy import Connection

from monitor.queries import lookup, present
from monitor.results.rows import EventRow, Row, Table
from monitor.series.periods import label
from monitor.store import datasets, links, observations
from monitor.store.catalog import Catalog
from monitor.store.links import Linked
from monitor.store.observations import Versions
from storage.tables import datasets as stored_datasets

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
    "factor",
)


def revisions(connection: Connection, dataset: str | None, wanted: str) -> Table:
    """List, for each release in order of vintage, the values that it changed in a series and the events it raised."""
    return of_series(connection, lookup.find(connection, dataset, wanted))


def of_series(connection: Connection, found: lookup.Found) -> Table:
    """List the same for a series that has been found already."""
    series = Catalog.load_some(connection, found.dataset, [found.id])
    frequency = int(series.frequency[0])
    versions = observations.versions(series)
    versions = versions[np.argsort(versions.period, kind="stable")]
    events = present.event_rows(connection, found.dataset, series_ids=[found.id])

    linked = links.by_version(series)
    rescalings = {link.ingest_id: link for link in links.read(series) if not len(link.originals.periods)}
    rows: list[Row] = []
    values_so_far: dict[int, float | None] = {}
    for release in stored_datasets.releases(connection, found.dataset.id):
        shared = dict.fromkeys(HISTORY_COLUMNS) | {
            "vintage": datasets.day_of(release.vintage),
            "ingest": release.id,
            "source": release.source,
            "series": found.name,
            "dataset": found.dataset.name,
        }
        own_links = {period: link for (_, ingest_id, period), link in linked.items() if ingest_id == release.id}
        entries = _apply_versions(values_so_far, versions[versions.ingest == release.id], frequency, own_links)
        if release.id in rescalings:
            entries = [_with_rescaling(entry, rescalings[release.id]) for entry in entries]
        entries += [_event_entry(event) for event in events if event["ingest"] == release.id]
        rows += [shared | entry for entry in entries]
    return Table(HISTORY_COLUMNS, rows)


def _apply_versions(
    values: dict[int, float | None], versions: Versions, frequency: int, linked: Mapping[int, Linked]
) -> list[Row]:
    """Update the values by period with one release's versions, and return an entry for each that really changed."""
    entries: list[Row] = []
    for period, number in zip(versions.period.tolist(), versions.value.tolist(), strict=True):
        previous = values.get(period)
        value = None if math.isnan(number) else number
        values[period] = value
        if previous == value:
            continue
        entry: Row = {"period": label(period, frequency), "previous": previous, "value": value}
        entry["change"] = _kind_of_change(previous, value)
        if link := linked.get(period):
            entry |= {"change": link.change, "factor": link.factor, "why": link.reason}
        entries.append(entry)
    return entries


def _with_rescaling(entry: Row, link: Linked) -> Row:
    """Say of a revised value that its publisher multiplied the whole series."""
    if entry["change"] != "revised":
        return entry
    return entry | {"why": f"the whole series was multiplied by {link.factor:.6g}: {link.reason}"}


def _kind_of_change(previous: float | None, value: float | None) -> str:
    if previous is None:
        return "new"
    if value is None:
        return "withdrawn"
    return "revised"


def _event_entry(event: EventRow) -> Row:
    return {
        "change": "event",
        "period": event["period"],
        "kind": event["kind"],
        "cause": event["cause"],
        "why": event["why"],
    }
