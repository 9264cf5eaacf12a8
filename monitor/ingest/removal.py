"""Ceasing to watch a series, and watching it again."""

from sqlalchemy import Connection

from alerts import routing
from monitor.queries import lookup
from monitor.store.catalog import Catalog
from monitor.wording.alerts import worded
from storage import series as stored_series
from storage import times


def remove(connection: Connection, dataset: str | None, wanted: str, undo: bool = False) -> str:
    """Its history stays, and later releases pass it over. Returns its name."""
    own, series_id, name = lookup.find(connection, dataset, wanted, removed=undo)
    catalog = Catalog.load(connection, own)
    named = catalog.having([series_id])
    same = (catalog.keys == named.keys) & (catalog.contexts == named.contexts)
    for each in catalog.ids[same if own.settings.frequency == "annual" else catalog.ids == series_id].tolist():
        stored_series.update(connection, each, removed_at=None if undo else times.stamp(times.now()))
    if not undo:
        routing.close_subject(connection, f"series {series_id}", "the series is no longer watched", worded)
    return name
