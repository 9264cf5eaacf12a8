"""What a release changes: the cells that are new, revised or withdrawn."""

import hashlib

import numpy as np

from monitor.errors import PathsurgeError
from monitor.series.arrays import Array, run_starts
from monitor.series.changes import Changes, between
from monitor.series.panel import Panel
from monitor.store import observations
from monitor.store.catalog import Catalog
from monitor.store.ledger import Ledger, digests

# A release in which most series have every value off by this factor, and not by one common factor, is other data.
UNRELATED_FACTOR = 5


def checksum(panel: Panel, own_digests: Array) -> str:
    """Of the data as understood, so the same for a workbook and its CSV export."""
    texts = "\n".join([*panel.series["key"].tolist(), *panel.series["context"].tolist()])
    return hashlib.sha256(texts.encode() + np.array([panel.frequency, own_digests], dtype="<i8").tobytes()).hexdigest()


def against_store(
    series: Catalog, ledger: Ledger, release: Panel, own_digests: Array, withdrawing: range | None
) -> Changes:
    """History is read only for series whose past, by its digest, is not what the release says it is."""
    newer = release.last > ledger.latest
    past = release
    if newer.any():
        past = release.where(release.periods <= np.repeat(ledger.latest, release.counts))
        own_digests = digests(past)
    same = (own_digests == ledger.digest) & (past.counts == ledger.count)
    suspect = ~same & ((past.counts > 0) | (withdrawing is not None))
    first, last = (past.first, past.last) if withdrawing is None else (ledger.first, ledger.latest)
    stored = observations.panel(series, first, np.where(suspect, last, first - 1))
    if (same & (past.counts > 0)).all() and not newer.any():
        return between(stored, stored, None)
    settled = np.where(same, ledger.latest, release.first - 1)
    return between(stored, release.where(release.periods > np.repeat(settled, release.counts)), withdrawing)


def refuse_unrelated(changes: Changes, release: Panel) -> None:
    """Two untitled tables can call Spain's GDP and Spain's arrivals by one name; a revision never looks like that."""
    revised = changes[~np.isnan(changes.previous + changes.value)]
    if not len(revised.row):
        return
    with np.errstate(all="ignore"):
        distance = np.nan_to_num(np.log(np.abs(revised.value / revised.previous)), nan=0, posinf=0, neginf=0)
    starts = np.flatnonzero(run_starts(revised.row))
    nearest = np.minimum.reduceat(np.abs(distance), starts)
    spread = np.maximum.reduceat(distance, starts) - np.minimum.reduceat(distance, starts)
    rows, counts = revised.row[starts], np.diff(starts, append=len(distance))
    added = np.bincount(changes.row[np.isnan(changes.previous)], minlength=len(release))
    shared = release.counts - added
    unrelated = rows[(nearest > np.log(UNRELATED_FACTOR)) & (spread > 0.3) & (counts >= 4) & (counts == shared[rows])]
    if 2 * len(unrelated) > (shared > 0).sum():
        raise PathsurgeError(
            f"these values are nothing like those stored for '{release.names[unrelated[0]]}'; if they measure "
            "something else, give --name or another --dataset; if they do replace them, give --replace"
        )
