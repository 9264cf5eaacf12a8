"""Ceasing to watch a series, and watching it again."""

import numpy as np
from sqlalchemy import Connection

from monitor.notices import review
from monitor.notices.audience import Audience
from monitor.queries import lookup
from monitor.store.catalog import Catalog
from storage import series as stored_series
from storage import times


def remove(connection: Connection, dataset: str | None, wanted: str, undo: bool, audience: Audience) -> None:
    """Its history stays, and later releases pass it over."""
    own, series_id, _ = lookup.find(connection, dataset, wanted, removed=undo)
    catalog = Catalog.load(connection, own)
    every = catalog.ids[catalog.siblings(int(np.searchsorted(catalog.ids, series_id)))].tolist()
    for each in every if own.settings.frequency == "annual" else [series_id]:
        stored_series.update(connection, each, removed_at=None if undo else times.stamp(times.now()))
    review.after(connection, own, audience)
