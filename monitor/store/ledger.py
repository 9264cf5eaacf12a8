"""Each series' span and digest, which spare reading its observations back."""

from dataclasses import dataclass

import numpy as np

from monitor.series.arrays import Array, run_ends, run_starts
from monitor.series.changes import Changes
from monitor.series.columns import Columns
from monitor.series.panel import Panel


@dataclass
class Ledger(Columns):
    first: Array  # bounds on the periods ever stored
    latest: Array
    count: Array  # of the values that stand
    digest: Array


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


def apply_to_ledger(ledger: Ledger, changes: Changes) -> None:
    if not len(changes.row):
        return
    starts = np.flatnonzero(run_starts(changes.row))
    rows = changes.row[starts]
    for values, sign in ((changes.value, 1), (changes.previous, -1)):
        if (present := ~np.isnan(values)).any():
            ledger.digest[rows] += sign * np.add.reduceat(fingerprints(changes.period, values), starts)
            ledger.count[rows] += sign * np.add.reduceat(present, starts, dtype=np.int64)
    widen_ledger(ledger, changes)


def widen_ledger(ledger: Ledger, changes: Changes) -> None:
    first, last = changes[run_starts(changes.row)], changes[run_ends(changes.row)]
    ledger.first[first.row] = np.minimum(ledger.first[first.row], first.period)
    ledger.latest[last.row] = np.maximum(ledger.latest[last.row], last.period)
