"""Stored observations: added to, and read back as they stand or as they stood at some moment."""

import numpy as np

from monitor import progress
from monitor.method.arrays import Array, Columns, pick
from monitor.method.panel import Panel, named
from monitor.service.catalog import Catalog
from monitor.service.writing import write
from storage import bulk, datasets
from storage import series as stored

_VERSION = np.dtype([("id", "i8"), ("period", "i4"), ("ingest", "i8"), ("value", "f8")])
_CELLS_PER_QUERY = 200_000


def versions(catalog: Catalog, positions: Array, first: Array, last: Array) -> Array:
    """Every value ever stored for these series between these periods. `id` becomes the index in `positions`."""
    ids, found = catalog.ids[positions], [np.zeros(0, dtype=_VERSION)]
    wanted = np.flatnonzero(last >= first)
    wanted = wanted[np.argsort(ids[wanted])]
    # Series are asked for with others of a like span, so that one long series does not widen every query.
    scale = np.ceil(np.log2(last[wanted] - first[wanted] + 1)).astype(np.int64)
    kinds = (first[wanted].astype(np.int64) >> (scale + 1)) * 64 + scale
    with progress.task("Reading the database", len(wanted)) as advance:
        for alike in (wanted[kinds == kind] for kind in np.unique(kinds)):
            periods = range(first[alike].min(), last[alike].max() + 1)
            for some in map(np.asarray, bulk.chunks(alike, min(max(_CELLS_PER_QUERY // len(periods), 1), 2000))):
                rows = np.array(stored.versions(catalog.connection, ids[some].tolist(), periods), dtype=_VERSION)
                rows["id"] = own = some[np.searchsorted(ids[some], rows["id"])]
                found.append(rows[(rows["period"] >= first[own]) & (rows["period"] <= last[own])])
                advance(len(some))
    return np.concatenate(found)


def panel(catalog: Catalog, positions: Array, first: Array, last: Array, as_of: str | None = None) -> Panel:
    """The series are not named: `positions` says which they are."""
    series = named([""] * len(positions), catalog.table["frequency"][positions])
    rows = versions(catalog, positions, first, last)
    if len(rows):
        releases = datasets.releases(catalog.connection, catalog.dataset.id)
        rank = np.full(max(release.id for release in releases) + 1, -1)
        known = [release.id for release in releases if as_of is None or release.vintage <= as_of]
        rank[known] = np.arange(len(known))
        rows = rows[rank[rows["ingest"]] >= 0]
        rows = rows[np.argsort(rank[rows["ingest"]], kind="stable")]
    return Panel.from_cells(series, rows["id"].astype(np.int32), rows["period"], rows["value"])


def whole(catalog: Catalog, positions: Array, records: Array, as_of: str | None = None) -> Panel:
    return panel(catalog, positions, records["first"], records["latest"], as_of)


def append(catalog: Catalog, positions: Array, cells: Columns, ingest_id: int) -> None:
    ids, order = catalog.ids[positions], np.argsort(cells["period"], kind="stable")  # the table's own order
    for start in progress.track(range(0, len(order), _CELLS_PER_QUERY), "Storing"):
        some = pick(cells, order[start : start + _CELLS_PER_QUERY])
        owners = {"series_id": ids[some["row"]], "ingest_id": np.full(len(some["row"]), ingest_id)}
        write(catalog.connection, "observations", some | owners)
