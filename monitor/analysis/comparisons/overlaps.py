"""Matching episodes one to one by calendar overlap, for very many pairs of series at once."""

import numpy as np

from monitor.method.findings import Stretches
from monitor.series.arrays import Array, ranges, run_starts


def in_months(episodes: Stretches) -> tuple[Array, Array]:
    """The first calendar month of each, and the one after its last, so that frequencies can be compared."""
    width = 12 // episodes.frequency.astype(np.int32)
    return episodes.start * width, (episodes.end + 1) * width


def match(episodes: Stretches, one: Array, other: Array, pair: Array) -> Array:
    """Which candidates `(one, other)` to keep within each `pair`: the largest overlap first, earlier on a tie.

    Candidates come in order of time within each pair. The result is sorted by pair, then by time.
    """
    first, stop = in_months(episodes)
    overlap = np.minimum(stop[one], stop[other]) - np.maximum(first[one], first[other])
    by_pair = np.flatnonzero(overlap > 0)
    by_pair = by_pair[np.argsort(pair[by_pair], kind="stable")]
    waiting = by_pair[np.argsort(pair[by_pair].astype(np.int64) * 8192 - overlap[by_pair], kind="stable")]
    kept = np.zeros(len(one), dtype=bool)
    while len(waiting):
        leads = run_starts(pair[waiting])
        kept[waiting[leads]] = True
        chosen = waiting[leads][np.cumsum(leads) - 1]
        waiting = waiting[(one[waiting] != one[chosen]) & (other[waiting] != other[chosen])]
    return by_pair[kept[by_pair]]


def within(rows: Array, other_rows: Array) -> tuple[Array, Array]:
    """Every pair of positions at which two sorted arrays agree."""
    low, high = np.searchsorted(other_rows, rows), np.searchsorted(other_rows, rows, "right")
    return np.repeat(np.arange(len(rows)), high - low), ranges(low, high - low)
