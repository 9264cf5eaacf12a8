"""Slotting an old release in before later ones, as if it had been loaded in its turn."""

import zlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from monitor.series.arrays import Array
from monitor.series.changes import Changes, between
from monitor.series.panel import Panel, cell_codes
from monitor.series.periods import NEVER, month_range
from monitor.store import observations
from monitor.store.catalog import Catalog
from monitor.store.ledger import Ledger, widen_ledger
from storage import datasets


def coverage(ids: Array, release: Panel, whole: bool) -> bytes:
    """Each series' id and the periods that the release spans; all periods if it replaces the series."""
    first, last = (np.full(len(ids), NEVER), np.full(len(ids), -NEVER)) if whole else (release.first, release.last)
    return zlib.compress(np.array([np.diff(ids, prepend=0), first, last], dtype="<i4").tobytes(), 1)


def slot_in(series: Catalog, ledger: Ledger, changes: Changes, ingest_id: int, later: Sequence[Any]) -> Changes:
    """Store an old release's changes. Returns those that alter today's data: often none."""
    before = observations.whole(series, ledger)
    widen_ledger(ledger, changes)
    _protect_later_releases(series, ledger, changes, later)
    observations.append(series, changes, ingest_id)
    return between(before, observations.whole(series, ledger), month_range())


def _protect_later_releases(series: Catalog, ledger: Ledger, changes: Changes, later: Sequence[Any]) -> None:
    """Store the values that later releases repeated, and so did not store, before this one overrides them."""
    ids = series.ids
    stored = observations.versions(series, ledger.first, ledger.latest)
    for release in later:
        spans = np.frombuffer(zlib.decompress(datasets.coverage(series.connection, release.id)), dtype="<i4").reshape(
            3, -1
        )
        bounds = np.tile([[0], [-1]], max(int(ids.max(initial=0)), int(spans[0].cumsum().max(initial=0))) + 1)
        bounds[:, spans[0].cumsum()] = spans[1:]
        own = stored[stored["ingest"] == release.id]
        changes = changes[~np.isin(cell_codes(changes.row, changes.period), cell_codes(own["id"], own["period"]))]
        first, last = bounds[:, ids[changes.row]]
        repeated = (
            (first <= changes.period)
            & (changes.period <= last)
            & (~np.isnan(changes.previous) | bool(release.replaces))
        )
        restored, changes = changes[repeated], changes[~repeated]
        observations.append(series, replace(restored, value=restored.previous), release.id)
