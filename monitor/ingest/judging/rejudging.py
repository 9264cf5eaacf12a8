"""Judging all of a dataset again, after its settings or the kinds of its series have changed."""

from dataclasses import replace

import numpy as np

from monitor.ingest.judging import event_log
from monitor.ingest.judging.outcome import Entry, Outcome
from monitor.ingest.judging.replay import replay
from monitor.method.status import statuses
from monitor.series.panel import Panel
from monitor.store import datasets, observations
from monitor.store.catalog import Catalog
from monitor.store.ingest_log import Kind
from monitor.store.state_records import StateRecords
from storage.tables import datasets as stored_datasets


def rejudge(before: Catalog, catalog: Catalog, panel: Panel, source: str) -> Outcome:
    """Judge a catalog's values afresh, and log how that differs from what they gave `before`, under this source."""
    connection = catalog.connection
    vintage = datasets.present_vintage(stored_datasets.releases(connection, catalog.dataset.id))
    ingest_id = datasets.record_ingest(
        connection, catalog.dataset, vintage, Kind.UPKEEP, source, unchanged=len(panel.values)
    )
    as_judged = replace(panel, series=observations.unnamed(before)).where(before.watched[panel.rows])
    state, steps, events = replay(catalog, as_judged, before.settings, panel, "settings")
    records = StateRecords.blank(catalog)
    records.update(state, statuses(state, steps, panel, catalog.settings))
    records.save()
    logged = event_log.record(catalog, catalog.ids, ingest_id, events[~catalog.removed[events.row]])
    return Outcome(Entry(ingest_id, Kind.UPKEEP), records, logged, causes=np.full(len(catalog), "settings"))


def if_kinds_differ(before: Catalog, catalog: Catalog) -> list[Outcome]:
    """Judge a dataset again if any series has another kind than `before`. The list has that outcome, or none."""
    pairs = zip(before.measures.tolist(), catalog.measures.tolist(), strict=True)
    if all(old is new or old.behaviour == new.behaviour for old, new in pairs):
        return []
    return [rejudge(before, catalog, observations.present(catalog), "a change of kind")]
