"""Judging a dataset's whole history again."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from sqlalchemy import Connection

from monitor.ingest import backdating, event_log, matching
from monitor.ingest.receipt import Receipt
from monitor.ingest.replay import replay
from monitor.method.standing import standings
from monitor.notices import foresight, state_notices
from monitor.notices.audience import Audience
from monitor.queries import verification
from monitor.store import datasets
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from storage import datasets as stored_datasets


def rebuild(connection: Connection, dataset: Dataset, wanted: Mapping[str, Any], audience: Audience) -> Receipt:
    """Judge all of a dataset's history again, under changed settings or the same."""
    settings = datasets.for_monitoring(dataset.settings, wanted)
    stored_datasets.set_settings(connection, dataset.id, datasets.dumped(settings))
    before = Catalog.load(connection, replace(dataset, settings=settings))
    catalog = matching.review_watch(before)
    panel, records = verification.from_scratch(catalog)
    vintage = datasets.present_vintage(stored_datasets.releases(connection, dataset.id))
    counts = {"new": 0, "revised": 0, "withdrawn": 0, "unchanged": len(panel.values)}
    nothing = backdating.coverage(catalog.ids[:0], panel.take(catalog.ids[:0]), whole=False)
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
    state, steps, events = replay(catalog, panel.where(before.watched[panel.rows]), dataset.settings, panel, "settings")
    records.update(state, standings(state, steps, panel, settings))
    records.save()
    logged = event_log.record(catalog, catalog.ids, ingest_id, events[~catalog.removed[events.row]])
    receipt = Receipt(dataset.name, settings, series=int(catalog.active.sum()), unchanged=len(panel.values))
    everyone = np.ones(len(catalog), dtype=bool)
    receipt.alerts, receipt.notes = state_notices.announce(records, logged, records.standings, everyone, audience)
    receipt.add_review(*foresight.review(connection, catalog.dataset, audience))
    receipt.keep_events(logged, catalog)
    return receipt
