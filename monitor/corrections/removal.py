"""Ceasing to watch a series, and watching it again."""

from sqlalchemy import Connection

from monitor.notices import review
from monitor.notices.audience import Audience
from monitor.queries import lookup
from monitor.store.catalog import Catalog
from storage import series as stored_series
from storage import times


def remove(connection: Connection, dataset: str | None, wanted: str, undo: bool, audience: Audience) -> None:
    """Stop watching a series or, with `undo`, watch it again. Its history stays, and later releases pass it over."""
    found = lookup.find(connection, dataset, wanted, removed=undo)
    series_ids = [found.id]
    if found.dataset.settings.frequency == "annual":
        # All frequencies of a series then count as one.
        catalog = Catalog.load(connection, found.dataset)
        series_ids = catalog.ids[catalog.siblings(catalog.row_of(found.id))].tolist()
    for series_id in series_ids:
        removed_at = None if undo else times.stamp(times.now())
        stored_series.update(connection, series_id, removed_at=removed_at)
    review.after(connection, found.dataset, audience)
