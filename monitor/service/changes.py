"""What a release changes: the cells that are new, revised or withdrawn."""

import hashlib

import numpy as np

from monitor.errors import PathsurgeError
from monitor.method.arrays import Array, Columns, pick, run_ends, run_starts, stack
from monitor.method.panel import Panel, cell_codes, first_month
from monitor.service import history
from monitor.service.catalog import Catalog

# A release in which most series have every value off by this factor, and not by one common factor, is other data.
UNRELATED_FACTOR = 5


def fingerprints(periods: Array, values: Array) -> Array:
    """A 64-bit hash for each cell, 0 for none. Their sum is a series' digest, which can be updated in place."""
    mixed: Array = periods.astype(np.uint64)
    mixed *= np.uint64(0x9E3779B97F4A7C15)
    mixed ^= np.ascontiguousarray(values).view(np.uint64)
    for multiplier in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        mixed ^= mixed >> np.uint64(31)
        mixed *= np.uint64(multiplier)
    mixed[np.isnan(values)] = 0
    return mixed.view(np.int64)


def digests(panel: Panel) -> Array:
    sums, filled = np.zeros(len(panel), dtype=np.int64), panel.counts > 0
    for start in range(0, len(panel), 500):  # in pieces that stay in the processor's cache
        rows = start + np.flatnonzero(filled[start : start + 500])
        if len(rows):
            own = slice(panel.offsets[rows[0]], panel.offsets[rows[-1] + 1])
            sums[rows] = np.add.reduceat(
                fingerprints(panel.periods[own], panel.values[own]), panel.offsets[rows] - own.start
            )
    return sums


def checksum(panel: Panel, own_digests: Array) -> str:
    """Of the data as understood, so the same for a workbook and its CSV export."""
    texts = "\n".join([*panel.series["key"].tolist(), *panel.series["context"].tolist()])
    return hashlib.sha256(texts.encode() + np.array([panel.frequency, own_digests], dtype="<i8").tobytes()).hexdigest()


def between(old: Panel, new: Panel, withdrawing: range | None) -> Columns:
    """`row`, `period`, `value` and `previous`, sorted; NaN is no value. `withdrawing` is a range of months."""
    cells = {"row": new.rows, "period": new.periods, "value": new.values, "previous": np.full(len(new.values), np.nan)}
    if not len(old.values):
        return cells
    before, after = cell_codes(old.rows, old.periods), cell_codes(cells["row"], new.periods)
    at = np.minimum(np.searchsorted(before, after), len(before) - 1)
    matched = before[at] == after
    cells["previous"][matched] = old.values[at[matched]]
    cells = pick(cells, cells["previous"] != cells["value"])
    if withdrawing is None:
        return cells
    gone = np.ones(len(before), dtype=bool)
    gone[at[matched]] = False
    months = first_month(old.periods, old.frequency[old.rows])
    gone &= (months >= withdrawing.start) & (months < withdrawing.stop)
    withdrawn = {"row": old.rows, "period": old.periods, "value": np.full(len(before), np.nan), "previous": old.values}
    return ordered(stack([cells, pick(withdrawn, gone)]))


def ordered(cells: Columns) -> Columns:
    return pick(cells, np.argsort(cell_codes(cells["row"], cells["period"]), kind="stable"))


def against_store(
    catalog: Catalog, positions: Array, ledger: Array, release: Panel, own_digests: Array, withdrawing: range | None
) -> Columns:
    """History is read only for series whose past, by its digest, is not what the release says it is."""
    newer = release.last > ledger["latest"]
    past = release
    if newer.any():
        past = release.where(release.periods <= np.repeat(ledger["latest"], release.counts))
        own_digests = digests(past)
    same = (own_digests == ledger["digest"]) & (past.counts == ledger["count"])
    suspect = ~same & ((past.counts > 0) | (withdrawing is not None))
    first, last = (past.first, past.last) if withdrawing is None else (ledger["first"], ledger["latest"])
    stored = history.panel(catalog, positions, first, np.where(suspect, last, first - 1))
    if (same & (past.counts > 0)).all() and not newer.any():
        return between(stored, stored, None)
    settled = np.where(same, ledger["latest"], release.first - 1)
    return between(stored, release.where(release.periods > np.repeat(settled, release.counts)), withdrawing)


def apply_to_ledger(ledger: Array, cells: Columns) -> None:
    if not len(cells["row"]):
        return
    starts = np.flatnonzero(run_starts(cells["row"]))
    rows = cells["row"][starts]
    for name, sign in (("value", 1), ("previous", -1)):
        if (present := ~np.isnan(cells[name])).any():
            ledger["digest"][rows] += sign * np.add.reduceat(fingerprints(cells["period"], cells[name]), starts)
            ledger["count"][rows] += sign * np.add.reduceat(present, starts, dtype=np.int64)
    widen_ledger(ledger, cells)


def widen_ledger(ledger: Array, cells: Columns) -> None:
    first, last = pick(cells, run_starts(cells["row"])), pick(cells, run_ends(cells["row"]))
    ledger["first"][first["row"]] = np.minimum(ledger["first"][first["row"]], first["period"])
    ledger["latest"][last["row"]] = np.maximum(ledger["latest"][last["row"]], last["period"])


def refuse_unrelated(cells: Columns, release: Panel) -> None:
    """Two untitled tables can call Spain's GDP and Spain's arrivals by one name; a revision never looks like that."""
    revised = pick(cells, ~np.isnan(cells["previous"] + cells["value"]))
    if not len(revised["row"]):
        return
    with np.errstate(all="ignore"):
        distance = np.nan_to_num(np.log(np.abs(revised["value"] / revised["previous"])), nan=0, posinf=0, neginf=0)
    starts = np.flatnonzero(run_starts(revised["row"]))
    nearest = np.minimum.reduceat(np.abs(distance), starts)
    spread = np.maximum.reduceat(distance, starts) - np.minimum.reduceat(distance, starts)
    rows, counts = revised["row"][starts], np.diff(starts, append=len(distance))
    added = np.bincount(cells["row"][np.isnan(cells["previous"])], minlength=len(release))
    shared = release.counts - added
    unrelated = rows[(nearest > np.log(UNRELATED_FACTOR)) & (spread > 0.3) & (counts >= 4) & (counts == shared[rows])]
    if 2 * len(unrelated) > (shared > 0).sum():
        raise PathsurgeError(
            f"these values are nothing like those stored for '{release.names[unrelated[0]]}'; if they measure "
            "something else, give --name or another --dataset; if they do replace them, give --replace"
        )
