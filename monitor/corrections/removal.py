"""Ceasing to watch series, and watching them again."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
from sqlalchemy import Connection

from monitor.errors import PathsurgeError
from monitor.ingest.release import Release
from monitor.notices import review
from monitor.notices.audience import Audience
from monitor.notices.ingesting import ingest
from monitor.queries import lookup
from monitor.queries.lookup import Found
from monitor.series.panel import Panel
from monitor.store import packing
from monitor.store.catalog import Catalog
from monitor.store.ingest_log import Kind
from monitor.wording import sentences
from storage import times
from storage.tables import datasets as stored_datasets
from storage.tables import held
from storage.tables import series as stored_series


def chosen(connection: Connection, dataset: str | None, wanted: Sequence[str], undo: bool) -> list[Found]:
    """Find the series that these names or patterns would remove, or bring back. They must be of one dataset."""
    by_id = {found.id: found for name in wanted for found in lookup.called(connection, dataset, name, removed=undo)}
    if len({found.dataset.id for found in by_id.values()}) > 1:
        raise PathsurgeError(f"'{' '.join(wanted)}' is in several datasets; choose one with --dataset")
    return list(by_id.values())


def remove(connection: Connection, series: Sequence[Found], undo: bool, audience: Audience) -> list[str]:
    """Stop watching some series of one dataset or, with `undo`, watch them again. Return what someone must act on.

    Their history stays. Releases pass them over meanwhile, and they catch up with those when they come back.
    """
    dataset = series[0].dataset
    catalog = Catalog.load(connection, dataset)
    ids = [found.id for found in series]
    if dataset.settings.frequency == "annual":
        # All frequencies of a series then count as one.
        ids = catalog.ids[catalog.positions_among(np.searchsorted(catalog.ids, ids)) >= 0].tolist()
    removed_at = None if undo else times.stamp(times.now())
    stored_series.update_each(connection, [{"series_id": series_id, "removed_at": removed_at} for series_id in ids])

    missed = held.take_passed_over(connection, ids) if undo else []
    if not missed:
        return review.after(connection, dataset, audience).faults
    releases = [_release(catalog, list(rows)) for _, rows in groupby(missed, lambda row: row.ingest_id)]
    receipt = ingest(connection, releases, audience)
    return receipt.faults + ([sentences.held(receipt.held)] if receipt.held else [])


def _release(catalog: Catalog, rows: Sequence[Any]) -> Release:
    """Make a release of what one earlier release had of some series while they were removed."""
    first = rows[0]
    series = catalog.with_ids([row.series_id for row in rows]).described("short_name")
    entries = stored_datasets.releases(catalog.connection, catalog.dataset.id)
    was_loaded_late = any(entry.id < first.ingest_id and entry.vintage > first.vintage for entry in entries)
    return Release(
        Panel.from_each(series, list(map(packing.unpacked, rows))),
        first.source,
        catalog.dataset.name,
        vintage=first.vintage if was_loaded_late else None,
        kind=Kind.CORRECTION,
        part_of=first.ingest_id,
        terms=None,
    )
