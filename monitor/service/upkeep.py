"""Changing what a store watches: other settings for a dataset, or one series fewer."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from sqlalchemy import Connection

from alerts import routing
from monitor.method import outlook
from monitor.service import archive, backdating, datasets, journal, notices, states, verification, watches
from monitor.service.catalog import Catalog
from monitor.service.datasets import Dataset
from monitor.service.notices import Audience
from monitor.service.receipt import Receipt
from monitor.service.replaying import replay
from storage import datasets as stored_datasets
from storage import series as stored_series
from storage import times


def rebuild(connection: Connection, dataset: Dataset, wanted: Mapping[str, Any], audience: Audience) -> Receipt:
    """Judge all of a dataset's history again, under changed settings or the same."""
    settings = datasets.for_monitoring(dataset.settings, wanted)
    stored_datasets.set_settings(connection, dataset.id, datasets.dumped(settings))
    catalog = Catalog.load(connection, replace(dataset, settings=settings))
    was_watched, positions = catalog.table["watched"].copy(), np.arange(len(catalog.ids))
    catalog.review_watch()
    panel, ledger = verification.from_scratch(catalog)
    vintage = datasets.present_vintage(stored_datasets.releases(connection, dataset.id))
    counts = {"new": 0, "revised": 0, "withdrawn": 0, "unchanged": len(panel.values)}
    nothing = backdating.coverage(positions[:0], panel.take(positions[:0]), whole=False)
    ingest_id = datasets.record_ingest(
        connection,
        catalog.dataset,
        vintage,
        **counts,
        source="db rebuild",
        checksum="",
        replaces=False,
        coverage=nothing,
    )
    state, steps, events = replay(
        catalog, positions, panel.where(was_watched[panel.rows]), dataset.settings, panel, "settings"
    )
    standing = outlook.standing(state, steps, panel, settings)
    states.update(ledger, state, standing)
    states.save(connection, catalog.ids, ledger)
    events = {name: column[~catalog.removed[events["row"]]] for name, column in events.items()}
    events = journal.record(catalog, ingest_id, events | {"position": events["row"]})
    everyone = np.ones(len(positions), dtype=bool)
    standing |= {"position": positions, "risen_from": standing["probability"], "known": everyone, "stepped": ~everyone}
    receipt = Receipt(dataset.name, settings, series=int(catalog.active.sum()), unchanged=len(panel.values))
    receipt.alerts, receipt.notes = notices.announce(catalog, events, standing, audience)
    watches.review(connection, catalog.dataset, audience, receipt)
    receipt.keep_events(events, catalog.names(events["position"]))
    return receipt


def remove(connection: Connection, dataset: str | None, wanted: str, undo: bool = False) -> str:
    """Its history stays, and later releases pass it over. Returns its name."""
    own, series_id, name = archive.find(connection, dataset, wanted, removed=undo)
    catalog = Catalog.load(connection, own)
    identity = catalog.table[catalog.ids == series_id][0]
    same = (catalog.table["key"] == identity["key"]) & (catalog.table["context"] == identity["context"])
    for each in catalog.ids[same if own.settings.frequency == "annual" else catalog.ids == series_id].tolist():
        stored_series.update(connection, each, removed_at=None if undo else times.stamp(times.now()))
    if not undo:
        routing.close_subject(connection, f"series {series_id}", "the series is no longer watched")
    return name
