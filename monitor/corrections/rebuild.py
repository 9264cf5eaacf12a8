"""Judging a dataset's whole history again."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sqlalchemy import Connection

from monitor.describing.stated import Stated
from monitor.ingest import describing
from monitor.ingest.identity import matching
from monitor.ingest.judging.rejudging import rejudge
from monitor.ingest.receipt import Receipt
from monitor.notices import review
from monitor.notices.audience import Audience
from monitor.queries import levels
from monitor.series.choosing.selection import Names
from monitor.series.comparing.changes import between
from monitor.series.panel import Panel
from monitor.series.periods import month_range
from monitor.store import datasets, observations
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset


def rebuild(
    connection: Connection, dataset: Dataset, wanted: Mapping[str, Any], stated: Stated, audience: Audience
) -> Receipt:
    """Make a dataset's values, states and episodes again from its log of versions alone.

    `wanted` are changes to its settings, and `stated` to its series' records. Only real differences raise events.
    """
    before = Catalog.load(connection, dataset)
    given = datasets.for_monitoring(dataset.given_settings, wanted)
    rebuilt = datasets.with_settings(connection, dataset, given, levels.ceiling(connection, dataset, given.ceiling))
    # The new settings may judge another frequency of a series.
    catalog = matching.review_watch(replace(before, dataset=rebuilt))
    if stated:
        datasets.refuse_derived(dataset)
        stated.check_names(Names.of(catalog.described("short_name")))
        catalog = describing.state(catalog, stated)

    panel = _restore_values(catalog)
    outcome = rejudge(before, catalog, panel, "db rebuild")
    receipt = Receipt(dataset.name, catalog.settings, series=int(catalog.active.sum()), unchanged=len(panel.values))
    review.after(connection, catalog.dataset, audience, [outcome]).add_to(receipt)
    receipt.keep_events(outcome.events, catalog)
    return receipt


def _restore_values(catalog: Catalog) -> Panel:
    """Make the present values those that the log of versions gives, and return them."""
    panel = observations.logged(catalog)
    differences = between(observations.present(catalog), panel, month_range())
    observations.make_present(catalog, differences)
    return panel
