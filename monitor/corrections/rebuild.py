"""Judging a dataset's whole history again."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from sqlalchemy import Connection

from monitor.ingest import backdating
from monitor.ingest.identity import matching
from monitor.ingest.judging import event_log
from monitor.ingest.judging.outcome import Outcome
from monitor.ingest.judging.replay import replay
from monitor.ingest.receipt import Receipt
from monitor.method.status import statuses
from monitor.notices import review
from monitor.notices.audience import Audience
from monitor.series.changes import between
from monitor.series.periods import month_range
from monitor.store import datasets, observations, upgrading
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from monitor.store.state_records import StateRecords
from storage import datasets as stored_datasets


def rebuild(connection: Connection, dataset: Dataset, wanted: Mapping[str, Any], audience: Audience) -> Receipt:
    """From the log of versions alone, under changed settings or the same."""
    upgrading.correct_findings(connection, dataset)
    settings = datasets.for_monitoring(dataset.settings, wanted)
    stored_datasets.set_settings(connection, dataset.id, datasets.dumped(settings))
    before = Catalog.load(connection, replace(dataset, settings=settings))
    catalog = matching.review_watch(before)
    panel, records = observations.logged(catalog), StateRecords.blank(catalog)
    observations.make_present(catalog, between(observations.present(catalog), panel, month_range()))
    vintage = datasets.present_vintage(stored_datasets.releases(connection, dataset.id))
    counts = {"new": 0, "revised": 0, "withdrawn": 0, "unchanged": len(panel.values)}
    details = {"source": "db rebuild", "checksum": "", "replaces": False, "coverage": backdating.NO_COVERAGE}
    ingest_id = datasets.record_ingest(connection, catalog.dataset, vintage, **counts, **details)
    state, steps, events = replay(catalog, panel.where(before.watched[panel.rows]), dataset.settings, panel, "settings")
    records.update(state, statuses(state, steps, panel, settings))
    records.save()
    logged = event_log.record(catalog, catalog.ids, ingest_id, events[~catalog.removed[events.row]])
    receipt = Receipt(dataset.name, settings, series=int(catalog.active.sum()), unchanged=len(panel.values))
    outcome = Outcome(records, logged, np.full(len(catalog), "settings"))
    review.after(connection, catalog.dataset, audience, [outcome]).add_to(receipt)
    receipt.keep_events(logged, catalog)
    return receipt
