"""Judging a dataset's whole history again."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from sqlalchemy import Connection

from monitor.ingest.identity import matching
from monitor.ingest.judging import event_log
from monitor.ingest.judging.outcome import Entry, Outcome
from monitor.ingest.judging.replay import replay
from monitor.ingest.receipt import Receipt
from monitor.method.status import statuses
from monitor.notices import review
from monitor.notices.audience import Audience
from monitor.queries import levels
from monitor.series.comparing.changes import between
from monitor.series.panel import Panel
from monitor.series.periods import month_range
from monitor.store import datasets, observations
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from monitor.store.ingest_log import Kind
from monitor.store.state_records import StateRecords
from storage.tables import datasets as stored_datasets


def rebuild(connection: Connection, dataset: Dataset, wanted: Mapping[str, Any], audience: Audience) -> Receipt:
    """Make a dataset's values, states and episodes again from its log of versions alone.

    `wanted` are changes to its settings, and may be empty. Only real differences raise events.
    """
    given = datasets.for_monitoring(dataset.given_settings, wanted)
    rebuilt = datasets.with_settings(connection, dataset, given, levels.ceiling(connection, dataset, given.ceiling))
    settings = rebuilt.settings
    # The new settings may judge another frequency of a series.
    before = Catalog.load(connection, rebuilt)
    catalog = matching.review_watch(before)

    panel = _restore_values(catalog)
    ingest_id = _record_rebuild(catalog, len(panel.values))

    judged_before = panel.where(before.watched[panel.rows])
    state, steps, events = replay(catalog, judged_before, dataset.settings, panel, "settings")
    records = StateRecords.blank(catalog)
    records.update(state, statuses(state, steps, panel, settings))
    records.save()
    logged = event_log.record(catalog, catalog.ids, ingest_id, events[~catalog.removed[events.row]])

    receipt = Receipt(dataset.name, settings, series=int(catalog.active.sum()), unchanged=len(panel.values))
    outcome = Outcome(Entry(ingest_id, Kind.UPKEEP), records, logged, causes=np.full(len(catalog), "settings"))
    review.after(connection, catalog.dataset, audience, [outcome]).add_to(receipt)
    receipt.keep_events(logged, catalog)
    return receipt


def _restore_values(catalog: Catalog) -> Panel:
    """Make the present values those that the log of versions gives, and return them."""
    panel = observations.logged(catalog)
    differences = between(observations.present(catalog), panel, month_range())
    observations.make_present(catalog, differences)
    return panel


def _record_rebuild(catalog: Catalog, value_count: int) -> int:
    """Add the rebuild to the log of ingests, as a release that changed no value, and return its id."""
    releases = stored_datasets.releases(catalog.connection, catalog.dataset.id)
    vintage = datasets.present_vintage(releases)
    return datasets.record_ingest(
        catalog.connection, catalog.dataset, vintage, Kind.UPKEEP, "db rebuild", unchanged=value_count
    )
