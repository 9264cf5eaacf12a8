"""Slotting an old release in before later ones, as if it had been loaded in its turn."""

import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from monitor.method.arrays import Array, Columns, pick
from monitor.method.panel import Panel, cell_codes
from monitor.method.periods import NEVER, month_range
from monitor.service import changes, history
from monitor.service.catalog import Catalog
from storage import datasets


def coverage(ids: Array, release: Panel, whole: bool) -> bytes:
    """Each series' id and the periods that the release spans; all periods if it replaces the series."""
    first, last = (np.full(len(ids), NEVER), np.full(len(ids), -NEVER)) if whole else (release.first, release.last)
    return zlib.compress(np.array([np.diff(ids, prepend=0), first, last], dtype="<i4").tobytes(), 1)


def slot_in(
    catalog: Catalog, positions: Array, records: Array, cells: Columns, ingest_id: int, later: Sequence[Any]
) -> Columns:
    """Store an old release's changes. Returns those that alter today's data: often none."""
    before = history.whole(catalog, positions, records)
    changes.widen_ledger(records, cells)
    _protect_later_releases(catalog, positions, records, cells, later)
    history.append(catalog, positions, cells, ingest_id)
    return changes.between(before, history.whole(catalog, positions, records), month_range())


def _protect_later_releases(
    catalog: Catalog, positions: Array, ledger: Array, cells: Columns, later: Sequence[Any]
) -> None:
    """Store the values that later releases repeated, and so did not store, before this one overrides them."""
    ids = catalog.ids[positions]
    stored = history.versions(catalog, positions, ledger["first"], ledger["latest"])
    for release in later:
        spans = np.frombuffer(zlib.decompress(datasets.coverage(catalog.connection, release.id)), dtype="<i4").reshape(
            3, -1
        )
        bounds = np.tile([[0], [-1]], max(int(ids.max(initial=0)), int(spans[0].cumsum().max(initial=0))) + 1)
        bounds[:, spans[0].cumsum()] = spans[1:]
        own = stored[stored["ingest"] == release.id]
        cells = pick(cells, ~np.isin(cell_codes(cells["row"], cells["period"]), cell_codes(own["id"], own["period"])))
        first, last = bounds[:, ids[cells["row"]]]
        repeated = (
            (first <= cells["period"])
            & (cells["period"] <= last)
            & (~np.isnan(cells["previous"]) | bool(release.replaces))
        )
        restored, cells = pick(cells, repeated), pick(cells, ~repeated)
        history.append(catalog, positions, restored | {"value": restored["previous"]}, release.id)
