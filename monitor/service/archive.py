"""Looking back: the stored data as a panel at any date, and one series' revisions beside its events."""

from dataclasses import replace

import numpy as np
from sqlalchemy import Connection

from monitor.analysis import selection
from monitor.analysis.rows import STATUS_COLUMNS, Row, Table
from monitor.analysis.study import Study
from monitor.errors import PathsurgeError
from monitor.method.panel import Panel
from monitor.method.periods import label
from monitor.method.settings import Settings
from monitor.service import datasets, history, queries, states
from monitor.service.catalog import Catalog
from monitor.service.datasets import Dataset, Moment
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


def panels(
    connection: Connection, dataset: str | None, series: queries.Wanted, as_of: Moment | None
) -> list[tuple[str, Panel, Settings]]:
    """Each dataset's observations as published, with the settings then in force."""
    moment = None if as_of is None else datasets.moment(as_of)
    wanted, found = queries.wanted_ids(connection, dataset, series), []
    for each in datasets.chosen(connection, dataset):
        releases = [
            release for release in stored.releases(connection, each.id) if moment is None or release.vintage <= moment
        ]
        catalog = Catalog.load(connection, each)
        chosen = ~catalog.removed
        if wanted is not None:
            # With its other frequencies, since the settings decide which of them is judged.
            keys = set(catalog.table["key"][np.isin(catalog.ids, list(wanted))])
            chosen &= np.isin(catalog.ids, list(wanted)) | (
                ~catalog.table["watched"] & [key in keys for key in catalog.table["key"]]
            )
        if releases and chosen.any():
            named = catalog.series(
                "name" if wanted is not None and each.settings.frequency == "native" else "short_name"
            )
            positions = np.flatnonzero(chosen)
            panel = replace(
                history.whole(catalog, positions, states.read(catalog, positions), moment), series=named[chosen]
            )
            panel = panel if moment is None else panel.take(panel.counts > 0)
            found.append(
                (each.name, panel, each.settings if moment is None else datasets.loaded(releases[-1].settings))
            )
    if not found:
        raise PathsurgeError(
            f"nothing was stored as of {as_of}; `pathsurge db log` lists the vintages"
            if as_of
            else "the database has no series; ingest a file first"
        )
    return found


def status(connection: Connection, dataset: str | None, series: queries.Wanted, as_of: Moment) -> Table:
    studies = [Study.of(panel, settings, name) for name, panel, settings in panels(connection, dataset, series, as_of)]
    return Table(STATUS_COLUMNS, [row for study in studies for row in study.status()])


def find(connection: Connection, dataset: str | None, wanted: str, removed: bool = False) -> tuple[Dataset, int, str]:
    known = queries.named_series(connection, dataset, removed)
    return known[selection.only(wanted, [each[2] for each in known], [each[3] for each in known])][:3]


def revisions(connection: Connection, dataset: str | None, wanted: str) -> Table:
    own, series_id, name = find(connection, dataset, wanted)
    catalog = Catalog.load(connection, own)
    position = np.flatnonzero(catalog.ids == series_id)
    ledger, frequency = (states.read(catalog, position), int(catalog.table["frequency"][position[0]]))
    versions = np.sort(history.versions(catalog, position, ledger["first"], ledger["latest"]), order="period")
    events = queries.event_rows(connection, own, series_ids=[series_id])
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
        for _, period, _, number in versions[versions["ingest"] == release.id].tolist():
            previous, value = current.get(period), None if np.isnan(number) else number
            if previous != value:
                change = "new" if previous is None else "withdrawn" if value is None else "revised"
                rows.append(
                    common
                    | {"period": label(period, frequency), "change": change, "previous": previous, "value": value}
                )
            current[period] = value
        rows += [
            common | {"change": "event"} | {key: event[key] for key in ("period", "kind", "cause", "why")}
            for event in events
            if event["ingest"] == release.id
        ]
    return Table(HISTORY_COLUMNS, rows)
