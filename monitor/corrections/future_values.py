"""Finding and withdrawing stored values for periods that have not ended."""

from dataclasses import replace
from datetime import date

import numpy as np
from sqlalchemy import Connection

from monitor.ingest.receipt import Receipt
from monitor.ingest.release import Release
from monitor.notices.audience import Audience
from monitor.notices.ingesting import ingest
from monitor.series import unended
from monitor.series.arrays import Array
from monitor.series.panel import Panel
from monitor.series.periods import DAILY, FOREVER, month_range
from monitor.store import observations
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from monitor.store.ingest_log import Kind
from storage import times


def stored(connection: Connection, dataset: Dataset) -> Panel:
    """Read a dataset's values for periods that have not ended, leaving out removed series."""
    series = _unremoved_series(connection, dataset)
    first = unended.first_unended(series.frequency, times.now().date())
    return observations.present(series, first)


def withdraw(connection: Connection, dataset: Dataset, since: object, audience: Audience) -> Receipt:
    """Withdraw the values for periods that have not ended or, if `since` is given, all from that period on.

    They are replaced by ingesting an empty release, so the log keeps them.
    """
    today = times.now().date()
    series = _unremoved_series(connection, dataset).described("short_name")
    releases = []
    for frequency in np.unique(series["frequency"]).tolist():
        nothing = _empty_panel(series[series["frequency"] == frequency])
        months = _unended_months(frequency, today) if since is None else month_range(since)
        releases.append(
            Release(
                nothing,
                "db trim",
                dataset.name,
                replace=True,
                months=months,
                checks=(),
                kind=Kind.CORRECTION,
                terms=None,
                links={},
            )
        )
    if not releases:
        return Receipt(dataset.name, dataset.settings)
    return ingest(connection, releases, audience)


def _unremoved_series(connection: Connection, dataset: Dataset) -> Catalog:
    catalog = Catalog.load(connection, dataset)
    return catalog[~catalog.removed]


def _empty_panel(series: Array) -> Panel:
    """Build a panel of these series that has no values."""
    return replace(Panel.from_matrix(np.empty((len(series), 0))), series=series)


def _unended_months(frequency: int, today: date) -> range:
    """Return the months, counted from year 0, from the start of the period that today lies in."""
    this_month = today.year * 12 + today.month - 1
    if frequency == DAILY:
        # Values are withdrawn by whole months, and this one may have days that have ended.
        return range(this_month + 1, FOREVER)
    months_per_period = 12 // frequency
    return range(this_month - this_month % months_per_period, FOREVER)
