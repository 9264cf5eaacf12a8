"""Finding and withdrawing stored values for periods that have not ended."""

from dataclasses import replace

import numpy as np
from sqlalchemy import Connection

from monitor.ingest.receipt import Receipt
from monitor.ingest.release import Release
from monitor.notices.audience import Audience
from monitor.notices.ingesting import ingest
from monitor.series import unended
from monitor.series.panel import Panel
from monitor.series.periods import DAILY, NEVER, month_range
from monitor.store import observations
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from storage import times


def stored(connection: Connection, dataset: Dataset) -> Panel:
    catalog = Catalog.load(connection, dataset)
    own = catalog[~catalog.removed]
    return observations.present(own, unended.first_unended(own.frequency, times.now().date()))


def withdraw(connection: Connection, dataset: Dataset, since: object, audience: Audience) -> Receipt:
    """Or all values from the period `since` on. The log keeps them."""
    catalog, today = Catalog.load(connection, dataset), times.now().date()
    series, releases = catalog[~catalog.removed].described("short_name"), []
    for frequency in np.unique(series["frequency"]).tolist():
        own, months = series[series["frequency"] == frequency], today.year * 12 + today.month - 1
        first = months + 1 if frequency == DAILY else months - months % (12 // frequency)
        nothing = replace(Panel.from_matrix(np.empty((len(own), 0))), series=own)
        span = range(first, -NEVER) if since is None else month_range(since)
        releases.append(Release(nothing, "db trim", dataset.name, replace=True, months=span, checks=()))
    return ingest(connection, releases, audience) if releases else Receipt(dataset.name, dataset.settings)
