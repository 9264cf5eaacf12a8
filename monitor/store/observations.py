"""Stored observations: added to, and read back as they stand or as they stood at some moment."""

import numpy as np

from monitor import progress
from monitor.series.arrays import Array
from monitor.series.changes import Changes
from monitor.series.panel import Panel, named
from monitor.store.catalog import Catalog
from monitor.store.column_writer import write
from monitor.store.ledger import Ledger
from storage import bulk, datasets
from storage import series as stored

_VERSION = np.dtype([("id", "i8"), ("period", "i4"), ("ingest", "i8"), ("value", "f8")])
_CELLS_PER_QUERY = 200_000


def versions(series: Catalog, first: Array, last: Array) -> Array:
    """Every value ever stored for these series between these periods. `id` becomes the row in the catalog."""
    ids, found = series.ids, [np.zeros(0, dtype=_VERSION)]
    wanted = np.flatnonzero(last >= first)
    wanted = wanted[np.argsort(ids[wanted])]
    # Series are asked for with others of a like span, so that one long series does not widen every query.
    scale = np.ceil(np.log2(last[wanted] - first[wanted] + 1)).astype(np.int64)
    kinds = (first[wanted].astype(np.int64) >> (scale + 1)) * 64 + scale
    with progress.task("Reading the database", len(wanted)) as advance:
        for alike in (wanted[kinds == kind] for kind in np.unique(kinds)):
            periods = range(first[alike].min(), last[alike].max() + 1)
            for some in map(np.asarray, bulk.chunks(alike, min(max(_CELLS_PER_QUERY // len(periods), 1), 2000))):
                rows = np.array(stored.versions(series.connection, ids[some].tolist(), periods), dtype=_VERSION)
                rows["id"] = own = some[np.searchsorted(ids[some], rows["id"])]
                found.append(rows[(rows["period"] >= first[own]) & (rows["period"] <= last[own])])
                advance(len(some))
    return np.concatenate(found)


def panel(series: Catalog, first: Array, last: Array, as_of: str | None = None) -> Panel:
    """The series are not named: the catalog says which they are."""
    unnamed = named([""] * len(series), series.frequency)
    rows = versions(series, first, last)
    if len(rows):
        releases = datasets.releases(series.connection, series.dataset.id)
        rank = np.full(max(release.id for release in releases) + 1, -1)
        known = [release.id for release in releases if as_of is None or release.vintage <= as_of]
        rank[known] = np.arange(len(known))
        rows = rows[rank[rows["ingest"]] >= 0]
        rows = rows[np.argsort(rank[rows["ingest"]], kind="stable")]
    return Panel.from_cells(unnamed, rows["id"].astype(np.int32), rows["period"], rows["value"])


def whole(series: Catalog, ledger: Ledger, as_of: str | None = None) -> Panel:
    return panel(series, ledger.first, ledger.latest, as_of)


def append(series: Catalog, changes: Changes, ingest_id: int) -> None:
    ids, order = series.ids, np.argsort(changes.period, kind="stable")  # the table's own order
    for start in progress.track(range(0, len(order), _CELLS_PER_QUERY), "Storing"):
        some = changes[order[start : start + _CELLS_PER_QUERY]]
        owners = {"series_id": ids[some.row], "ingest_id": np.full(len(some), ingest_id)}
        write(series.connection, "observations", vars(some) | owners)
