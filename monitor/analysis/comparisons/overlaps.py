"""Matching episodes one to one by calendar overlap, for very many pairs of series at once."""

import numpy as np

from monitor.method.findings import Stretches
from monitor.series.arrays import Array, ranges, run_starts

# More months than the widest window has: 500 years are 6,000.
_ABOVE_ANY_OVERLAP = 8192


def in_months(episodes: Stretches) -> tuple[Array, Array]:
    """Return each episode's first calendar month and the one after its last, so that frequencies can be compared."""
    months_per_period = 12 // episodes.frequency.astype(np.int32)
    return episodes.start * months_per_period, (episodes.end + 1) * months_per_period


def match(episodes: Stretches, one: Array, other: Array, pair: Array) -> Array:
    """Choose among candidate matches so that no episode is used twice within a pair of series.

    Candidate `i` would match episode `one[i]` with episode `other[i]`, and `pair[i]` numbers their pair of series.
    Candidates come in order of time within each pair. The largest overlap is taken first, and the earlier on a tie.
    The result has the positions of the chosen candidates, sorted by pair and then by time.
    """
    first, stop = in_months(episodes)
    overlap = np.minimum(stop[one], stop[other]) - np.maximum(first[one], first[other])
    overlapping = np.flatnonzero(overlap > 0)
    by_pair = overlapping[np.argsort(pair[overlapping], kind="stable")]

    # For speed, one whole number orders the candidates by pair, and then by falling overlap.
    priority = pair[by_pair].astype(np.int64) * _ABOVE_ANY_OVERLAP - overlap[by_pair]
    waiting = by_pair[np.argsort(priority, kind="stable")]

    # Each round keeps the best candidate of every pair, and drops those that share an episode with it.
    kept = np.zeros(len(one), dtype=bool)
    while len(waiting):
        is_best = run_starts(pair[waiting])
        best = waiting[is_best]
        kept[best] = True
        best_of_pair = best[np.cumsum(is_best) - 1]
        still_free = (one[waiting] != one[best_of_pair]) & (other[waiting] != other[best_of_pair])
        waiting = waiting[still_free]
    return by_pair[kept[by_pair]]


def equal_positions(rows: Array, other_rows: Array) -> tuple[Array, Array]:
    """Return every pair of positions at which two sorted arrays agree, as one array of positions in each."""
    first = np.searchsorted(other_rows, rows)
    counts = np.searchsorted(other_rows, rows, "right") - first
    return np.repeat(np.arange(len(rows)), counts), ranges(first, counts)
