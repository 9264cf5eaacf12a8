"""Slotting an old release in before later ones, as if it had been loaded in its turn."""

import zlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from monitor.ingest import screening
from monitor.series.arrays import Array
from monitor.series.changes import Changes, between
from monitor.series.panel import Panel, cell_codes
from monitor.series.periods import NEVER, month_range
from monitor.series.similarity import Similarity
from monitor.store import observations
from monitor.store.catalog import Catalog
from storage import datasets

NO_COVERAGE = zlib.compress(b"")


def coverage(ids: Array, release: Panel, whole: bool) -> bytes:
    """Each series' id and the periods that the release spans; all periods if it replaces the series."""
    first, last = (np.full(len(ids), NEVER), np.full(len(ids), -NEVER)) if whole else (release.first, release.last)
    return zlib.compress(np.array([np.diff(ids, prepend=0), first, last], dtype="<i4").tobytes(), 1)


def slot_in(series: Catalog, release: Panel, changes: Changes, ingest_id: int, later: Sequence[Any]) -> Changes:
    """Log an old release's changes. Returns those that alter today's data: often none."""
    before = observations.present(series)
    _protect_later_releases(series, changes, later)
    observations.log(series, changes, ingest_id)
    today = between(before, observations.logged(series), month_range())
    # What later releases lack must be in their unit, as it would be had this one come in its turn.
    factors = np.ones(len(series))
    for row in np.unique(today.row).tolist():
        factors[row] = screening.change_of_unit(Similarity.of(release.one(row), before.one(row))) or 1
    today.value = today.value * factors[today.row]
    observations.log(series, today[factors[today.row] != 1], later[-1].id)
    return today[today.value != today.previous]


def _protect_later_releases(series: Catalog, changes: Changes, later: Sequence[Any]) -> None:
    """Store the values that later releases repeated, and so did not store, before this one overrides them."""
    ids = series.ids
    stored = observations.versions(series)
    for release in later:
        spans = np.frombuffer(zlib.decompress(datasets.coverage(series.connection, release.id)), dtype="<i4").reshape(
            3, -1
        )
        bounds = np.tile([[0], [-1]], max(int(ids.max(initial=0)), int(spans[0].cumsum().max(initial=0))) + 1)
        bounds[:, spans[0].cumsum()] = spans[1:]
        own = stored[stored.ingest == release.id]
        changes = changes[~np.isin(cell_codes(changes.row, changes.period), cell_codes(own.row, own.period))]
        first, last = bounds[:, ids[changes.row]]
        repeated = (
            (first <= changes.period)
            & (changes.period <= last)
            & (~np.isnan(changes.previous) | bool(release.replaces))
        )
        restored, changes = changes[repeated], changes[~repeated]
        observations.log(series, replace(restored, value=restored.previous), release.id)
